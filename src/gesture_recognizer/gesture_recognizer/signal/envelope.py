"""The overall strength of the EMG, on the 25 ms grid that segmenting and features share."""

import numpy as np

from teleop_common.signals import Array

TICK_S = 0.025
WINDOW_TICKS = 4


def tick_samples(rate_hz: float) -> int:
    return max(1, round(rate_hz * TICK_S))


def per_tick(values: Array, tick: int) -> Array:
    """The mean of each column over each whole tick."""
    count = len(values) // tick
    return np.einsum("ijk->ik", values[: count * tick].reshape(count, tick, values.shape[1])) / tick


def envelope(samples: Array, rate_hz: float) -> Array:
    """RMS over all channels of each whole 100 ms window, one value a tick."""
    power = per_tick(samples**2, tick_samples(rate_hz)).mean(axis=1)
    return np.sqrt(np.convolve(power, np.full(WINDOW_TICKS, 1 / WINDOW_TICKS), "valid"))
