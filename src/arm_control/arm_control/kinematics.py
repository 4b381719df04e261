"""Where the tool is, and how the joints must move for it to follow a twist. All in the base frame."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from arm_control.model import Arm
from teleop_common.poses import pose_values
from teleop_common.signals import Array

# Keeps the joints' rates finite at a singularity. It is too small to matter where the limits let the arm go.
DAMPING = 0.002
# From the nine products of two vectors' parts to their cross product. numpy's own is slow for short arrays.
CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(9, 3)


def cross(a: Array, b: Array) -> Array:
    """Of each row of `a` with the same row of `b`."""
    return (a[:, :, None] * b[:, None]).reshape(-1, 9) @ CROSS


def damped_inverse(matrix: Array, damping: float = DAMPING) -> Array:
    return np.asarray(np.linalg.solve(matrix @ matrix.T + damping**2 * np.eye(len(matrix)), matrix).T, dtype=float)


@dataclass(frozen=True, eq=False)
class Posture:
    arm: Arm
    angles: Array
    # The base's frame, and then each link's.
    frames: Array
    # The tool's frame, 4 x 4.
    tool: Array

    @cached_property
    def pose(self) -> list[float]:
        """The tool's position and quaternion."""
        return pose_values(self.tool).tolist()

    def pose_of(self, frame: str) -> Array:
        """Of one of the arm's named frames, 4 x 4."""
        link, pose = self.arm.frames[frame]
        return self.frames[link] @ pose

    @cached_property
    def jacobian(self) -> Array:
        """6 x joints: the tool's twist for each joint's rate. The linear rows come first."""
        axes, places = self.frames[1:, :3, 2], self.frames[1:, :3, 3]
        return np.concatenate([cross(axes, self.tool[:3, 3] - places).T, axes.T])

    @cached_property
    def inverse(self) -> Array:
        """Joints x 6: the least joint rates that give a twist.

        An arm of fewer than six joints gives the linear part exactly, and turns as nearly as it still can.
        """
        if len(self.angles) >= 6:
            left, values, right = self._singular
            return right[:6].T * (values / (values**2 + DAMPING**2)) @ left.T * self._scale
        linear, angular = self.jacobian[:3], self.jacobian[3:]
        moving = damped_inverse(linear)
        turning = self.swings @ damped_inverse(angular @ self.swings)
        return np.hstack([moving - turning @ angular @ moving, turning])

    @cached_property
    def swings(self) -> Array:
        """A column each: the unit joint motions that leave the tool in place.

        With more than six joints they swing the elbow, and with six there are none. With fewer, they turn the tool.
        """
        return self._singular[2][6:].T if len(self.angles) >= 6 else np.linalg.svd(self.jacobian[:3])[2][3:].T

    @cached_property
    def _singular(self) -> tuple[Array, Array, Array]:
        return np.linalg.svd(self._scale[:, None] * self.jacobian)

    @cached_property
    def _scale(self) -> Array:
        """An arm shorter than a metre is judged as if it were enlarged to that."""
        return np.array([1 / min(self.arm.length_m, 1.0)] * 3 + [1.0] * 3)

    @property
    def dexterity(self) -> float:
        """The Jacobian's least singular value: 0 at a singularity."""
        return float(self._singular[1][-1])

    @cached_property
    def dexterity_gradient(self) -> Array:
        """How fast each joint raises `dexterity`: u' (dJ/dq) v, with the least singular value's two vectors."""
        left, values, right = self._singular
        u, v = self._scale * left[:, len(values) - 1], right[len(values) - 1]
        linear, axes = self.jacobian[:3].T, self.jacobian[3:].T
        # A joint turns its own column and all later ones. It also moves the tool, which changes the earlier levers.
        later = np.cumsum((v * self.jacobian).T[::-1], axis=0)[::-1]
        earlier_axes = later[0, 3:] - later[:, 3:]
        return (cross(axes, later[:, :3]) + cross(earlier_axes, linear)) @ u[:3] + cross(axes, later[:, 3:]) @ u[3:]


def posture_of(arm: Arm, angles: Array) -> Posture:
    turns = [_turn_about_z(angle) for angle in angles.tolist()]
    frames = np.array(list(accumulate(arm.origins @ turns, np.dot, initial=np.eye(4))))
    return Posture(arm, angles, frames, frames[-1] @ arm.tip)


def _turn_about_z(angle: float) -> tuple[tuple[float, ...], ...]:
    cos, sin = math.cos(angle), math.sin(angle)
    return (cos, -sin, 0.0, 0.0), (sin, cos, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 1.0)
