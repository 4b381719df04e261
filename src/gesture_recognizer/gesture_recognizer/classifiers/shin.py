"""Sequence-based classification: Shin (2016), section 3.2.2, with the rejection of his chapter IV."""

from dataclasses import dataclass, replace

import numpy as np

from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method, Verdict, require_shape, verdict
from gesture_recognizer.signal import dtw
from gesture_recognizer.signal.features import Extractor, windows_of
from gesture_recognizer.signal.segments import Segment
from teleop_common.signals import Array

WINDOW_S, HOP_S = 0.05, 0.025
MARGIN_S = 0.1


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    rest_level: float
    labels: tuple[str, ...] = ()
    # Z-scored, a row a window.
    templates: tuple[Array, ...] = ()

    def series(self, segment: Segment, baseline: Array) -> Array:
        """Each feature is z-scored over the segment and all its channels, which keeps the pattern round the arm."""
        rate_hz, method = segment.block.rate_hz, self.method
        names = "td7" if method.features == "own" else method.features
        windows = windows_of(segment.block.samples[segment.around(MARGIN_S)] - baseline, rate_hz, WINDOW_S, HOP_S)
        values = Extractor(names, rate_hz, self.rest_level, method.threshold)(windows)
        scored = (values - values.mean(axis=(0, 1))) / (values.std(axis=(0, 1)) + 1e-30)
        return np.ascontiguousarray(scored.reshape(len(scored), -1))

    def _similarity(self, series: Array, template: Array) -> float:
        """The distance is put on the correlation's scale, by the relation the two have for z-scores."""
        require_shape(template, None, series.shape[1])
        rows, columns = dtw.path(series, template, penalty=0.0)
        if self.method.similarity == "dtw":
            return 1 - (dtw.summed_distance(series, template) / len(rows)) ** 2 / series.shape[1] / 2
        a, b = (part - part.mean() for part in (series[rows].ravel(), template[columns].ravel()))
        return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-30))

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        series = self.series(segment, baseline)
        scores = [self._similarity(series, template) for template in self.templates]
        score, label = max(zip(scores, self.labels, strict=True))
        return verdict(label, score, self.method.reject == "on")


def fit(lesson: Lesson) -> Classifier:
    blank = Classifier(lesson.method, lesson.rest.level)
    groups: dict[str, tuple[list[Array], list[float]]] = {}
    for burst, weight in zip(lesson.bursts, lesson.weights, strict=True):
        takes, weights = groups.setdefault(burst.take.label, ([], []))
        takes.append(blank.series(burst.segment, lesson.rest.baseline))
        weights.append(weight)
    labels = tuple(sorted(groups))
    return replace(blank, labels=labels, templates=tuple(dtw.average(*groups[label], penalty=0.0) for label in labels))
