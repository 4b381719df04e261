"""Onset and offset by the Teager-Kaiser energy operator: Shin (2016), equations 12 and 13.

He asks for every channel to stay above its threshold. The operator dips to zero all the time, and
few gestures reach all round the arm, so here it is rectified, smoothed, and needed on over a
quarter of the channels.
"""

from dataclasses import dataclass

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.segmenters.linking import LinkingSegmenter, Timing, rest_statistics
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import MovingMean, in_ticks
from teleop_common.signals import Array

DEVIATIONS = 3.0
HOLD_S = 0.3
CHANNEL_SHARE = 0.25


def teager_kaiser(samples: Array) -> Array:
    """For every sample but the first and the last."""
    return samples[1:-1] ** 2 - samples[2:] * samples[:-2]


class _Energy:
    def __init__(self, channels: int) -> None:
        self._last: Array = np.zeros((2, channels))
        self._smooth = MovingMean(WINDOW_TICKS)

    def __call__(self, ticks: Array) -> Array:
        samples = np.concatenate([self._last, ticks.reshape(-1, ticks.shape[2])])
        self._last = samples[-2:]
        return self._smooth(np.abs(teager_kaiser(samples)).reshape(ticks.shape).mean(axis=1))


@dataclass(frozen=True, eq=False)
class Detector:
    thresholds: Array
    timing: Timing

    def start(self, rate_hz: float, baseline: Array) -> LinkingSegmenter:
        return _Segmenter(self, rate_hz, baseline)


class _Segmenter(LinkingSegmenter):
    def __init__(self, detector: Detector, rate_hz: float, baseline: Array) -> None:
        self._thresholds = detector.thresholds
        super().__init__(detector.timing, rate_hz, baseline, tick_samples(rate_hz))

    def _restart(self) -> None:
        super()._restart()
        self._energy = _Energy(len(self._baseline))

    def _measure(self, ticks: Array) -> list[bool]:
        return ((self._energy(ticks) > self._thresholds).mean(axis=1) > CHANNEL_SHARE).tolist()


def fit(lesson: Lesson) -> Detector:
    """The threshold takes the spread of the operator sample by sample, as the paper's does."""
    tick, spreads, levels = tick_samples(lesson.rate_hz), [], []
    for rest in lesson.rests():
        levels.append(_Energy(rest.shape[1])(in_ticks(rest, tick)))
        spreads.append(teager_kaiser(rest).std(axis=0))
    mean, least = rest_statistics(levels)
    thresholds = mean + DEVIATIONS * np.maximum(np.median(spreads, axis=0), least)
    return Detector(thresholds, Timing.for_gestures(HOLD_S, lesson.limits))
