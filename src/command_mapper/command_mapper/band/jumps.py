"""Orientations that the gyro does not bear out. A real band now and then sends an old sample again."""

import math
from collections import deque
from enum import Enum, auto
from operator import mul

from teleop_common.signals import ImuSample

# Beyond what the gyro explains. Real streams stay within a degree; the margin is for lost samples.
SLACK = math.radians(10)
# The same for a sample that is exactly one of the last few.
REPEAT_SLACK = math.radians(2)
REMEMBERED = 25
# Stamps may be those of arrival, in bursts, so the time between two samples is known only to about this.
JITTER_S = 0.03
# While samples are lost, the forearm may speed up and slow down again unseen, at up to this, in rad/s².
ACCELERATION = 100.0
# More in a row than this is no stray sample.
MAX_WITHHELD = 3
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
        # The last sample's stamp and rate, withheld or not; and how far it may have turned since the last sound one.
        self._stamp_s, self._rate, self._reach = -math.inf, 0.0, 0.0
        self._withheld = 0

    def judge(self, sample: ImuSample, stamp_s: float) -> Turn:
        verdict, gap_s, before = Turn.SOUND, abs(stamp_s - self._stamp_s), self._rate
        self._stamp_s, self._rate = stamp_s, math.hypot(*sample.angular_velocity)
        if gap_s < PAUSE_S:
            rate = max(before, self._rate)
            self._reach += rate * gap_s + ACCELERATION * gap_s**2 / 4
            excess = _angle(self._recent[-1], sample) - self._reach - rate * JITTER_S
            if excess > SLACK or (excess > REPEAT_SLACK and sample in self._recent):
                self._withheld += 1
                if self._withheld <= MAX_WITHHELD:
                    return Turn.STRAY
                # A source without a gyro has nothing to contradict it.
                verdict = Turn.BROKEN if rate else Turn.SOUND
        self._recent.append(sample)
        self._reach, self._withheld = 0.0, 0
        return verdict


def _angle(a: ImuSample, b: ImuSample) -> float:
    cosine = sum(map(mul, a.orientation, b.orientation))
    return 2 * math.acos(min(1.0, abs(cosine) / math.hypot(*a.orientation) / math.hypot(*b.orientation)))
