"""Activation levels: AbdelMaseeh, Chen and Stashuk (2016), sections II-B and II-C."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import signal

from gesture_recognizer.signal.segments import MovingMean, in_ticks
from teleop_common.signals import Array, Take

HIGH_PASS_HZ = 20.0
RMS_S = 0.192
# Their 333 Hz, decimated by 6.
TICK_S = 0.018


def tick_of(rate_hz: float) -> int:
    return max(1, round(rate_hz * TICK_S))


def is_envelope(takes: Sequence[Take], baseline: Array) -> bool:
    """Whether the sensor has rectified the signal already, as NinaPro DB1's has. A high-pass would erase that."""
    samples = np.vstack([take.samples for take in takes[:50]])
    swing = samples - baseline
    return bool(samples.min() >= 0 and -swing.clip(max=0).sum() < 0.25 * swing.clip(min=0).sum())


@lru_cache
def _high_pass(rate_hz: float) -> Array:
    return signal.butter(2, min(HIGH_PASS_HZ, rate_hz / 4), "highpass", fs=rate_hz, output="sos")


class Activation:
    """Each channel's RMS, a row a tick, over a stream. The moving mean is also the low-pass that decimating needs."""

    def __init__(self, rate_hz: float, baseline: Array, envelope: bool) -> None:
        self._rate_hz, self._baseline, self._envelope = rate_hz, baseline, envelope
        self._state = np.zeros((1, 2, len(baseline)))
        self._window = MovingMean(round(RMS_S * rate_hz / tick_of(rate_hz)))

    def __call__(self, ticks: Array) -> Array:
        """`ticks` have their baseline removed."""
        if self._envelope:
            ticks = ticks + self._baseline
        else:
            samples = ticks.reshape(-1, ticks.shape[2])
            samples, self._state = signal.sosfilt(_high_pass(self._rate_hz), samples, axis=0, zi=self._state)
            ticks = np.ascontiguousarray(samples).reshape(ticks.shape)
        return np.sqrt(self._window((ticks**2).mean(axis=1)))


def activation_of(samples: Array, rate_hz: float, baseline: Array, envelope: bool) -> Array:
    """Of a whole signal with its baseline removed."""
    return Activation(rate_hz, baseline, envelope)(in_ticks(samples, min(len(samples), tick_of(rate_hz))))
