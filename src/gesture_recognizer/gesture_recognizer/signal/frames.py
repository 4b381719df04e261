"""A segment as a series of short frames. Samples come here with their baseline removed.

Frames are relative to the segment's own strength, which varies far more between takes than the pattern does.
"""

from functools import reduce

import numpy as np

from gesture_recognizer.signal.envelope import WINDOW_TICKS, per_tick, tick_samples
from gesture_recognizer.signal.statistics import TINY
from teleop_common.signals import Array

FRAME_HOP_TICKS = 2
# Activity below this share of the peak is flattened. Higher hides more of the arm's posture, and of a weak gesture.
FLOOR = 0.25
# Against the amplitudes. Correlations tell neighbouring muscles apart, but are noisier.
CORRELATION_WEIGHT = 0.65


def _windows(ticks: Array) -> Array:
    count = len(ticks) - WINDOW_TICKS + 1
    return reduce(np.add, (ticks[n : n + count : FRAME_HOP_TICKS] for n in range(WINDOW_TICKS))) / WINDOW_TICKS


def _next_channel(values: Array) -> Array:
    return np.concatenate([values[:, 1:], values[:, :1]], axis=1)


def background(samples: Array, onset: int, rate_hz: float) -> Array:
    """Each channel's power from holding the arm up: the lesser of just before and just after."""
    tick = tick_samples(rate_hz)
    before = samples[: max(0, onset - 3 * tick)]
    if not len(before):
        return np.zeros(samples.shape[1])
    return np.minimum(*((part * part).sum(axis=0) / len(part) for part in (before, samples[-5 * tick :])))


def frame_power(samples: Array, rate_hz: float) -> Array:
    return _windows(per_tick(samples**2, tick_samples(rate_hz)))


def frames(samples: Array, holding_up: Array, rate_hz: float, power: Array | None = None) -> Array:
    """A row every 50 ms: each channel's log amplitude, then its correlation with the next channel.

    `holding_up` is the samples' `background`, and `power` their `frame_power`, for a caller that has it already.
    """
    tick, power = tick_samples(rate_hz), frame_power(samples, rate_hz) if power is None else power
    product = _windows(per_tick(samples * _next_channel(samples), tick))
    peak = np.sort(power.sum(axis=1))[-3:].sum() / min(len(power), 3) / power.shape[1] + TINY
    floor = FLOOR**2 * peak
    amplitude = 0.5 * np.log((np.maximum(power - holding_up, 0) + floor) / peak)
    spread = np.sqrt(power + floor)
    return np.hstack([amplitude, CORRELATION_WEIGHT * product / spread / _next_channel(spread)])
