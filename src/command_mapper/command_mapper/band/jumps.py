"""Filters out orientations that the gyro contradicts. A real band now and then sends an old sample again."""

import math
from collections import deque
from enum import Enum, auto
from operator import mul

from teleop_common.signals import ImuSample

# The turn allowed beyond what the gyro explains. Real streams stay within a degree; the rest is for lost samples.
SLACK = math.radians(10)
# A sample that equals a remembered one, and is this far from the last, is a repeat whatever the gyro says.
REPEAT_SLACK = math.radians(2)
REMEMBERED = 25
# Stamps may be those of arrival, in bursts, so the time between two samples is known only to about this.
JITTER_S = 0.03
# While samples are lost, the forearm may speed up and slow down again unseen, at up to this, in rad/s².
ACCELERATION = 100.0
# If more samples in a row than this are withheld, they are not strays: the orientation has really jumped.
MAX_WITHHELD = 3
# How many earlier samples remain to compare with, after the most have been withheld. More of them ride out longer
# bursts, but let a larger jump pass in a quick turn.
ANCHORS = 3
# After this long unheard, the forearm may be anywhere.
PAUSE_S = 0.25


class Turn(Enum):
    SOUND = auto()
    # Leave this sample out.
    STRAY = auto()
    # The orientation has jumped for good, so no tilt can be measured across it.
    BROKEN = auto()


class JumpFilter:
    def __init__(self) -> None:
        self._recent: deque[ImuSample] = deque(maxlen=REMEMBERED)
        # The last few samples' stamps and rates, with the sample unless it was withheld.
        self._heard: deque[tuple[float, float, ImuSample | None]] = deque(maxlen=ANCHORS + MAX_WITHHELD)
        self._withheld = 0

    def judge(self, sample: ImuSample, stamp_s: float) -> Turn:
        verdict, rate = Turn.SOUND, math.hypot(*sample.angular_velocity)
        if self._heard and abs(stamp_s - self._heard[-1][0]) < PAUSE_S and not self._follows(sample, stamp_s, rate):
            self._withheld += 1
            if self._withheld <= MAX_WITHHELD:
                self._heard.append((stamp_s, rate, None))
                return Turn.STRAY
            # A source without a gyro has nothing to contradict it.
            verdict = Turn.BROKEN if rate else Turn.SOUND
            self._heard.clear()
        self._recent.append(sample)
        self._heard.append((stamp_s, rate, sample))
        self._withheld = 0
        return verdict

    def _follows(self, sample: ImuSample, stamp_s: float, rate: float) -> bool:
        """Whether the sample can follow from any of the last few. The very last may have been late, or a repeat."""
        if _angle(self._recent[-1], sample) > REPEAT_SLACK and sample in self._recent:
            return False
        gap_s, after_s = 0.0, stamp_s
        for earlier_s, its_rate, earlier in reversed(self._heard):
            rate, gap_s, after_s = max(rate, its_rate), max(gap_s, abs(after_s - earlier_s)), earlier_s
            reach = rate * (abs(stamp_s - earlier_s) + JITTER_S) + ACCELERATION * gap_s**2 / 4
            if earlier and _angle(earlier, sample) <= reach + SLACK:
                return True
        return False


def _angle(a: ImuSample, b: ImuSample) -> float:
    cosine = sum(map(mul, a.orientation, b.orientation))
    return 2 * math.acos(min(1.0, abs(cosine) / math.hypot(*a.orientation) / math.hypot(*b.orientation)))
