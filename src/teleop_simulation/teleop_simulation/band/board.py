"""A Myo's signal as a DC-coupled board would give it: at another rate, with offsets, drift and mains hum."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from teleop_common.signals import MYO_RATE_HZ, Array, Take

# In the Myo's unit, in which rest is about 2 and a fist about 40.
OFFSET, SLOPE, SWELL, HUM = 5e6, 30.0, 400.0, 60.0
# Each harmonic's share of the hum.
HARMONICS = {1: 1.0, 2: 0.1, 3: 0.25}


class Board:
    def __init__(self, rate_hz: int = 500, mains_hz: float = 50.1, seed: int = 0) -> None:
        self.rate_hz, self._mains_hz, self._random = rate_hz, mains_hz, np.random.default_rng(seed)

    def raw(self, samples: Array) -> Array:
        """Each call has offsets of its own, as each recording would."""
        ratio = Fraction(self.rate_hz, round(MYO_RATE_HZ))
        emg = resample_poly(samples.astype(float), ratio.numerator, ratio.denominator)
        return emg + self.noise(np.arange(len(emg)) / self.rate_hz, self._random.uniform(-1, 1, (5, emg.shape[1])))

    def noise(self, times_s: Array, draws: Array) -> Array:
        """`draws` has five rows of numbers from -1 to 1, a column a channel."""
        t, (offset, slope, swell, phase, strength) = times_s[:, None], draws
        drift = OFFSET * offset + SLOPE * slope * t + SWELL * np.sin(t * (1 + swell / 2) + np.pi * phase)
        angle = 2 * np.pi * self._mains_hz * t + 0.5 * np.sin(0.4 * t) + np.pi * phase  # It wanders by 0.03 Hz.
        return drift + HUM * (1 + strength / 2) * sum(share * np.sin(n * angle) for n, share in HARMONICS.items())

    def takes(self, takes: Iterable[Take]) -> list[Take]:
        return [replace(take, samples=self.raw(take.samples), rate_hz=float(self.rate_hz)) for take in takes]
