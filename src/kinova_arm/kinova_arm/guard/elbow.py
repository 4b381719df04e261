"""How the arm's firmware spends a seventh joint, learnt from what the joints are seen to do."""

import math

import numpy as np

from kinova_arm.kinematics import Posture
from teleop_common.signals import Array

# A radian of the tool's turning counts as this many metres.
_WEIGHTS = np.repeat([1.0, 0.3], 3) ** 2
# A motion much shorter than this teaches little, so that the encoders' noise does not.
FAINT_M = 3e-4
# Postures further apart than this were not seen one after the other, or a joint wrapped round between them.
UNSEEN_RAD = 0.2


class Elbow:
    def __init__(self, joints: int) -> None:
        self._each, self._last = np.eye(joints), np.full(joints, np.inf)
        # What the firmware adds to the least joint motion, for a twist.
        self._habit = np.zeros((joints, 6))

    def observe(self, posture: Posture) -> tuple[Array, Array]:
        """The joints' rates to expect for a twist, and the projection onto joint motion that leaves the tool still."""
        least = posture.inverse
        if len(self._each) <= 6:
            return least, np.zeros((len(self._each), 1))
        swing, turned = self._each - least.dot(posture.jacobian), posture.angles - self._last
        if math.hypot(*turned.tolist()) < UNSEEN_RAD:
            moved = posture.jacobian.dot(turned)
            surprise, weighted = swing.dot(turned - self._habit.dot(moved)), _WEIGHTS * moved
            self._habit += surprise[:, None] * (weighted / (weighted.dot(moved) + FAINT_M**2))  # Broyden's update.
        self._last = posture.angles
        return least + swing.dot(self._habit), swing
