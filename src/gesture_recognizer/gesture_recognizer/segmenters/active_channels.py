"""Trajectory extraction by counting active channels: AbdelMaseeh, Chen and Stashuk (2016), section II-D."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.segmenters.linking import LinkingSegmenter, Timing, burst_spans, rest_statistics
from gesture_recognizer.signal.activation import Activation, activation_of, is_envelope, tick_of
from gesture_recognizer.signal.segments import MovingMean
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, Array

# A channel is active when over this share of so long a window is above its threshold.
ACTIVE_SHARE = 0.75
ACTIVE_WINDOW_S = 0.06
LINK_S = 0.693
FACTORS = range(1, 16)
MAX_SEARCHED_TAKES = 300


def _needed_channels(channels: int) -> int:
    """Theirs is 3 of 12."""
    return min(3, max(1, channels // 2))


def _share_window(rate_hz: float) -> MovingMean:
    return MovingMean(round(ACTIVE_WINDOW_S * rate_hz / tick_of(rate_hz)))


@dataclass(frozen=True, eq=False)
class Detector:
    # Each channel's threshold is its rest mean and `factors` of its rest deviations.
    rest_mean: Array
    rest_deviation: Array
    factors: Array
    envelope: bool
    timing: Timing

    def start(self, rate_hz: float, baseline: Array) -> LinkingSegmenter:
        return _Segmenter(self, rate_hz, baseline)


class _Segmenter(LinkingSegmenter):
    def __init__(self, detector: Detector, rate_hz: float, baseline: Array) -> None:
        self._envelope = detector.envelope
        self._thresholds = detector.rest_mean + detector.factors * detector.rest_deviation
        super().__init__(detector.timing, rate_hz, baseline, tick_of(rate_hz))

    def _restart(self) -> None:
        super()._restart()
        self._activation = Activation(self._rate_hz, self._baseline, self._envelope)
        self._share = _share_window(self._rate_hz)

    def _measure(self, ticks: Array) -> list[bool]:
        active = self._share((self._activation(ticks) > self._thresholds).astype(float)) > ACTIVE_SHARE
        return (active.sum(axis=1) >= _needed_channels(len(self._baseline))).tolist()


def fit(lesson: Lesson) -> Detector:
    rate_hz, baseline = lesson.rate_hz, lesson.rest.baseline
    envelope = is_envelope([burst.take for burst in lesson.bursts], baseline)
    mean, deviation = rest_statistics([activation_of(rest, rate_hz, baseline, envelope) for rest in lesson.rests()])
    timing, tick_s = Timing.for_gestures(LINK_S, lesson.limits), tick_of(rate_hz) / rate_hz

    # The takes end to end, with more than a linking window of silence after each.
    takes = [take for take in lesson.takes if take.label not in (EVERYDAY, SQUEEZE)]
    takes = takes[:: 1 + len(takes) // MAX_SEARCHED_TAKES]
    silence = np.zeros((round(2 * LINK_S / tick_s), len(baseline)))
    parts = [np.vstack([activation_of(t.samples - baseline, rate_hz, baseline, envelope), silence]) for t in takes]
    levels, ends = np.vstack(parts), np.cumsum([len(part) for part in parts])
    wanted = np.array([take.label != REST for take in takes])
    active = {
        k: (_share_window(rate_hz)((levels > mean + k * deviation).astype(float)) > ACTIVE_SHARE).T for k in FACTORS
    }

    def confusion(counts: Any) -> int:
        """Trajectories in rest, and repetitions with none or with several."""
        onsets = burst_spans(counts >= _needed_channels(len(baseline)), timing, tick_s)[:, 0]
        found = np.bincount(np.searchsorted(ends, onsets, "right"), minlength=len(takes))
        return int(found[~wanted].sum() + (found[wanted] != 1).sum())

    factors = np.full(len(baseline), common := _middle_of_best(lambda k: confusion(active[k].sum(axis=0))))
    counts = active[common].sum(axis=0)
    for channel in range(len(baseline)):
        others = counts - active[common][channel]
        errors = {k: (confusion(others + active[k][channel]), abs(k - common)) for k in FACTORS}
        factors[channel] = best = min(errors, key=errors.__getitem__)
        counts = others + active[best][channel]
    return Detector(mean, deviation, factors.astype(float), envelope, timing)


def _middle_of_best(error: Callable[[int], int]) -> int:
    errors = {k: error(k) for k in FACTORS}
    best = [k for k in FACTORS if errors[k] == min(errors.values())]
    return best[len(best) // 2]
