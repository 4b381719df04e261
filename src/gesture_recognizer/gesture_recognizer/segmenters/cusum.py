"""Catching gestures in a stream: CUSUM finds the onset, and a rest region after it the end.

After Shin (2016), chapter IV, with three changes that real recordings call for. The sum runs on
the log envelope, against a rest level that follows posture. Rest is judged against the burst's
own peak, since muscles relax slowly. And a short rest already yields a segment: if activity
resumes, the same episode yields a longer one, so that waiting for a release costs no lag.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from gesture_recognizer.lesson import BurstLimits, Lesson
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import MovingMean, Segmenter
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
        # It begins as if after a long rest.
        self._power, self._recent = MovingMean(WINDOW_TICKS), MovingMean(REST_SMOOTHING)
        self._power(np.array([rest**2]))
        self._recent(np.array([rest]))
        self._smooth = np.append(np.full(self._memory - 2, math.inf), rest)
        self._levels: list[float] = []
        # In a burst or not; the sum, and the tick from which it has grown; the peak and its tick; quiet ticks.
        self._state = (False, 0.0, 0, 0.0, 0, 0)

    def _levels_of(self, ticks: Array) -> tuple[list[float], list[float], list[float]]:
        """The level; that of rest, which is the lowest over a span that no gesture can fill; and the sum's step."""
        levels = np.sqrt(self._power(np.add.reduce((ticks * ticks).reshape(len(ticks), -1), 1) / ticks[0].size))
        smooth = np.concatenate([self._smooth, self._recent(levels)])
        self._smooth = smooth[len(ticks) :]
        # A minimum lies below the typical level.
        rests = np.maximum(1.15 * _moving_minimum(smooth, self._memory), 0.7 * self._limits.rest_level)
        steps = np.log(np.maximum(levels / rests, 1e-6)) - DRIFT
        return levels.tolist(), rests.tolist(), steps.tolist()

    def _scan(self, ticks: Array) -> Iterator[tuple[int, tuple[int, int]]]:
        """One loop over local names, since it runs 144,000 times for an hour of signal."""
        levels, rests, steps = self._levels_of(ticks)
        before, self._now, self._levels = self._now, self._now + len(levels), self._levels[-self._memory :] + levels
        active, total, change, peak, peak_at, quiet = self._state
        for now, level, rest, step in zip(count(before + 1), levels, rests, steps):
            if not active and (total := total + step) <= 0.0:
                total, change, peak = 0.0, now + 1, 0.0
                continue
            if level > peak:
                peak, peak_at = level, now
            if not active:
                if total > ALARM:
                    active, quiet = True, 0
                    self._episode += 1
            elif level >= rest + END_FRACTION * (peak - rest) and level >= END_OVER_REST * rest:
                quiet = 0
            elif (quiet := quiet + 1) >= LINK:
                active, total, change, peak = False, 0.0, now + 1, 0.0
            elif quiet == PAUSE and peak >= self._limits.min_peak:
                start = self._onset(peak_at, max(change, now - self._memory + 1), rest + START_FRACTION * (peak - rest))
                if max(1, self._min_ticks) <= (length := now - PAUSE + 1 - start) <= self._max_ticks:
                    yield now - before, (length, PAUSE)
        self._state = active, total, change, peak, peak_at, quiet

    def _soonest(self) -> int:
        active, *_, quiet = self._state
        return PAUSE - quiet if active and quiet < PAUSE else PAUSE

    def _onset(self, peak_at: int, earliest: int, threshold: float) -> int:
        """Walk back from the peak, across pauses shorter than LINK, to where the burst began."""
        start = peak_at
        for tick in range(start - 1, earliest - 1, -1):
            if start - tick > LINK:
                break
            if self._levels[tick - self._now - 1] >= threshold:
                start = tick
        return start


def _moving_minimum(values: Array, length: int) -> Array:
    """Of each whole window, from windows that double in length."""
    covered = 1
    while covered < length:
        more = min(covered, length - covered)
        values, covered = np.minimum(values[:-more], values[more:]), covered + more
    return values
