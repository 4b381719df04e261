"""The nearest activation trajectory by multidimensional DTW: AbdelMaseeh, Chen and Stashuk (2016), section II-E.

With the two things their discussion proposes: rejection by a normalised distance, and pruning.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method, Verdict, require_shape, verdict
from gesture_recognizer.segmenters.linking import rest_statistics
from gesture_recognizer.signal import dtw
from gesture_recognizer.signal.activation import activation_of, is_envelope, tick_of
from gesture_recognizer.signal.segments import Segment
from teleop_common.signals import Array

# A match is rejected from this many times the distance that nine in ten takes lie within of another.
REJECT_FACTOR = 1.6
# For a single take of each gesture, which tells nothing of how takes differ.
DEFAULT_LIMIT = 0.25
MAX_CALIBRATION_TAKES = 40
# So that rounding in a bound cannot discard a tie.
_SLACK = 1 + 1e-9


class Neighbours:
    def __init__(self, candidates: Sequence[Array]) -> None:
        self._candidates = candidates
        self._low, self._high = (np.array([end(c, axis=0) for c in candidates]).T.copy() for end in (np.min, np.max))

    def _lower_bounds(self, query: Array) -> Array:
        """A path pairs each row of the query with some row of a candidate, and those all lie in one box."""
        bounds = np.zeros(len(self._candidates))
        for row in query[:, :, None]:
            outside = np.minimum(np.maximum(row, self._low), self._high) - row
            bounds += np.sqrt(np.einsum("ij,ij->j", outside, outside))
        return bounds

    def nearest(self, query: Array) -> tuple[float, int]:
        """The distance and index that comparing with every candidate in full would give."""
        best, bounds = (math.inf, 0), self._lower_bounds(query)
        for index in np.argsort(bounds).tolist():
            if bounds[index] > best[0] * _SLACK:
                break
            best = min(best, (dtw.summed_distance(query, self._candidates[index], best[0] * _SLACK), index))
        return best


def _normalised(distance: float, a: Array, b: Array) -> float:
    """Against the size of the two, so that neither length nor effort counts."""
    return distance / float(np.linalg.norm(a, axis=1).sum() + np.linalg.norm(b, axis=1).sum() + 1e-30)


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    envelope: bool
    rest_mean: Array
    limit: float = DEFAULT_LIMIT
    trajectories: tuple[Array, ...] = ()
    # One for each trajectory.
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for trajectory, _ in zip(self.trajectories, self.names, strict=True):
            require_shape(trajectory, None, len(self.rest_mean))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.names)))

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self.trajectories)

    def trajectory(self, segment: Segment, baseline: Array) -> Array:
        rate_hz = segment.block.rate_hz
        levels = activation_of(segment.block.samples[: segment.offset] - baseline, rate_hz, baseline, self.envelope)
        first = min(segment.onset // tick_of(rate_hz), len(levels) - 1)
        return np.ascontiguousarray(levels[first:] / require_shape(self.rest_mean, len(baseline)))

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        query = self.trajectory(segment, baseline)
        distance, index = self._neighbours.nearest(query)
        ratio = _normalised(distance, query, self.trajectories[index]) / self.limit
        return verdict(self.names[index], 1 - ratio / 2, self.method.reject == "on")


def fit(lesson: Lesson) -> Classifier:
    baseline = lesson.rest.baseline
    envelope = is_envelope([burst.take for burst in lesson.bursts], baseline)
    mean, _ = rest_statistics([activation_of(rest, lesson.rate_hz, baseline, envelope) for rest in lesson.rests()])
    blank = Classifier(lesson.method, envelope, mean)
    names, segments = zip(*lesson.examples(), strict=True)
    trajectories = tuple(blank.trajectory(segment, baseline) for segment in segments)

    usual = []
    for n in range(0, len(lesson.bursts), 1 + len(lesson.bursts) // MAX_CALIBRATION_TAKES):
        if peers := [t for m, t in enumerate(trajectories) if m != n and names[m] == names[n]]:
            distance, index = Neighbours(peers).nearest(trajectories[n])
            usual.append(_normalised(distance, trajectories[n], peers[index]))
    limit = max(REJECT_FACTOR * float(np.quantile(usual, 0.9)), 1e-3) if usual else DEFAULT_LIMIT
    return replace(blank, limit=limit, trajectories=trajectories, names=names)
