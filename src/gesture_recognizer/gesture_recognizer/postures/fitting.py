"""Learning a held posture from takes: the squeeze, or another."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gesture_recognizer.lesson import Rest
from gesture_recognizer.postures import HOP_S, SqueezeModel, describe, hop_samples, window_samples
from gesture_recognizer.signal import statistics
from gesture_recognizer.signal.envelope import TICK_S, envelope, tick_samples
from teleop_common.signals import EVERYDAY, POSTURE, REST, SQUEEZE, Array, Take

# Of the way from rest to the level at which a squeeze settles.
ENGAGE_FRACTION = 0.5
# A hold sags, and on another day it may be far weaker. Lower drops fewer, and leaves more letting go to the pattern.
RELEASE_FRACTION = 0.12
# A hold begins with a peak and ends with the burst of opening the hand. Neither tells its level.
PEAK_S = 1.0
OPENING_S = 0.5
# Shorter pieces follow a movement's phases more closely, and are noisier.
PIECE_S = 0.3
MAX_PIECES = 60  # Of one take; more for everyday activity, which is varied.
MAX_EVERYDAY_PIECES = 400
SHRINKAGE = 0.7
# The clutch engages during a squeeze's first pieces, so those get prototypes, as each moment of a gesture does.
ONSET_PIECES = 2
# How far the ways in which the squeeze takes differ, such as by limb position, are discounted.
TAKE_SPREAD_WEIGHT = 0.1
# A posture this near to the squeeze is the same one under another name. The scatter within a hold is 1.
SAME_POSTURE = 0.8

# For a clutch that goes by force alone, and so must outlast every gesture:
BLIND_FRACTIONS = (0.55, 0.38)
# Where it has squeeze takes, but too many channels for a pattern.
WIDE_FRACTIONS = (0.5, 0.25)
SQUEEZE_OF_GESTURE = 0.65
HOLD_FACTOR = 1.3
HOLD_MARGIN_S = 0.2

_NOTHING = np.empty((0, 0))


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


def is_held(take: Take) -> bool:
    return take.label == SQUEEZE or take.label.startswith(POSTURE)


def fit(takes: Sequence[Take], weights: Sequence[float], rest: Rest, posture: str = SQUEEZE) -> SqueezeModel:
    """From every take, as the band would record them now. The weights are less for earlier wearings."""
    held = {n: hold for n, take in enumerate(takes) if is_held(take) and (hold := find_hold(take, rest))}
    holds = {n: hold for n, hold in held.items() if takes[n].label == posture}
    gestures = [take for take in takes if take.label not in (REST, EVERYDAY) and not is_held(take)]
    levels = [
        (take.label, envelope(np.vstack([take.samples, rest.padding]) - rest.baseline, take.rate_hz))
        for take in gestures
    ]
    if holds:
        strength = np.average([hold.level for hold in holds.values()], weights=[weights[n] for n in holds])
    else:
        strength = max(SQUEEZE_OF_GESTURE * _typical_strength(levels), 2 * rest.level)
    blind = not holds or len(rest.baseline) > statistics.MAX_CHANNELS
    fractions = (ENGAGE_FRACTION, RELEASE_FRACTION) if not blind else WIDE_FRACTIONS if holds else BLIND_FRACTIONS
    engage, release = (float(rest.level + share * max(strength - rest.level, 0)) for share in fractions)
    longest_ticks = max((np.sum(each > release) for _, each in levels), default=0)
    hold_s = float(HOLD_FACTOR * longest_ticks * TICK_S + HOLD_MARGIN_S)
    if blind:
        return SqueezeModel(engage, release, hold_s, _NOTHING, _NOTHING, _NOTHING)

    # Carried over from an earlier wearing, a posture may land on its neighbour. Shown anew, that rival can go.
    shown = {t.label for t, weight in zip(takes, weights, strict=True) if weight == 1 and t.label.startswith(POSTURE)}
    labels, centres, outdated, scatter, total = [], [], [], 0.0, 0.0
    squeezed: list[Array] = []
    for n, take in enumerate(takes):
        for label, described in pieces(take, held.get(n), rest, release):
            squeezed += [described] * (label == posture == SQUEEZE)
            labels.append(label)
            outdated.append(weights[n] < 1 and label in shown)
            centres.append(described.mean(axis=0))
            residuals = described - centres[-1]
            scatter, total = scatter + weights[n] * residuals.T @ residuals, total + weights[n] * len(residuals)
    covariance = statistics.shrunk(np.asarray(scatter) / total, SHRINKAGE)
    if squeezed:
        offsets = np.array([described.mean(axis=0) for described in squeezed])
        offsets -= offsets.mean(axis=0)
        covariance = covariance + TAKE_SPREAD_WEIGHT * offsets.T @ offsets / len(offsets)
    whitener = statistics.whitener(covariance)
    kinds, prototypes = np.array(labels), np.array(centres) @ whitener
    own = prototypes[kinds == posture]
    if posture == SQUEEZE:
        # Everyday activity has the squeeze in it, as a fist round a cup, and that must not count against it.
        excused = (kinds == EVERYDAY) & (_distances(prototypes, own) < 1)
        own = _squeeze_prototypes(squeezed) @ whitener
        # Nor must the squeeze itself, if it was also shown as one of the postures.
        offered = {takes[n].label for n in held} - {SQUEEZE}
        twins = [label for label in offered if _remoteness(takes, rest, label, whitener, own) < SAME_POSTURE]
        excused |= np.isin(kinds, twins)
    else:
        # Gestures, which may pass through any other posture, do not count against those.
        excused = np.isin(kinds, [take.label for take in gestures]) | np.array(outdated)
    return SqueezeModel(engage, release, hold_s, whitener, own, prototypes[(kinds != posture) & ~excused])


def remoteness(takes: Sequence[Take], rest: Rest, label: str, clutch: SqueezeModel) -> float:
    """How far the typical hold of a posture lies from the squeeze. Infinite if it has no hold."""
    return _remoteness(takes, rest, label, clutch.whitener, clutch.squeezes)


def _remoteness(takes: Sequence[Take], rest: Rest, label: str, whitener: Array, squeezes: Array) -> float:
    holds = [(take, hold) for take in takes if take.label == label and (hold := find_hold(take, rest))]
    means = [next(pieces(take, hold, rest, 0.0))[1].mean(axis=0) for take, hold in holds]
    return float(np.median(_distances(np.array(means) @ whitener, squeezes))) if means else math.inf


def passes_through(takes: Sequence[Take], rest: Rest, label: str, clutch: SqueezeModel) -> bool:
    """Whether a gesture's typical take has a moment that is the squeeze, in force and in pattern."""
    nearest = []
    for take in (take for take in takes if take.label == label):
        means = [described.mean(axis=0) for _, described in pieces(take, None, rest, clutch.engage_level)]
        nearest.append(_distances(np.array(means) @ clutch.whitener, clutch.squeezes).min() if means else math.inf)
    return bool(np.median(nearest) < SAME_POSTURE)


