"""Whether the arm can bring its tool to a pose, and whether there is room for it there."""

from collections.abc import Sequence

import numpy as np

from arm_control.clearance import Clearance
from arm_control.clearance.balls import Balls, Body
from arm_control.clearance.obstacles import Obstacles
from arm_control.kinematics import Posture, damped_inverse, posture_of
from arm_control.limits.guard import STAND_OFF_M
from arm_control.limits.singularity import MIN_DEXTERITY
from arm_control.model import Arm
from arm_control.solids import Solid
from scene_perception.box import inverse_of, placed
from scene_perception.depth import Mask
from teleop_common.poses import capped, pose_error
from teleop_common.signals import Array

# The search for a posture takes at most so many steps, each of at most this many radians, with this damping.
STEPS, STEP_RAD, DAMPING = 20, 0.6, 0.02
# A pose is reached within these. An arm of five joints cannot turn its tool every way.
REACHED_M, REACHED_RAD = 0.003, 0.2


class Reach:
    def __init__(
        self, arm: Arm, workspace: tuple[Sequence[float], Sequence[float]], obstacles: Sequence[Solid]
    ) -> None:
        self._arm, self._workspace, self._obstacles = arm, np.array(workspace), obstacles
        self._clearance, self._body = Clearance(arm, obstacles), Body(arm)
        self._balls, self._home = Balls(self._body), posture_of(arm, arm.home)

    def has_room(self, tools: Array, closure: float, seen: Sequence[Solid]) -> Mask:
        """For each pose: whether it is in the workspace, with the hand clear of obstacles and of what was seen."""
        of_hand, solids = self._balls.links == len(self._arm.joints), [*self._obstacles, *seen]
        centres = self._balls.centres(self._body.ends(self._home, closure)).T[of_hand]
        local = placed(inverse_of(self._home.tool), centres)
        balls = local @ tools[:, :3, :3].transpose(0, 2, 1) + tools[:, None, :3, 3]
        gaps = Obstacles(solids).measure(balls.reshape(-1, 3).T).lengths - [[solid.margin] for solid in solids]
        clear = gaps.min(axis=0).reshape(len(tools), -1) > self._balls.radii[of_hand] + STAND_OFF_M
        return clear.all(axis=1) & self.inside(tools[:, :3, 3])

    def inside(self, points: Array) -> Mask:
        return ((self._workspace[0] <= points) & (points <= self._workspace[1])).all(axis=1)

    def reaches(self, tool: Array, closure: float, posture: Posture) -> bool:
        """By moving on from this posture, to one that the bridge's limits allow."""
        arm = self._arm
        for _ in range(STEPS):
            error = pose_error(posture.tool, tool)
            if np.linalg.norm(error[:3]) < REACHED_M and np.linalg.norm(error[3:]) < REACHED_RAD:
                gaps = self._clearance.sizes(posture, closure)
                return posture.dexterity > MIN_DEXTERITY and bool(gaps.min(initial=1.0) > 0)
            inverse = damped_inverse(posture.jacobian, DAMPING) if len(arm.joints) >= 6 else posture.inverse
            posture = posture_of(arm, np.clip(posture.angles + capped(inverse @ error, STEP_RAD), arm.lower, arm.upper))
        return False
