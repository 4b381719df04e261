"""Telling the squeeze that engages the clutch from the gestures that use the same muscles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gesture_recognizer import features
from gesture_recognizer.envelope import TICK_S, envelope
from teleop_common.signals import SQUEEZE, Array

WINDOW_S = 0.3
HOP_S = 0.05
ENGAGE_FRACTION = 0.55  # Of the way from rest to a typical squeeze.
# Release sits below engage so that tremor cannot chatter the clutch.
RELEASE_FRACTION = 0.38
# Without takes of it, a squeeze that can be kept up is taken to be this much of a brisk gesture.
SQUEEZE_OF_GESTURE = 0.65
HOLD_FACTOR = 1.3
HOLD_MARGIN_S = 0.2
CLOSER_BY = 0.87
MAX_PATTERNS = 200  # Of each label.


@dataclass(frozen=True, eq=False)
class SqueezeModel:
    """Levels are RMS in the sensor's unit. Patterns are whitened; there are none without squeeze takes."""

    engage_level: float
    release_level: float
    # Longer than any of the operator's gestures stays above the release level.
    hold_s: float
    whitener: Array
    squeezes: Array
    gestures: Array

    def __post_init__(self) -> None:
        if self.release_level > self.engage_level:
            raise ValueError("its clutch releases above where it engages")
        if len({len(pattern) > 0 for pattern in (self.whitener, self.squeezes, self.gestures)}) > 1:
            raise ValueError("its squeeze patterns are incomplete")

    def resembles_squeeze(self, window: Array) -> bool:
        """`window` is the last WINDOW_S of signal, with its baseline removed."""
        if not len(self.squeezes):
            return False
        pattern = features.log_covariance(window) @ self.whitener
        to_squeeze, to_gesture = (np.linalg.norm(p - pattern, axis=1).min() for p in (self.squeezes, self.gestures))
        return bool(to_squeeze < CLOSER_BY * to_gesture)


def fit(bursts: Mapping[str, Sequence[Array]], rest_level: float, rate_hz: float) -> SqueezeModel:
    """`bursts` has each label's takes with their baseline removed."""
    levels = {label: [envelope(take, rate_hz) for take in takes] for label, takes in bursts.items()}
    strengths = {label: np.median([_held_level(take) for take in takes]) for label, takes in levels.items()}
    strength = strengths.get(SQUEEZE, max(SQUEEZE_OF_GESTURE * np.median(list(strengths.values())), 2 * rest_level))
    strength = max(strength, rest_level)
    engage, release = (float(rest_level + f * (strength - rest_level)) for f in (ENGAGE_FRACTION, RELEASE_FRACTION))
    longest = max(np.sum(take > release) for label in levels if label != SQUEEZE for take in levels[label])
    hold_s = float(HOLD_FACTOR * longest * TICK_S + HOLD_MARGIN_S)
    if SQUEEZE not in bursts or bursts[SQUEEZE][0].shape[1] > features.MAX_CHANNELS:
        nothing = np.empty((0, 0))
        return SqueezeModel(engage, release, hold_s, nothing, nothing, nothing)

    # A gesture is remembered even where it is weak, since it may be made harder another time.
    patterns = {
        label: _patterns(takes, rate_hz, ENGAGE_FRACTION if label == SQUEEZE else RELEASE_FRACTION)
        for label, takes in bursts.items()
    }
    residuals = np.vstack([found - found.mean(axis=0) for found in patterns.values()])
    whitener = features.whitener(features.spread_of(residuals, 0.3))
    squeezes = patterns.pop(SQUEEZE)
    gestures = np.vstack(list(patterns.values()))
    return SqueezeModel(engage, release, hold_s, whitener, squeezes @ whitener, gestures @ whitener)


def _held_level(levels: Array) -> float:
    return float(np.median(levels[levels >= 0.5 * levels.max()]))


def _patterns(takes: Sequence[Array], rate_hz: float, share_of_peak: float) -> Array:
    size, hop = (max(1, round(seconds * rate_hz)) for seconds in (WINDOW_S, HOP_S))
    strong = []
    for take in takes:
        windows = [take[start : start + size] for start in range(0, max(1, len(take) - size + 1), hop)]
        levels = np.sqrt([np.mean(window**2) for window in windows])
        strong += [
            window for window, level in zip(windows, levels, strict=True) if level >= share_of_peak * levels.max()
        ]
    return np.array([features.log_covariance(window) for window in strong[:: 1 + len(strong) // MAX_PATTERNS]])