def _distances(points: Array, prototypes: Array) -> Array:
    """From each point to the nearest prototype."""
    return np.linalg.norm(points[:, None] - prototypes, axis=2).min(axis=1)


def _squeeze_prototypes(holds: Sequence[Array]) -> Array:
    """From the descriptions of each hold's windows: its mean, and those of its first pieces.

    A squeeze in a new limb position tends to lie between those that were shown. So each kind of prototype also has
    its mean over all the holds, and over all but each one.
    """
    length = round(PIECE_S / HOP_S)
    parts = [slice(None), *(slice(n * length, (n + 1) * length) for n in range(ONSET_PIECES))]
    prototypes: list[Array] = []
    for part in parts:
        shown = np.array([hold[part].mean(axis=0) for hold in holds if len(hold[part])])
        prototypes += list(shown)
        if len(shown) > 1:
            prototypes.append(shown.mean(axis=0))
        if len(shown) > 2:
            prototypes += list((shown.sum(axis=0) - shown) / (len(shown) - 1))
    return np.array(prototypes)


def _typical_strength(levels: Sequence[tuple[str, Array]]) -> float:
    strengths: dict[str, list[float]] = {}
    for label, each in levels:
        strengths.setdefault(label, []).append(float(np.median(each[each >= 0.5 * each.max()])))
    return float(np.median([np.median(each) for each in strengths.values()])) if strengths else 0.0


def pieces(take: Take, hold: Hold | None, rest: Rest, release_level: float) -> Iterator[tuple[str, Array]]:
    """For each prototype that the take gives, its label and the descriptions of its windows."""
    size, hop = window_samples(take.rate_hz), hop_samples(take.rate_hz)
    samples, length = take.samples - rest.baseline, round(PIECE_S * take.rate_hz)

    def ending(first: int, last: int) -> Array:
        """The windows that end from one sample to another, or else the nearest."""
        first = min(max(first, size), len(samples))
        windows = sliding_window_view(samples[first - size : max(first, last)], size, axis=0)
        return describe(windows[::hop].swapaxes(1, 2))

    if len(samples) < size:
        return
    if hold:
        yield take.label, ending(hold.start, hold.opening)
        if take.label != SQUEEZE:  # Bending the wrist takes other muscles than keeping it bent.
            bent = min(hold.start + round(PEAK_S * take.rate_hz), hold.opening)
            yield take.label, ending(hold.start + size // 2, bent)
        if hold.end + size // 2 <= len(samples):
            yield "opening", ending(hold.end, hold.end + length)
    elif take.label == REST:
        yield REST, ending(0, min(len(samples), 10 * length))
    elif not is_held(take):
        starts = range(size, len(samples) + 1, length)
        # What is too weak to keep the clutch engaged needs no prototype.
        strong = [at for at in starts if np.mean(samples[at - size : at + length] ** 2) > release_level**2]
        most = MAX_EVERYDAY_PIECES if take.label == EVERYDAY else MAX_PIECES
        for at in strong[:: 1 + len(strong) // most]:
            yield take.label, ending(at, at + length - 1)
