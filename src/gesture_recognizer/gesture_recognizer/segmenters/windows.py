"""Continuous control: while the muscles are active, the last few windows are put to a vote.

Unlike the other segmenters it decides during a contraction, so it suits held postures.
"""

from dataclasses import dataclass

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method
from gesture_recognizer.segmenters.cusum import LINK, PAUSE
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import MovingMean, Segmenter
from teleop_common.signals import Array

MIN_OVER_REST = 1.5


@dataclass(frozen=True)
class Detector:
    method: Method
    # RMS above which the muscles are active.
    active_level: float
    min_duration_s: float

    def start(self, rate_hz: float, baseline: Array) -> Segmenter:
        return _Segmenter(self, rate_hz, baseline)


class _Segmenter(Segmenter):
    def __init__(self, detector: Detector, rate_hz: float, baseline: Array) -> None:
        self._level, tick, method = detector.active_level, tick_samples(rate_hz), detector.method
        ballot_s = (method.window_ms + (method.votes - 1) * method.hop_ms) / 1000
        self._ballot = max(WINDOW_TICKS, int(np.ceil(ballot_s * rate_hz / tick)))
        self._shortest = min(self._ballot, max(WINDOW_TICKS, round(detector.min_duration_s * rate_hz / tick)))
        super().__init__(rate_hz, baseline, tick, self._ballot + PAUSE)

    def _restart(self) -> None:
        super()._restart()
        self._window = MovingMean(WINDOW_TICKS)
        self._length, self._quiet = 0, LINK

    def _measure(self, ticks: Array) -> list[bool]:
        return (self._window((ticks**2).reshape(len(ticks), -1).mean(axis=1)) > self._level**2).tolist()

    def _step(self, active: bool) -> tuple[int, int] | None:
        """A vote is called when its windows are full, or early when the activity ends."""
        self._episode += active and self._quiet >= LINK
        self._quiet = 0 if active else self._quiet + 1
        self._length += active or self._length > 0
        length = min(self._length - self._quiet, self._ballot)
        if self._length and (length == self._ballot or self._quiet == PAUSE):
            self._length = 0
            return (length, self._quiet) if length >= self._shortest else None
        return None


def fit(lesson: Lesson) -> Detector:
    limits = lesson.limits
    return Detector(lesson.method, max(limits.min_peak, MIN_OVER_REST * limits.rest_level), limits.min_duration_s)
