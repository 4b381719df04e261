"""Everything known about one operator."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from emg_acquisition.conditioning import NO_LIMIT, Conditioning
from gesture_recognizer.method import Classifier, Detector, Method, Verdict
from gesture_recognizer.postures import HeldPosture, SqueezeModel
from gesture_recognizer.segmenters import cusum
from gesture_recognizer.signal.segments import Segment, Segmenter
from gesture_recognizer.signal.statistics import MAX_CHANNELS
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, MYO_CHANNELS, MYO_RATE_HZ, SQUEEZE, UNKNOWN, Array, Take, same_rate

UNREACHABLE = 1e15


@dataclass(frozen=True, eq=False)
class Profile:
    method: Method
    rate_hz: float
    # Each channel's mean at rest.
    baseline: Array
    detector: Detector
    classifier: Classifier
    squeeze: SqueezeModel
    # The takes as they were recorded, one group for each time the band was put on, oldest first.
    wearings: tuple[tuple[Take, ...], ...]
    # The one that turns the tool and the one that works the gripper; or none.
    postures: tuple[HeldPosture, ...] = ()
    # All above but the takes is of the signal after this.
    conditioning: Conditioning = field(default_factory=Conditioning)

    def __post_init__(self) -> None:
        if self.postures and (len(self.postures) != 2 or any(each.model.blind for each in self.postures)):
            raise ValueError("its postures are incomplete")
        if len(self.conditioning.lively) not in (0, self.channels):
            raise ValueError("its conditioning is for other channels")

    @property
    def channels(self) -> int:
        return len(self.baseline)

    @property
    def gestures(self) -> tuple[str, ...]:
        return tuple(label for label in self.classifier.labels if label not in (SQUEEZE, EVERYDAY))

    @property
    def trained(self) -> bool:
        """False only for `blank_profile`. A trained profile may have a clutch and no gestures."""
        return bool(self.wearings)

    @property
    def everyday_s(self) -> float:
        """How much everyday activity it has learnt from, over all its wearings."""
        takes = (take for takes in self.wearings for take in takes)
        return sum(len(take.samples) for take in takes if take.label == EVERYDAY) / self.rate_hz

    @property
    def clutch_warning(self) -> str:
        """What whoever drives with this profile must know; empty if its clutch can tell a squeeze."""
        if not (self.squeeze.blind and self.trained):
            return ""
        too_wide = self.channels > MAX_CHANNELS
        cause = f"more than {MAX_CHANNELS} channels" if too_wide else f"no usable takes labelled {SQUEEZE!r}"
        return (
            f"this profile has {cause}, so its clutch goes by force alone: any effort that lasts "
            f"{self.squeeze.hold_s:.1f} s engages it, everyday activity included, and any force keeps it engaged"
            + ("" if too_wide else ". Add squeeze takes, or train again, before driving a real arm")
        )

    def check_fits(self, what: object, rate_hz: float, channels: int) -> None:
        if channels != self.channels:
            raise InputError(f"{what} has {channels} channels, but the profile was made for {self.channels}")
        if not same_rate(rate_hz, self.rate_hz):
            raise InputError(f"{what} has a rate of {rate_hz:g} Hz, but the profile was made for {self.rate_hz:g} Hz")

    def segmenter(self) -> Segmenter:
        return self.detector.start(self.rate_hz, self.baseline)

    def classify(self, segment: Segment) -> Verdict:
        return self.classifier.judge(segment, self.baseline)

    def listener(self) -> Callable[[Segment], Verdict]:
        """`classify` for one stream's bursts, in order. A method may learn from them; the profile never changes.

        A plug-in that was loaded from a file is fitted here, which may raise InputError.
        """
        follower = getattr(self.classifier, "follower", lambda: self.classifier)()
        return lambda segment: follower.judge(segment, self.baseline)


class _Untaught:
    labels: tuple[str, ...] = ()

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        return Verdict(UNKNOWN, 0.0, UNKNOWN)


# Whatever its method, a profile without gestures has these. They catch no burst, and know none.
NO_DETECTOR = cusum.Detector(1.0, UNREACHABLE, 1.0, 1.0)
NO_CLASSIFIER = _Untaught()


def blank_profile(rate_hz: float = MYO_RATE_HZ, channels: int = MYO_CHANNELS) -> Profile:
    """For someone who has yet to train: no gesture is caught, and no squeeze engages the clutch."""
    nothing = np.empty((0, 0))
    clutch = SqueezeModel(UNREACHABLE, UNREACHABLE, 1.0, nothing, nothing, nothing)
    unknown = Conditioning(saturation_level=NO_LIMIT)
    return Profile(Method(), rate_hz, np.zeros(channels), NO_DETECTOR, NO_CLASSIFIER, clutch, (), (), unknown)
