"""The box that the tool point stays in."""

from collections.abc import Iterator, Sequence

import numpy as np

from arm_control.limits import Binding, Inequalities, Situation, approach_s

# The tool stops this far inside, since no arm follows exactly.
STAND_OFF_M = 0.001
SIDES = ("x_min", "y_min", "z_min", "x_max", "y_max", "z_max")


class Workspace:
    def __init__(self, low: Sequence[float], high: Sequence[float], latency_s: float) -> None:
        self._outwards, self._sides = np.vstack([-np.eye(3), np.eye(3)]), np.array([*np.negative(low), *high])
        self._approach_s = approach_s(latency_s)

    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        posture = situation.posture
        room = np.maximum(self._sides - self._outwards @ posture.tool[:3, 3] - STAND_OFF_M, 0.0)
        rows = self._outwards @ posture.jacobian[:3]
        yield Inequalities(
            rows, room / self._approach_s, lambda row: Binding("workspace", "tool", SIDES[row]), slides=True
        )
