"""The default segmenter, whose limits every lesson already has."""

from __future__ import annotations

from gesture_recognizer.bursts import Lesson
from gesture_recognizer.cusum import BurstLimits

Detector = BurstLimits


def fit(lesson: Lesson) -> BurstLimits:
    return lesson.limits
