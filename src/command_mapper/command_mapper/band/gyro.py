"""Detects slow disagreement between the band's orientation and its gyro. Sudden jumps are handled in jumps.py."""

import math

import numpy as np
from tf_transformations import quaternion_matrix

from teleop_common.poses import capped, norm, rotation_vector
from teleop_common.signals import Array, ImuSample

# The orientation is stuck once it has stayed within UNMOVED for STUCK_S while the gyro has shown a turn of TURNED. In
# real recordings the gyro never showed more than half of that.
UNMOVED, STUCK_S, TURNED = math.radians(0.5), 0.2, math.radians(4)
# A gyro at rest may read this much, in rad/s.
MOST_BIAS = math.radians(2)
# In a faster turn, or across a longer gap, errors in the samples' times outweigh any drift, so none is measured.
SLOW, LONGEST_GAP_S = math.radians(45), 0.05


class GyroCheck:
    """Compares each orientation with the gyro. Turns are rotation vectors in the world's frame."""

    def __init__(self) -> None:
        self._last: tuple[Array, float] | None = None
        # Since the orientation last moved: its own turn, the gyro's, and the time.
        self._moved: Array = np.zeros(3)
        self._shown: Array = np.zeros(3)
        self._unmoved_s = 0.0
        # Once set, this stays True until the orientation moves again.
        self.stuck = False
        # The turn of the last sample that the gyro did not show.
        self.drift: Array = np.zeros(3)

    def push(self, sample: ImuSample, stamp_s: float) -> None:
        rotation = quaternion_matrix(sample.orientation)[:3, :3]
        (before, before_s), self._last = self._last or (rotation, stamp_s), (rotation, stamp_s)
        elapsed_s, rate = stamp_s - before_s, math.hypot(*sample.angular_velocity)
        turn = np.array(rotation_vector(rotation.dot(before.T)))
        # A source without a gyro sends zeros, and has nothing to contradict it.
        comparable = 0 < rate < math.inf and 0 <= elapsed_s <= LONGEST_GAP_S
        shown = rotation.dot(sample.angular_velocity) * elapsed_s if comparable else turn
        self.drift = turn - shown if rate < SLOW else np.zeros(3)
        self._judge_stuck(turn, shown, elapsed_s * comparable)

    def _judge_stuck(self, turn: Array, shown: Array, elapsed_s: float) -> None:
        self._moved, self._shown, self._unmoved_s = self._moved + turn, self._shown + shown, self._unmoved_s + elapsed_s
        self._shown -= capped(self._shown, MOST_BIAS * elapsed_s)
        if norm(self._moved) > UNMOVED:
            self._moved, self._shown, self._unmoved_s, self.stuck = np.zeros(3), np.zeros(3), 0.0, False
        elif self._unmoved_s >= STUCK_S and norm(self._shown) > TURNED:
            self.stuck = True
