"""What the squeeze that works the clutch looks like, and what it does not.

A window of signal is described by its strength and the logarithm of its covariance. Whitened as in
shrunk linear discriminant analysis, it is compared with prototypes: one for each squeeze take, and
one for each moment of everything else that the person has shown.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gesture_recognizer.lesson import Rest
from gesture_recognizer.signal import statistics
from gesture_recognizer.signal.envelope import TICK_S, envelope, tick_samples
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, Array, Take

WINDOW_S = 0.2
HOP_S = 0.02
# Of the way from rest to the level at which a squeeze settles. A fist can sag to a third of its first peak.
ENGAGE_FRACTION = 0.5
RELEASE_FRACTION = 0.25
# A hold begins with a peak and ends with the burst of opening the hand. Neither tells its level.
PEAK_S = 1.0
OPENING_S = 0.5
# Shorter pieces follow a movement's phases more closely, and are noisier.
PIECE_S = 0.3
MAX_PIECES = 60  # Of one take; more for everyday activity, which is varied.
MAX_EVERYDAY_PIECES = 400
SHRINKAGE = 0.7
# No rival is taken to be further off than this, where 1 is the scatter within a prototype. Lower
# turns away more postures that were never shown, and more squeezes made unlike those in training.
FURTHEST = 2.4

# For a clutch that goes by force alone, and so must outlast every gesture:
BLIND_FRACTIONS = (0.55, 0.38)
SQUEEZE_OF_GESTURE = 0.65
HOLD_FACTOR = 1.3
HOLD_MARGIN_S = 0.2

_NOTHING = np.empty((0, 0))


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
        """`_describe`, whitened, in the fewest steps. `window` is the last WINDOW_S, with its baseline removed."""
        powers, axes = np.linalg.eigh(window.T.dot(window))
        mean = sum(powers := powers.tolist()) / len(powers)
        logs = [0.5 * math.log(power / (mean + statistics.TINY) + statistics.LOADING) for power in powers]
        strength = 0.5 * math.log(mean / len(window) + statistics.TINY)
        return (axes * logs).dot(axes.T).ravel().dot(self._tables[0]) + strength * self.whitener[0]

    def likeness(self, pattern: Array, this_hold: Array | None = None) -> float:
        """The logarithm of how much nearer the pattern is to a squeeze than to anything else.

        No two fists are quite alike, so during one the squeeze is taken to lie half way to its mean pattern so far.
        """
        _, prototypes, squares = self._tables
        remoteness, count = squares - prototypes.dot(pattern), len(self.squeezes)
        squeeze, other = self.squeezes[remoteness[:count].argmin()], self.others[remoteness[count:].argmin()]
        if this_hold is not None:
            squeeze = (squeeze + this_hold) / 2
        point = pattern.tolist()
        rival = min(math.dist(point, other.tolist()), FURTHEST)
        return math.log((rival + 1e-9) / (math.dist(point, squeeze.tolist()) + 1e-9))


def _describe(windows: Array) -> Array:
    """Of a stack of windows, each of shape (samples, channels)."""
    strength = 0.5 * np.log((windows**2).mean(axis=(-2, -1)) + statistics.TINY)
    return np.concatenate([strength[..., None], statistics.log_covariance(windows)], axis=-1)


def window_samples(rate_hz: float) -> int:
    return max(1, round(WINDOW_S * rate_hz))


def hop_samples(rate_hz: float) -> int:
    return max(1, round(HOP_S * rate_hz))


@dataclass(frozen=True)
class Hold:
    """Where a take's squeeze is, in samples, and the level at which it settles."""

    start: int
    # The hand may be opening from here on.
    opening: int
    end: int
    level: float


