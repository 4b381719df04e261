"""The default classifier, fitted to a lesson."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gesture_recognizer import classifier, features
from gesture_recognizer.bursts import Burst, Lesson
from gesture_recognizer.segments import Segment
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE

NUDGE_S = 1.0

Classifier = classifier.TemplateClassifier


def as_nudge(burst: Burst) -> Segment:
    """A gesture as it is, but a squeeze with its middle cut out: only a short one can be mistaken for a gesture."""
    segment, block = burst.segment, burst.segment.block
    half = int(NUDGE_S * block.rate_hz / 2)
    excess = segment.offset - segment.onset - 2 * half
    if burst.take.label != SQUEEZE or excess <= 0:
        return segment
    samples = np.delete(block.samples, np.s_[segment.onset + half : segment.offset - half], axis=0)
    return Segment(replace(block, samples=samples), segment.onset, segment.offset - excess)


def fit(lesson: Lesson) -> classifier.TemplateClassifier:
    baseline = lesson.rest.baseline
    if len(baseline) > features.MAX_CHANNELS:
        raise InputError(
            f"the takes have {len(baseline)} channels; the default method takes up to {features.MAX_CHANNELS} "
            "channels, and the others any number"
        )
    examples = [
        replace(classifier.describe(as_nudge(burst), baseline), label=burst.take.label, weight=weight)
        for burst, weight in zip(lesson.bursts, lesson.weights, strict=True)
    ]
    return classifier.fit(examples).with_negatives([classifier.describe(s, baseline) for s in lesson.negatives])
