"""Everything known about one operator."""

from __future__ import annotations

from dataclasses import dataclass

from gesture_recognizer.classifier import TemplateClassifier, Verdict, describe
from gesture_recognizer.cusum import BurstLimits, CusumSegmenter, Segment
from gesture_recognizer.squeeze import SqueezeModel
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE, Array, Take, same_rate

METHODS = ("default",)


@dataclass(frozen=True, eq=False)
class Profile:
    rate_hz: float
    # Each channel's mean at rest.
    baseline: Array
    limits: BurstLimits
    classifier: TemplateClassifier
    squeeze: SqueezeModel
    # The takes as they were recorded, one group for each time the band was put on, oldest first.
    wearings: tuple[tuple[Take, ...], ...]

    @property
    def channels(self) -> int:
        return len(self.baseline)

    @property
    def gestures(self) -> tuple[str, ...]:
        return tuple(label for label in self.classifier.labels if label != SQUEEZE)

    def check_fits(self, what: object, rate_hz: float, channels: int) -> None:
        if channels != self.channels:
            raise InputError(f"{what} has {channels} channels, but the profile was made for {self.channels}")
        if not same_rate(rate_hz, self.rate_hz):
            raise InputError(f"{what} has a rate of {rate_hz:g} Hz, but the profile was made for {self.rate_hz:g} Hz")

    def segmenter(self) -> CusumSegmenter:
        return CusumSegmenter(self.limits, self.rate_hz, self.baseline)

    def classify(self, segment: Segment) -> Verdict:
        return self.classifier.classify(describe(segment, self.baseline))