def find_hold(take: Take, rest: Rest) -> Hold | None:
    """None if the take is too short to judge, or never rises above rest."""
    rate_hz, tick = take.rate_hz, tick_samples(take.rate_hz)
    if len(take.samples) < 2 * window_samples(rate_hz):
        return None
    levels = envelope(take.samples - rest.baseline, rate_hz) + statistics.TINY
    if levels.max() < 2 * rest.level:
        return None
    peak_ticks = round(PEAK_S / TICK_S)
    first = int(np.argmax(levels > rest.level + 0.3 * (levels.max() - rest.level)))
    # It ends where the level best fits a step from the one that it had in its first second down to rest.
    divide = math.sqrt(rest.level * np.median(levels[first : first + peak_ticks]))
    length = 1 + int(np.cumsum(np.log(levels[first:] / divide)).argmax())
    body = length - min(round(OPENING_S / TICK_S), length // 4)
    level = float(np.median(levels[first + min(peak_ticks, body // 3) : first + body]))
    # An envelope's value is of the window that begins at its tick.
    start, opening, end = ((first + 2 + ticks) * tick for ticks in (0, body, length))
    return Hold(start, opening, end, level)


def fit(takes: Sequence[Take], weights: Sequence[float], rest: Rest) -> SqueezeModel:
    """From every take, as the band would record them now. The weights are less for earlier wearings."""
    holds = {n: hold for n, take in enumerate(takes) if take.label == SQUEEZE and (hold := find_hold(take, rest))}
    gestures = [take for take in takes if take.label not in (REST, SQUEEZE, EVERYDAY)]
    levels = [
        (take.label, envelope(np.vstack([take.samples, rest.padding]) - rest.baseline, take.rate_hz))
        for take in gestures
    ]
    if holds:
        strength = np.average([hold.level for hold in holds.values()], weights=[weights[n] for n in holds])
    else:
        strength = max(SQUEEZE_OF_GESTURE * _typical_strength(levels), 2 * rest.level)
    blind = not holds or len(rest.baseline) > statistics.MAX_CHANNELS
    fractions = (ENGAGE_FRACTION, RELEASE_FRACTION) if holds else BLIND_FRACTIONS
    engage, release = (float(rest.level + share * max(strength - rest.level, 0)) for share in fractions)
    hold_s = float(HOLD_FACTOR * max(np.sum(each > release) for _, each in levels) * TICK_S + HOLD_MARGIN_S)
    if blind:
        return SqueezeModel(engage, release, hold_s, _NOTHING, _NOTHING, _NOTHING)

    labels, centres, scatter, total = [], [], 0.0, 0.0
    for n, take in enumerate(takes):
        for label, described in _pieces(take, holds.get(n), rest, release):
            labels.append(label)
            centres.append(described.mean(axis=0))
            residuals = described - centres[-1]
            scatter, total = scatter + weights[n] * residuals.T @ residuals, total + weights[n] * len(residuals)
    whitener = statistics.whitener(statistics.shrunk(np.asarray(scatter) / total, SHRINKAGE))
    kinds, prototypes = np.array(labels), np.array(centres) @ whitener
    squeezes = prototypes[kinds == SQUEEZE]
    # Everyday activity has fists in it, round a cup or a handle, and they must not count against the squeeze.
    is_fist = np.array([np.linalg.norm(squeezes - prototype, axis=1).min() < 1 for prototype in prototypes])
    return SqueezeModel(
        engage, release, hold_s, whitener, squeezes, prototypes[(kinds != SQUEEZE) & ~(is_fist & (kinds == EVERYDAY))]
    )


def _typical_strength(levels: Sequence[tuple[str, Array]]) -> float:
    strengths: dict[str, list[float]] = {}
    for label, each in levels:
        strengths.setdefault(label, []).append(float(np.median(each[each >= 0.5 * each.max()])))
    return float(np.median([np.median(each) for each in strengths.values()]))


def _pieces(take: Take, hold: Hold | None, rest: Rest, release_level: float) -> Iterator[tuple[str, Array]]:
    """For each prototype that the take gives, its label and the descriptions of its windows."""
    size, hop = window_samples(take.rate_hz), hop_samples(take.rate_hz)
    samples, length = take.samples - rest.baseline, round(PIECE_S * take.rate_hz)

    def ending(first: int, last: int) -> Array:
        """The windows that end from one sample to another, or else the nearest."""
        first = min(max(first, size), len(samples))
        windows = sliding_window_view(samples[first - size : max(first, last)], size, axis=0)
        return _describe(windows[::hop].swapaxes(1, 2))

    if len(samples) < size:
        return
    if hold:
        yield SQUEEZE, ending(hold.start, hold.opening)
        if hold.end + size // 2 <= len(samples):
            yield "opening", ending(hold.end, hold.end + length)
    elif take.label == REST:
        yield REST, ending(0, min(len(samples), 10 * length))
    elif take.label != SQUEEZE:
        starts = range(size, len(samples) + 1, length)
        # What is too weak to keep the clutch engaged needs no prototype.
        strong = [at for at in starts if np.mean(samples[at - size : at + length] ** 2) > release_level**2]
        most = MAX_EVERYDAY_PIECES if take.label == EVERYDAY else MAX_PIECES
        for at in strong[:: 1 + len(strong) // most]:
            yield take.label, ending(at, at + length - 1)
