"""The clutch: engaged for as long as the muscles show the operator's squeeze, and nothing else."""

import math

import numpy as np

from gesture_recognizer import postures
from gesture_recognizer.profile import Profile
from teleop_common.signals import Array

FORCE_WINDOW_S = 0.1
# The state changes when a cumulative sum (CUSUM) of the evidence against it, likeness times seconds, reaches a limit.
# Higher limits mean fewer false engagements and fewer drops, and a slower clutch.
ENGAGE_EVIDENCE = 0.045
RELEASE_EVIDENCE = 0.03
# The likeness is capped at this while engaging, so that a gesture that briefly resembles the squeeze does not engage.
SURE = 0.25
# The pattern of the present hold is a mean over about this long.
HOLD_MEMORY_S = 1.0
# If the model uses force alone, the clutch also releases when the force drops to this share of the squeeze's peak.
# Holding the arm out can keep the force above the release level.
LET_GO = 0.25


class Clutch:
    """Detects one held posture. It judges windows on a fixed grid, so the size of the blocks changes nothing."""

    def __init__(self, profile: Profile, scale: float = 1.0, model: postures.SqueezeModel | None = None) -> None:
        """Detects the squeeze, unless `model` is that of another posture."""
        self._model, self._baseline, rate_hz = model or profile.squeeze, profile.baseline, profile.rate_hz
        self.engage_level = scale * self._model.engage_level
        self.release_level = scale * self._model.release_level
        self._size, self._hop = postures.window_samples(rate_hz), postures.hop_samples(rate_hz)
        self._hop_s, self._force_samples = self._hop / rate_hz, round(FORCE_WINDOW_S * rate_hz)
        self._samples: Array = np.empty((0, profile.channels))
        self.force = 0.0
        self.engaged = False
        # False until a whole window has been seen: a node may start in the middle of a squeeze.
        self.relaxed = False
        # The clutch does not engage on such a squeeze either, since it did not see the squeeze begin.
        self.seen_open = False
        self._evidence = self._lasted_s = self._strongest = 0.0
        self._this_hold: Array | None = None
        self._likeness = SURE

    @property
    def margin(self) -> float:
        """How firmly the clutch is engaged, from 0 (about to release) to 1. It is the lower of force and pattern."""
        by_force = self.force / max(self.release_level, LET_GO * self._strongest) - 1
        by_pattern = min(0.5 + self._likeness / (2 * SURE), 1.0) * (1 - self._evidence / RELEASE_EVIDENCE)
        return max(0.0, min(by_force, by_pattern, 1.0))

    def push(self, samples: Array, wary: bool = True) -> None:
        """Takes EMG samples.

        If `wary` is False no gesture is expected, so the likeness is uncapped and engages sooner.
        """
        self._samples = np.concatenate([self._samples, samples - self._baseline])
        while len(self._samples) >= self._size:
            window, self._samples = self._samples[: self._size], self._samples[self._hop :]
            recent = window[-self._force_samples :].ravel()
            self.force = math.sqrt(float(recent.dot(recent)) / recent.size)
            self.relaxed = self.force < self.release_level
            if self.relaxed:
                self._open()
            elif self._model.blind:
                self._judge_force()
            elif self.engaged:
                self._judge_hold(self._model.pattern(window))
            else:
                self._judge_onset(self._model.pattern(window), SURE if wary else math.inf)

    def _open(self) -> None:
        self.engaged, self.seen_open, self._this_hold = False, True, None
        self._evidence = self._lasted_s = self._strongest = 0.0

    def _judge_onset(self, pattern: Array, most: float) -> None:
        likeness, strong = self._model.likeness(pattern), self.force >= self.engage_level
        self.seen_open |= likeness < 0
        self.relaxed = likeness < 0 and not strong  # Holding the arm out takes some force, but is no squeeze.
        counts = strong and self.seen_open
        self._evidence = max(0.0, self._evidence + min(likeness, most) * self._hop_s) if counts else 0.0
        if self._evidence >= ENGAGE_EVIDENCE - 1e-9:
            self.engaged, self._this_hold = True, pattern
            self._evidence, self._lasted_s = 0.0, self._hop_s

    def _judge_hold(self, pattern: Array) -> None:
        assert self._this_hold is not None
        self._likeness = self._model.likeness(pattern, self._this_hold)
        self._evidence = max(0.0, self._evidence - self._likeness * self._hop_s)
        self._lasted_s += self._hop_s
        if self._evidence >= RELEASE_EVIDENCE:
            self._open()
        elif not self._evidence:
            share = self._hop_s / min(self._lasted_s, HOLD_MEMORY_S)
            self._this_hold = self._this_hold + share * (pattern - self._this_hold)

    def _judge_force(self) -> None:
        """Engages once the force has outlasted any gesture."""
        self._strongest = max(self._strongest, self.force)
        self._lasted_s += self._hop_s
        if self.force < LET_GO * self._strongest:
            self._open()
        elif self.force >= self.engage_level and self._lasted_s >= self._model.hold_s:
            self.engaged = True
