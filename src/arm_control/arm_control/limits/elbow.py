"""How an arm's firmware uses a seventh joint to follow a twist, learnt from what the joints are seen to do."""

import numpy as np

from arm_control.kinematics import Posture
from teleop_common.poses import norm
from teleop_common.signals import Array

# A radian of the tool's turning counts as 0.3 m.
WEIGHTS = np.repeat([1.0, 0.3], 3) ** 2
# A motion much shorter than this barely changes the estimate, so that encoder noise is not learnt.
FAINT_M = 3e-4
# Postures further apart than this were not seen one after the other, or a joint wrapped round between them.
UNSEEN_RAD = 0.2


class Elbow:
    def __init__(self, joints: int) -> None:
        self._last = np.full(joints, np.inf)
        # The matrix from a twist to the joint rates that the firmware adds to the minimum-norm solution.
        self._habit = np.zeros((joints, 6))

    def rates_of_twist(self, posture: Posture) -> Array:
        """Returns the joints x 6 matrix from a twist to the expected joint rates.

        Each call also learns from `posture`.
        """
        swinging, turned = posture.swings @ posture.swings.T, posture.angles - self._last
        if norm(turned) < UNSEEN_RAD:
            moved = posture.jacobian @ turned
            surprise, weighted = swinging @ (turned - self._habit @ moved), WEIGHTS * moved
            self._habit += np.outer(surprise, weighted / (weighted @ moved + FAINT_M**2))  # Broyden's update.
        self._last = posture.angles
        return posture.inverse + swinging @ self._habit
