"""A plug-in as a classifier. What is stored is the bursts that it learnt from, and it is fitted to them again."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from gesture_recognizer import plugins
from gesture_recognizer.classifiers import pattern
from gesture_recognizer.classifiers.default import as_nudge
from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method, Verdict, require_shape, verdict
from gesture_recognizer.signal.segments import Segment
from gesture_recognizer.signal.statistics import standardising
from teleop_common.errors import InputError
from teleop_common.signals import UNKNOWN, Array, EmgBlock

# Each of the two kinds below is fitted as it is made. Segments come to them with their baseline removed.


class _OfBursts:
    def __init__(self, plugin: Any, taught: "Classifier", segments: Sequence[Segment]) -> None:
        self._plugin, self._labels, self._reject = plugin, taught.labels, taught.method.reject == "on"
        plugin.fit([self._burst(segment) for segment in segments], list(taught.names), taught.rate_hz)

    def _burst(self, segment: Segment) -> Array:
        """A copy, which the plug-in may change."""
        return segment.block.samples[segment.around(0.0)].copy()

    def judge(self, segment: Segment) -> Verdict:
        label, confidence = self._plugin.judge(self._burst(segment))
        if label not in (*self._labels, UNKNOWN) or not math.isfinite(confidence):
            raise ValueError(f"it answered {label!r:.40} and {confidence}, not a label that it was taught and a number")
        return Verdict(UNKNOWN, 0.0, UNKNOWN) if label == UNKNOWN else verdict(str(label), confidence, self._reject)


class _OfWindows:
    def __init__(self, estimator: Any, taught: "Classifier", segments: Sequence[Segment]) -> None:
        self._estimator, self._labels, self._reject = estimator, taught.labels, taught.method.reject == "on"
        self._least = taught.method.min_posterior if self._reject else 0.0
        self._features: Callable[[Segment], Array] = partial(
            pattern.vectors, baseline=np.zeros(1), method=taught.method, rest_level=taught.rest_level
        )
        if len(self._labels) < 2:
            raise InputError("an estimator needs at least two gestures to tell apart")
        rows = [self._features(segment) for segment in segments]
        targets = np.repeat([self._labels.index(name) for name in taught.names], [len(each) for each in rows])
        self._centre, self._scale = standardising(points := np.vstack(rows))
        estimator.fit((points - self._centre) * self._scale, targets)
        if type(estimator).__module__.startswith("sklearn.") and not hasattr(estimator, "classes_"):
            raise ValueError("it is no classifier")
        if self._least and not hasattr(estimator, "predict_proba"):
            raise ValueError("min_posterior needs predict_proba, which it lacks")

    def judge(self, segment: Segment) -> Verdict:
        points = (self._features(segment) - self._centre) * self._scale
        targets = np.ravel(self._estimator.predict(points)).tolist()
        if len(targets) != len(points) or not set(targets) <= set(range(len(self._labels))):
            raise ValueError(f"it predicted {targets!r:.60}, not one of its classes for each window")
        sure = np.max(self._estimator.predict_proba(points), axis=1) >= self._least if self._least else True
        votes = np.where(sure, [self._labels[int(target)] for target in targets], UNKNOWN)
        return pattern.elect(votes.tolist(), self._reject)


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    rate_hz: float
    rest_level: float
    # For each example: its label, its samples without the baseline, and a row with its burst's onset and offset.
    names: tuple[str, ...]
    signals: tuple[Array, ...]
    spans: Array

    def __post_init__(self) -> None:
        for signal, (onset, offset) in zip(self.signals, require_shape(self.spans, len(self.names), 2), strict=True):
            if not 0 <= onset < min(offset, len(require_shape(signal, None, self.signals[0].shape[-1]))):
                raise ValueError("a burst lies outside its signal")

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.names)))

    @cached_property
    def _fitted(self) -> _OfBursts | _OfWindows:
        spans = self.spans.astype(int).tolist()
        segments = [Segment(EmgBlock(0, s, self.rate_hz), *span) for s, span in zip(self.signals, spans, strict=True)]
        plugin = self.method.plugin()
        with plugins.blaming(self.method.name, "to learn"):
            fitted = (_OfBursts if plugins.takes_bursts(plugin) else _OfWindows)(plugin, self, segments)
            fitted.judge(segments[0])  # One that cannot answer must fail now, not while driving.
        return fitted

    def follower(self) -> "Classifier":
        """Fits it now, so that no burst waits for that."""
        self._fitted  # noqa: B018
        return self

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        block = EmgBlock(0, segment.block.samples - baseline, self.rate_hz)
        with plugins.blaming(self.method.name, "to classify"):
            return self._fitted.judge(Segment(block, segment.onset, segment.offset))


def fit(lesson: Lesson) -> Classifier:
    """Squeezes are shortened, or their windows would outnumber all the gestures'."""
    bursts = [replace(burst, segment=as_nudge(burst)) for burst in lesson.bursts]
    names, segments = zip(*replace(lesson, bursts=bursts).examples(), strict=True)
    signals = tuple(segment.block.samples - lesson.rest.baseline for segment in segments)
    spans = np.array([(segment.onset, segment.offset) for segment in segments], float)
    return Classifier(lesson.method, lesson.rate_hz, lesson.rest.level, names, signals, spans).follower()
