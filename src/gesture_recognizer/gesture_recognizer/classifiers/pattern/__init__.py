"""Windowed pattern classification: Shin (2016), chapter II, and Ortes, Karabulut and Arslan (2018)."""

import importlib
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from gesture_recognizer.classifiers.pattern import bands, models
from gesture_recognizer.classifiers.pattern.filters import filtered
from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method, Verdict, verdict
from gesture_recognizer.signal.features import Extractor, windows_of
from gesture_recognizer.signal.segments import Segment
from teleop_common.errors import InputError
from teleop_common.signals import UNKNOWN, Array


def vectors(segment: Segment, baseline: Array, method: Method, rest_level: float) -> Array:
    """A row of features for each window of the burst. The filters settle in the signal before it."""
    rate_hz, window_s = segment.block.rate_hz, method.window_ms / 1000
    samples = filtered(segment.block.samples - baseline, rate_hz, method.notch_hz, method.low_hz, method.high_hz)
    shortfall_s = max(0.0, window_s - segment.duration_s)
    windows = windows_of(samples[segment.around(shortfall_s / 2)], rate_hz, window_s, method.hop_ms / 1000)
    extract = Extractor("tdar6" if method.features == "own" else method.features, rate_hz, rest_level, method.threshold)
    if method.bands == "none":
        return extract(windows).reshape(len(windows), -1)
    split = bands.decomposed(windows, method.bands)
    return np.hstack([part.reshape(len(windows), -1) for part in (extract(split), bands.relative_energy(split))])


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    labels: tuple[str, ...]
    rest_level: float
    # Features, less the centre and times the projection, are what the model takes. Without reduction it is a vector.
    centre: Array
    projection: Array
    weights: tuple[Array, ...]

    def votes(self, segment: Segment, baseline: Array) -> list[str]:
        """Each window's label."""
        points = models.projected(
            vectors(segment, baseline, self.method, self.rest_level), self.centre, self.projection
        )
        chances = models.POSTERIORS[self.method.model](points, *self.weights)
        least = self.method.min_posterior if self.method.reject == "on" else 0.0
        return [self.labels[row.argmax()] if row.max() >= least else UNKNOWN for row in chances]

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        return self.elect(self.votes(segment, baseline))

    def elect(self, votes: list[str]) -> Verdict:
        return elect(votes, self.method.reject == "on")


def elect(votes: list[str], reject: bool) -> Verdict:
    """A gesture needs over half of the votes, rejected windows included."""
    label, count = max(Counter(votes).items(), key=lambda entry: (entry[0] != UNKNOWN, entry[1]))
    if label == UNKNOWN:
        return Verdict(UNKNOWN, 0.0, UNKNOWN)
    return verdict(label, count / (len(votes) + 0.01), reject)


def prepare() -> Any:
    """scikit-learn is slow to import, and only training needs it."""
    return importlib.import_module("gesture_recognizer.classifiers.pattern.fitting")


def fit(lesson: Lesson) -> Classifier:
    method, rest, fitting = lesson.method, lesson.rest, prepare()
    examples = [(name, vectors(segment, rest.baseline, method, rest.level)) for name, segment in lesson.examples()]
    labels = tuple(sorted({name for name, _ in examples}))
    points = np.vstack([rows for _, rows in examples])
    targets = np.concatenate([np.full(len(rows), labels.index(name)) for name, rows in examples])
    if len(labels) < 2:
        raise InputError("the method pattern needs at least two gestures to tell apart")
    if (counts := np.bincount(targets)).min() < 2:
        raise InputError(f"the takes of {labels[counts.argmin()]!r} fill only one window; record more, or shorten it")
    centre, projection = fitting.reduction(points, targets, method.reduction)
    weights = fitting.FITS[method.model](models.projected(points, centre, projection), targets)
    return Classifier(method, labels, rest.level, centre, projection, tuple(np.array(w, float) for w in weights))
