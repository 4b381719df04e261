"""Every link and the gripper keep clear of the obstacles, and of the arm itself."""

import math
from collections.abc import Iterator

import numpy as np

from arm_control.clearance import Clearance
from arm_control.kinematics import Posture, cross
from arm_control.limits import Binding, Inequalities, Situation, approach_s

# At its actual speed, every part would need at least this long to reach a margin.
LEAST_TIME_S = 0.6
# The guard looks this much further than the arm's present speed calls for, which leaves room for it to speed up.
SIGHT_M = 0.08
# Straight motion stops this far short of a margin. A turn may go nearer, or the least wobble would block a roll there.
STAND_OFF_M, TURNING_STAND_OFF_M = 0.006, 0.002
# Firmware that chooses where the elbow goes may swing it, unforeseen, by this share of the joints' speed.
SWING = 0.4
# Below this joint speed, in rad/s, no allowance is made for that swing. The arm can then try a way out slowly, and the
# elbow's real motion can be measured.
CRAWL = 0.03
# A finger that comes no more than this much nearer is moving along a margin, and not into it.
ALONG_M = 0.00125
# A change of closure smaller than this moves no finger by ALONG_M.
AT_GOAL = 0.005


class Guard:
    def __init__(self, clearance: Clearance, latency_s: float, elbow_unknown: bool) -> None:
        self.clearance, self._elbow_unknown = clearance, elbow_unknown
        self._approach_s = approach_s(latency_s, LEAST_TIME_S)

    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        posture = situation.posture
        sight_m = SIGHT_M + self._approach_s * _fastest_part(situation)
        if not (gaps := self.clearance.gaps(posture, situation.closure, sight_m)):
            return
        # A link that is already too near may come no nearer. Each link is covered by balls, and any of them may come as
        # near as the nearest one is.
        most, for_turning = (
            (gaps.sizes - np.minimum(gaps.least_of_link, stand_off)) / self._approach_s
            for stand_off in (STAND_OFF_M, TURNING_STAND_OFF_M)
        )

        def binding(row: int) -> Binding:
            return self._binding(gaps.pairs[row])

        yield Inequalities(gaps.closing, most, binding, slides=True, most_for_turning=for_turning)
        if self._elbow_unknown:
            doubt = SWING * np.abs(gaps.closing @ posture.swings).sum(axis=1)
            waived = doubt * CRAWL
            yield Inequalities(
                gaps.closing, most + waived, binding, slides=True, doubt=doubt, most_for_turning=for_turning + waived
            )

    def holds_gripper(self, posture: Posture, closure: float, goal: float) -> Binding | None:
        """Returns the limit that a finger would break on the way from `closure` to `goal`, if any."""
        if abs(goal - closure) < AT_GOAL:
            return None
        if (after := self.clearance.sizes(posture, goal)).min(initial=0.0) >= 0:
            return None
        blocked = np.flatnonzero((after < 0) & (after < self.clearance.sizes(posture, closure) - ALONG_M))
        return self._binding(blocked[0]) if len(blocked) else None

    def _binding(self, pair: int) -> Binding:
        return Binding("guard", *self.clearance.names(pair))


def _fastest_part(situation: Situation) -> float:
    """Returns the highest speed of any joint or the fingertips, in m/s, at the joint rates that were last sent."""
    posture, gripper = situation.posture, situation.posture.arm.gripper
    places, turning = (
        posture.frames[1:, :3, 3],
        np.cumsum(posture.frames[1:, :3, 2] * situation.last_rates[:, None], axis=0),
    )
    end = (posture.tool @ gripper.tips if gripper else posture.tool)[:3, 3]
    # Each link adds its own turning to the velocity of the joint that it starts from.
    velocities = np.cumsum(cross(turning, np.concatenate([places[1:], [end]]) - places), axis=0)
    return math.sqrt((velocities * velocities).sum(axis=1).max())
