"""Catching a dynamic motion: Shin (2016), Algorithm 1.

He leaves its levels open, and wants a motion to last 1 to 3 s. Here both come from the takes.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.segmenters.linking import rest_statistics
from gesture_recognizer.signal.envelope import tick_samples
from gesture_recognizer.signal.segments import MovingMean, Segmenter, in_ticks
from teleop_common.signals import SQUEEZE, Array

ALARM = 5.0
# In ticks of 25 ms: a rest region, and how far before a change it may end.
REST = 16
LOOK_BACK = 20
# Of the way from rest to the weakest gesture's peak:
CHANGE_FRACTION = 0.25
REST_MEAN_FRACTION = 0.2
REST_DEVIATION_FRACTION = 0.06


def _average_rms(ticks: Array, window: MovingMean) -> Array:
    """Equation 24, on 50 ms windows."""
    return np.sqrt(window((ticks**2).mean(axis=1))).mean(axis=1)


@dataclass(frozen=True)
class Detector:
    # The most likely size of a change.
    change: float
    # A rest region's mean and standard deviation lie below these.
    rest_mean: float
    rest_deviation: float
    min_duration_s: float
    max_duration_s: float

    def start(self, rate_hz: float, baseline: Array) -> Segmenter:
        return _Segmenter(self, rate_hz, baseline)


class _Segmenter(Segmenter):
    def __init__(self, detector: Detector, rate_hz: float, baseline: Array) -> None:
        self._detector, tick = detector, tick_samples(rate_hz)
        self._shortest = max(1, round(detector.min_duration_s * rate_hz / tick))
        self._longest = math.ceil(detector.max_duration_s * rate_hz / tick)
        super().__init__(rate_hz, baseline, tick, self._longest + REST + 1)

    def _restart(self) -> None:
        super()._restart()
        self._window = MovingMean(2)
        self._recent: deque[float] = deque(maxlen=REST)
        # For each of the last ticks, whether a rest region ended there.
        self._rested: deque[bool] = deque(maxlen=self._longest + LOOK_BACK)
        self._age: int | None = None
        self._count = 0

    def _measure(self, ticks: Array) -> list[float]:
        return _average_rms(ticks, self._window).tolist()

    def _changed(self, x: float) -> int | None:
        """Lines 12 to 22. Returns how many ticks ago a change began."""
        if not self._count:
            self._mean, self._squares, self._decision, self._since = x, 0.0, 0.0, 0
        self._count += 1
        step = x - self._mean
        self._mean += step / self._count
        self._squares += step * (x - self._mean)
        change = self._detector.change
        variance = max(self._squares / max(1, self._count - 1), (change / 4) ** 2)  # It starts at zero.
        self._decision = max(0.0, self._decision + change / variance * (x - self._mean - change / 2))
        self._since = self._since + 1 if self._decision else 0  # The cumulative sum was least where this was last zero.
        if self._decision <= ALARM:
            return None
        self._count = 0
        return self._since

    def _step(self, x: float) -> tuple[int, int] | None:
        self._recent.append(x)
        mean = sum(self._recent) / len(self._recent)
        deviation = math.sqrt(sum((value - mean) ** 2 for value in self._recent) / len(self._recent))
        rested = mean < self._detector.rest_mean and deviation < self._detector.rest_deviation
        self._rested.append(rested)
        ago = self._changed(x)
        if self._age is None:
            if ago is not None:
                ages = range(ago, min(ago + LOOK_BACK, len(self._rested)))
                self._age = next((age for age in ages if self._rested[-1 - age]), None)
            return None
        self._age += 1
        length = self._age - REST
        if not rested and length < self._longest:
            return None
        # The sum starts afresh too, or the motion left in its mean and variance would hide the next one.
        self._age, self._count = None, 0
        self._episode += 1
        return (length, REST) if rested and self._shortest <= length <= self._longest else None


def fit(lesson: Lesson) -> Detector:
    def levels(samples: Array) -> Array:
        return _average_rms(in_ticks(samples, tick_samples(lesson.rate_hz)), MovingMean(2))

    [mean], [deviation] = rest_statistics([levels(rest)[:, None] for rest in lesson.rests()])
    peaks: dict[str, list[float]] = {}
    for burst in lesson.bursts:
        peaks.setdefault(burst.take.label, []).append(levels(burst.segment.block.samples - lesson.rest.baseline).max())
    rise = max(min(np.median(found) for label, found in peaks.items() if label != SQUEEZE) - mean, mean)
    return Detector(
        change=float(CHANGE_FRACTION * rise),
        rest_mean=float(mean + max(REST_MEAN_FRACTION * rise, 3 * deviation)),
        rest_deviation=float(max(REST_DEVIATION_FRACTION * rise, 3 * deviation)),
        min_duration_s=lesson.limits.min_duration_s,
        max_duration_s=lesson.limits.max_duration_s + 0.5,
    )
