"""Learning a held posture from takes: the squeeze, or another."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gesture_recognizer.lesson import Rest
from gesture_recognizer.postures import SqueezeModel, describe, hop_samples, window_samples
from gesture_recognizer.signal import statistics
from gesture_recognizer.signal.envelope import TICK_S, envelope, tick_samples
from teleop_common.signals import EVERYDAY, POSTURE, REST, SQUEEZE, Array, Take

# Of the way from rest to the level at which a squeeze settles. A fist can sag to a third of its first peak.
ENGAGE_FRACTION = 0.5
RELEASE_FRACTION = 0.25
# A bent wrist sags further. Lower drops fewer holds, and leaves more of the letting go to the pattern.
POSTURE_RELEASE_FRACTION = 0.12
# A hold begins with a peak and ends with the burst of opening the hand. Neither tells its level.
PEAK_S = 1.0
OPENING_S = 0.5
# Shorter pieces follow a movement's phases more closely, and are noisier.
PIECE_S = 0.3
MAX_PIECES = 60  # Of one take; more for everyday activity, which is varied.
MAX_EVERYDAY_PIECES = 400
SHRINKAGE = 0.7

# For a clutch that goes by force alone, and so must outlast every gesture:
BLIND_FRACTIONS = (0.55, 0.38)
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
    release_fraction = RELEASE_FRACTION if posture == SQUEEZE else POSTURE_RELEASE_FRACTION
    fractions = (ENGAGE_FRACTION, release_fraction) if holds else BLIND_FRACTIONS
    engage, release = (float(rest.level + share * max(strength - rest.level, 0)) for share in fractions)
    longest_ticks = max((np.sum(each > release) for _, each in levels), default=0)
    hold_s = float(HOLD_FACTOR * longest_ticks * TICK_S + HOLD_MARGIN_S)
    if blind:
        return SqueezeModel(engage, release, hold_s, _NOTHING, _NOTHING, _NOTHING)

    # Carried over from an earlier wearing, a posture may land on its neighbour. Shown anew, that rival can go.
    shown = {t.label for t, weight in zip(takes, weights, strict=True) if weight == 1 and t.label.startswith(POSTURE)}
    labels, centres, outdated, scatter, total = [], [], [], 0.0, 0.0
    for n, take in enumerate(takes):
        for label, described in pieces(take, held.get(n), rest, release):
            labels.append(label)
            outdated.append(weights[n] < 1 and label in shown)
            centres.append(described.mean(axis=0))
            residuals = described - centres[-1]
            scatter, total = scatter + weights[n] * residuals.T @ residuals, total + weights[n] * len(residuals)
    whitener = statistics.whitener(statistics.shrunk(np.asarray(scatter) / total, SHRINKAGE))
    kinds, prototypes = np.array(labels), np.array(centres) @ whitener
    squeezes = prototypes[kinds == posture]
    # Everyday activity has fists in it, round a cup or a handle, and they must not count against the squeeze.
    is_fist = np.array([np.linalg.norm(squeezes - prototype, axis=1).min() < 1 for prototype in prototypes])
    # Gestures, which may pass through any other posture, do not count against those.
    passing = np.isin(kinds, [take.label for take in gestures])
    excused = is_fist & (kinds == EVERYDAY) if posture == SQUEEZE else passing | np.array(outdated)
    return SqueezeModel(engage, release, hold_s, whitener, squeezes, prototypes[(kinds != posture) & ~excused])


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
