"""A fist, a buzz, and three seconds in which to make the gesture: Li (2021), section 2.3.1."""

from dataclasses import dataclass

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.segmenters.cusum import END_FRACTION, START_FRACTION
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import MovingMean, Segmenter, in_ticks
from teleop_common.signals import SQUEEZE, Array

CAPTURE_S = 3.0
# Of the way from rest to the peak of a fist.
FIST_FRACTION = 0.45
RELEASE_FRACTION = 0.25
# In ticks of 25 ms: how long the fist is held, and then let go, before the buzz.
HELD = 6
RELEASED = 6


def _summed(ticks: Array, window: MovingMean) -> Array:
    return window(np.abs(ticks).mean(axis=1).sum(axis=1))


@dataclass(frozen=True)
class Detector:
    """Levels are sums of the channels' absolute values."""

    rest_level: float
    fist_level: float
    release_level: float
    # A capture in which nothing reaches this holds no gesture.
    min_peak: float

    def start(self, rate_hz: float, baseline: Array) -> Segmenter:
        return _Segmenter(self, rate_hz, baseline)


class _Segmenter(Segmenter):
    def __init__(self, detector: Detector, rate_hz: float, baseline: Array) -> None:
        self._detector, tick = detector, tick_samples(rate_hz)
        self._length = round(CAPTURE_S * rate_hz / tick)
        super().__init__(rate_hz, baseline, tick, self._length)

    def _restart(self) -> None:
        super()._restart()
        self._window = MovingMean(WINDOW_TICKS)
        self._held = self._released = 0
        self._capture: list[float] | None = None

    def _measure(self, ticks: Array) -> list[float]:
        return _summed(ticks, self._window).tolist()

    def _step(self, level: float) -> tuple[int, int] | None:
        detector = self._detector
        if self._capture is not None:
            self._capture.append(level)
            return self._burst(np.array(self._capture)) if len(self._capture) == self._length else None
        if self._held < HELD:
            self._held = self._held + 1 if level > detector.fist_level else 0
        else:
            self._released = self._released + 1 if level < detector.release_level else 0
        if self._released == RELEASED:
            self._held, self._released, self._capture = 0, 0, []
            self._episode += 1
            self.cues += 1
        return None

    def _burst(self, levels: Array) -> tuple[int, int] | None:
        """Where in the capture the gesture lies."""
        self._capture, rest = None, self._detector.rest_level
        if levels.max() < self._detector.min_peak:
            return None
        first, last = (
            int(np.flatnonzero(levels >= rest + fraction * (levels.max() - rest))[end])
            for fraction, end in ((START_FRACTION, 0), (END_FRACTION, -1))
        )
        return last + 1 - first, len(levels) - 1 - last


def fit(lesson: Lesson) -> Detector:
    """The fist is the squeeze, if there are takes of it; otherwise anything as strong as a typical gesture."""

    def levels(samples: Array) -> Array:
        return _summed(in_ticks(samples, tick_samples(lesson.rate_hz)), MovingMean(WINDOW_TICKS))

    rest = float(np.median(np.concatenate([levels(samples) for samples in lesson.rests()])))
    fists = [burst for burst in lesson.bursts if burst.take.label == SQUEEZE] or lesson.bursts
    rise = max(float(np.median([levels(b.take.samples - lesson.rest.baseline).max() for b in fists])) - rest, rest)
    min_peak = rest * max(1.5, lesson.limits.min_peak / lesson.limits.rest_level)
    return Detector(rest, rest + FIST_FRACTION * rise, rest + RELEASE_FRACTION * rise, min_peak)
