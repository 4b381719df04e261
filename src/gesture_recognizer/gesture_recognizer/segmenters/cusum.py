"""Catching gestures in a stream: CUSUM finds the onset, and a rest region after it the end.

After Shin (2016), chapter IV, with three changes that real recordings call for. The sum runs on
the log envelope, against a rest level that follows posture. Rest is judged against the burst's
own peak, since muscles relax slowly. And a short rest already yields a segment: if activity
resumes, the same episode yields a longer one, so that waiting for a release costs no lag.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from gesture_recognizer.lesson import BurstLimits, Lesson
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import Segmenter
from teleop_common.signals import Array

# The log units above rest that add nothing, and the sum that raises the alarm. Lower catches weaker gestures,
# and more of everyday activity.
DRIFT, ALARM = 0.4, 2.0
# Of the way from rest to the peak. A higher end decides sooner, on less of the gesture.
START_FRACTION, END_FRACTION = 0.15, 0.3
END_OVER_REST = 1.4
# In ticks of 25 ms:
LEAD = 10  # Signal kept from before the onset.
PAUSE = 8  # Quiet that ends a segment: less cuts the lag, and more gestures in two.
LINK = 28  # Quiet that ends an episode.
REST_SMOOTHING = 8


class Detector(BurstLimits):
    def start(self, rate_hz: float, baseline: Array) -> CusumSegmenter:
        return CusumSegmenter(self, rate_hz, baseline)


def fit(lesson: Lesson) -> Detector:
    return Detector(**vars(lesson.limits))


class CusumSegmenter(Segmenter):
    def __init__(self, limits: BurstLimits, rate_hz: float, baseline: Array) -> None:
        self._limits, tick = limits, tick_samples(rate_hz)
        self._min_ticks = limits.min_duration_s * rate_hz / tick
        self._max_ticks = math.ceil(limits.max_duration_s * rate_hz / tick)
        self._memory = self._max_ticks + LINK + LEAD + PAUSE + 2
        super().__init__(rate_hz, baseline, tick, self._memory, LEAD)

    def _restart(self) -> None:
        super()._restart()
        rest = self._limits.rest_level
        self._now = -1
        # As much of the past as the next tick needs: powers, levels, and smoothed levels.
        self._powers, self._recent = np.full(WINDOW_TICKS - 1, rest**2), np.full(REST_SMOOTHING - 1, rest)
        self._smooth = np.append(np.full(self._memory - 2, math.inf), rest)
        self._levels: deque[float] = deque(maxlen=self._memory)
        self._sum, self._change = 0.0, 0
        self._active, self._peak, self._peak_at, self._quiet = False, 0.0, 0, 0

    def _measure(self, ticks: Array) -> list[tuple[float, float, float]]:
        """The level; that of rest, which is the lowest over a span that no gesture can fill; and the sum's step."""
        count = len(ticks)
        powers = np.concatenate([self._powers, np.add.reduce((ticks * ticks).reshape(count, -1), 1) / ticks[0].size])
        recent = np.concatenate([self._recent, levels := np.sqrt(_moving_mean(powers, WINDOW_TICKS))])
        smooth = np.concatenate([self._smooth, _moving_mean(recent, REST_SMOOTHING)])
        self._powers, self._recent, self._smooth = powers[count:], recent[count:], smooth[count:]
        # A minimum lies below the typical level.
        rests = np.maximum(1.15 * _moving_minimum(smooth, self._memory), 0.7 * self._limits.rest_level)
        steps = np.log(np.maximum(levels / rests, 1e-6)) - DRIFT
        return list(zip(levels.tolist(), rests.tolist(), steps.tolist(), strict=True))

    def _step(self, value: tuple[float, float, float]) -> tuple[int, int] | None:
        level, rest, step = value
        self._now += 1
        self._levels.append(level)
        if not self._active:
            self._sum += step
            if self._sum <= 0.0:
                self._sum, self._change, self._peak = 0.0, self._now + 1, 0.0
                return None
        if level > self._peak:
            self._peak, self._peak_at = level, self._now
        if not self._active:
            if self._sum > ALARM:
                self._active, self._quiet = True, 0
                self._episode += 1
            return None
        if level >= rest + END_FRACTION * (self._peak - rest) and level >= END_OVER_REST * rest:
            self._quiet = 0
            return None
        self._quiet += 1
        if self._quiet >= LINK:
            self._active, self._sum, self._change, self._peak = False, 0.0, self._now + 1, 0.0
        return self._burst(rest) if self._quiet == PAUSE and self._peak >= self._limits.min_peak else None

    def _burst(self, rest: float) -> tuple[int, int] | None:
        """Walk back from the peak, across pauses shorter than LINK, to where the burst began."""
        levels = list(self._levels)
        oldest = self._now - len(levels) + 1
        threshold = rest + START_FRACTION * (self._peak - rest)
        start = self._peak_at
        for tick in range(start - 1, max(self._change, oldest) - 1, -1):
            if start - tick > LINK:
                break
            if levels[tick - oldest] >= threshold:
                start = tick
        length = self._now - PAUSE + 1 - start
        return (length, PAUSE) if max(1, self._min_ticks) <= length <= self._max_ticks else None


def _moving_mean(values: Array, length: int) -> Array:
    """Of each whole window. Summed in one fixed order, so that rounding does not depend on the chunks."""
    count = len(values) - length + 1
    return sum((values[n : n + count] for n in range(1, length)), values[:count]) / length


def _moving_minimum(values: Array, length: int) -> Array:
    """Of each whole window, from windows that double in length."""
    covered = 1
    while covered < length:
        more = min(covered, length - covered)
        values, covered = np.minimum(values[:-more], values[more:]), covered + more
    return values
