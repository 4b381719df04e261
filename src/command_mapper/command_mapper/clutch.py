"""The clutch: muscle force with hysteresis, engaged by a squeeze and not by a gesture."""

from __future__ import annotations

import math

import numpy as np

from gesture_recognizer import squeeze
from gesture_recognizer.profile import Profile
from teleop_common.signals import Array

FORCE_WINDOW_S = 0.1
# How long the signal must go on looking like the trained squeeze.
MATCH_S = 0.15
# Holding the arm out can keep the force above the release level, so a drop to this share of the
# squeeze's own strength releases too.
LET_GO = 0.25


class Clutch:
    """Engages once the force looks like the trained squeeze, or has outlasted any gesture."""

    def __init__(self, profile: Profile, scale: float = 1.0) -> None:
        self._model, self._baseline, self._rate_hz = profile.squeeze, profile.baseline, profile.rate_hz
        self.engage_level = scale * self._model.engage_level
        self.release_level = scale * self._model.release_level
        self._window: Array = np.zeros((round(squeeze.WINDOW_S * self._rate_hz), profile.channels))
        self._force_samples = round(FORCE_WINDOW_S * self._rate_hz)
        self._seen = 0
        self.force = 0.0
        self.engaged = False
        self._tense_s = self._matching_s = self._strongest = 0.0

    @property
    def relaxed(self) -> bool:
        """False until a whole window has been seen: a node may start in the middle of a squeeze."""
        return self._seen >= self._force_samples and self.force < self.release_level

    def push(self, samples: Array) -> None:
        self._window = np.concatenate([self._window, samples - self._baseline])[-len(self._window) :]
        self._seen += len(samples)
        recent = self._window[-self._force_samples :]
        self.force = math.sqrt(np.vdot(recent, recent) / recent.size)
        self._strongest = max(self._strongest, self.force)
        if self.relaxed or self.force < LET_GO * self._strongest:
            self.engaged, self._tense_s, self._matching_s, self._strongest = False, 0.0, 0.0, 0.0
        elif not self.engaged:
            # One long block is one observation, not a long one.
            elapsed_s = min(len(samples) / self._rate_hz, FORCE_WINDOW_S)
            self._tense_s += elapsed_s
            strong = self.force >= self.engage_level
            matching = strong and self._tense_s >= squeeze.WINDOW_S and self._model.resembles_squeeze(self._window)
            self._matching_s = self._matching_s + elapsed_s if matching else 0.0
            self.engaged = strong and (self._matching_s >= MATCH_S or self._tense_s >= self._model.hold_s)
