"""What the squeeze that works the clutch looks like, and what it does not.

A window of signal is described by its strength and the logarithm of its covariance. Whitened as in
shrunk linear discriminant analysis, it is compared with prototypes: a few for each squeeze take, and
one for each moment of everything else that the person has shown.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gesture_recognizer.signal import statistics
from teleop_common.signals import Array

WINDOW_S = 0.2
HOP_S = 0.02
# No rival is taken to be further off than this, where 1 is the scatter within a prototype. Lower
# turns away more postures that were never shown, and more squeezes made unlike those in training.
FURTHEST = 2.4


@dataclass(frozen=True, eq=False)
class SqueezeModel:
    """Levels are RMS in the sensor's unit. Prototypes are whitened; there are none without squeeze takes."""

    engage_level: float
    release_level: float
    # Longer than any of the operator's gestures stays above the release level.
    hold_s: float
    whitener: Array
    squeezes: Array
    others: Array

    def __post_init__(self) -> None:
        if self.release_level > self.engage_level:
            raise ValueError("its clutch releases above where it engages")
        if len({len(pattern) > 0 for pattern in (self.whitener, self.squeezes, self.others)}) > 1:
            raise ValueError("its squeeze patterns are incomplete")

    @property
    def blind(self) -> bool:
        """Whether force is all that it has to go by."""
        return not len(self.squeezes)

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array]:
        """What can be worked out beforehand: the whitener for a whole matrix, every prototype, and their squares."""
        prototypes = np.vstack([self.squeezes, self.others])
        flatten = statistics.flattening(math.isqrt(2 * (len(self.whitener) - 1)))
        return flatten @ self.whitener[1:], prototypes, (prototypes**2).sum(axis=1) / 2

    def pattern(self, window: Array) -> Array:
        """`describe`, whitened, in the fewest steps. `window` is the last WINDOW_S, with its baseline removed."""
        powers, axes = np.linalg.eigh(window.T.dot(window))
        mean = sum(powers := powers.tolist()) / len(powers)
        logs = [0.5 * math.log(power / (mean + statistics.TINY) + statistics.LOADING) for power in powers]
        strength = 0.5 * math.log(mean / len(window) + statistics.TINY)
        return (axes * logs).dot(axes.T).ravel().dot(self._tables[0]) + strength * self.whitener[0]

    def likeness(self, pattern: Array, this_hold: Array | None = None) -> float:
        """The logarithm of how much nearer the pattern is to a squeeze than to anything else.

        No two holds are quite alike, so during one the squeeze is taken to lie half way to its mean pattern so far.
        """
        _, prototypes, squares = self._tables
        remoteness, count = squares - prototypes.dot(pattern), len(self.squeezes)
        squeeze, other = self.squeezes[remoteness[:count].argmin()], self.others[remoteness[count:].argmin()]
        if this_hold is not None:
            squeeze = (squeeze + this_hold) / 2
        point = pattern.tolist()
        rival = min(math.dist(point, other.tolist()), FURTHEST)
        return math.log((rival + 1e-9) / (math.dist(point, squeeze.tolist()) + 1e-9))


def describe(windows: Array) -> Array:
    """Of a stack of windows, each of shape (samples, channels)."""
    strength = 0.5 * np.log((windows**2).mean(axis=(-2, -1)) + statistics.TINY)
    return np.concatenate([strength[..., None], statistics.log_covariance(windows)], axis=-1)


def window_samples(rate_hz: float) -> int:
    return max(1, round(WINDOW_S * rate_hz))


def hop_samples(rate_hz: float) -> int:
    return max(1, round(HOP_S * rate_hz))


@dataclass(frozen=True, eq=False)
class HeldPosture:
    """A posture that has a job of its own, and is told from all else as the squeeze is."""

    label: str
    model: SqueezeModel
