"""Each joint keeps a margin from the ends of its range."""

from collections.abc import Iterator

import numpy as np

from arm_control.limits import Binding, Inequalities, Situation, approach_s
from arm_control.model import Arm


class JointRange:
    def __init__(self, arm: Arm, margin: float, latency_s: float) -> None:
        each, ends = np.eye(len(arm.joints)), np.concatenate([-arm.lower, arm.upper])
        # A joint that turns without end has no row.
        limited = np.flatnonzero(np.isfinite(ends))
        self._rows, self._ends = np.vstack([-each, each])[limited], ends[limited] - margin
        self._bindings = [Binding("joint_limit", arm.joints[n % len(each)].name) for n in limited]
        self._approach_s = approach_s(latency_s)

    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        room = np.maximum(self._ends - self._rows @ situation.posture.angles, 0.0)
        yield Inequalities(self._rows, room / self._approach_s, self._bindings.__getitem__, tilts=True)
