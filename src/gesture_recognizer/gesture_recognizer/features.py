"""What a segment is compared by. Samples come here with their baseline removed.

Both descriptions are relative to the segment's own strength, which varies from take to take far
more than the pattern round the arm does.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from gesture_recognizer.envelope import WINDOW_TICKS, per_tick, tick_samples
from teleop_common.signals import Array

FRAME_HOP_TICKS = 2
# Activity below this share of the peak is mostly posture, so the logarithm flattens it.
FLOOR = 0.25
CORRELATION_WEIGHT = 0.65
PHASES = 2
SIZE_WEIGHT = 0.3
TINY = 1e-30
# A covariance's own covariance grows with the fourth power of this.
MAX_CHANNELS = 32


def _windows(ticks: Array) -> Array:
    count = len(ticks) - WINDOW_TICKS + 1
    return np.mean([ticks[n : n + count : FRAME_HOP_TICKS] for n in range(WINDOW_TICKS)], axis=0)


def background(samples: Array, onset: int, rate_hz: float) -> Array:
    """Each channel's power from holding the arm up: the lesser of just before and just after."""
    tick = tick_samples(rate_hz)
    before = samples[: max(0, onset - 3 * tick)]
    if not len(before):
        return np.zeros(samples.shape[1])
    return np.minimum((before**2).mean(axis=0), (samples[-5 * tick :] ** 2).mean(axis=0))


def frame_power(samples: Array, rate_hz: float) -> Array:
    return _windows(per_tick(samples**2, tick_samples(rate_hz)))


def frames(samples: Array, onset: int, rate_hz: float, power: Array | None = None) -> Array:
    """A row every 50 ms: each channel's log amplitude, then its correlation with the next channel.

    `power` is the samples' `frame_power`, for a caller that has it already.
    """
    tick, power = tick_samples(rate_hz), frame_power(samples, rate_hz) if power is None else power
    product = _windows(per_tick(samples * np.roll(samples, -1, axis=1), tick))
    peak = np.sort(power.mean(axis=1))[-3:].mean() + TINY
    floor = FLOOR**2 * peak
    amplitude = 0.5 * np.log((np.maximum(power - background(samples, onset, rate_hz), 0) + floor) / peak)
    spread = np.sqrt(power + floor)
    return np.hstack([amplitude, CORRELATION_WEIGHT * product / spread / np.roll(spread, -1, axis=1)])


def log_covariance(samples: Array) -> Array:
    """The channels' covariance at unit strength, as a vector in which distances are Euclidean. Also of a stack."""
    channels = samples.shape[-1]
    covariance = samples.swapaxes(-1, -2) @ samples
    covariance /= covariance.trace(0, -2, -1)[..., None, None] / channels + TINY
    values, vectors = np.linalg.eigh(covariance + 0.01 * np.eye(channels))
    logarithm = (vectors * (0.5 * np.log(values))[..., None, :]) @ vectors.swapaxes(-1, -2)
    rows, columns = _above_diagonal(channels)
    return np.concatenate([logarithm.diagonal(0, -2, -1), np.sqrt(2) * logarithm[..., rows, columns]], axis=-1)


@lru_cache
def _above_diagonal(size: int) -> tuple[Any, ...]:
    return np.triu_indices(size, 1)


def summary(samples: Array, duration_s: float, rate_hz: float) -> Array:
    """The covariance early and late in the burst, its strength and its duration.

    Coarse in time but nearly free of noise, so it separates gestures that the frames confuse.
    """
    window = WINDOW_TICKS * tick_samples(rate_hz)
    level = np.sqrt(np.convolve((samples**2).mean(axis=1), np.full(window, 1 / window), "same")) + TINY
    progress = PHASES * np.cumsum(level) / level.sum()
    weights = (np.maximum(0, 1 - np.abs(progress - 0.5 - phase)) for phase in range(PHASES))
    phases = np.concatenate([log_covariance(samples * np.sqrt(weight)[:, None]) for weight in weights])
    return np.concatenate([phases / np.sqrt(PHASES), SIZE_WEIGHT * np.log([level.max(), duration_s + 0.1])])


def spread_of(residuals: Array, shrinkage: float) -> Array:
    """Their covariance, drawn towards a sphere because there are few takes."""
    return shrunk(residuals.T @ residuals / len(residuals), shrinkage)


def shrunk(covariance: Array, shrinkage: float) -> Array:
    size = len(covariance)
    return (1 - shrinkage) * covariance + (shrinkage * np.trace(covariance) / size + 1e-8) * np.eye(size)


def whitener(covariance: Array) -> Array:
    """The matrix after which rows with this covariance have an expected length of 1."""
    values, vectors = np.linalg.eigh(covariance * len(covariance))
    return vectors / np.sqrt(values) @ vectors.T
