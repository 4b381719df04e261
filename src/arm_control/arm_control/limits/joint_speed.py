"""No joint turns faster than the arm allows."""

from collections.abc import Iterator

import numpy as np

from arm_control.limits import Binding, Inequalities, Situation
from arm_control.model import Arm


class JointSpeed:
    def __init__(self, arm: Arm) -> None:
        each = np.eye(len(arm.joints))
        self._rows, self._most = np.vstack([each, -each]), np.full(2 * len(each), arm.max_joint_speed)
        self._bindings = [Binding("joint_speed", joint.name) for joint in arm.joints] * 2

    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        yield Inequalities(self._rows, self._most, self._bindings.__getitem__)
        # While the arm follows one twist, its joint rates change with its posture. So check the posture ahead too.
        if situation.held_s and np.abs(situation.last_rates).max() > self._most[0] / 2:
            yield Inequalities(situation.rows_ahead(self._rows), self._most, self._bindings.__getitem__)
