"""Where the tool is, and how the joints must move for it to follow a twist. All in the base frame."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from kinova_arm.models import ArmModel, Gripper, Joint
from teleop_common.poses import pose_values
from teleop_common.signals import Array

DAMPING = 0.005
_BASE = np.eye(4)
_DRIVER_UNITS = np.repeat([1.0, math.degrees(1)], 3)


@dataclass(frozen=True, eq=False)
class Posture:
    angles: Array
    # The tool frame, 4 x 4.
    tool: Array
    # 6 x joints; linear rows first.
    jacobian: Array
    # The base's frame, and then each link's, which has its joint's axis for Z.
    frames: Array

    @cached_property
    def pose(self) -> list[float]:
        """The tool's position and quaternion."""
        return pose_values(self.tool).tolist()

    def joint_rates(self, twist: Array) -> Array:
        """The least joint motion that gives the twist, damped so that it stays finite at a singularity."""
        return self.inverse.dot(twist)

    @property
    def inverse(self) -> Array:
        return self._solution[0]

    def dexterity(self) -> float:
        """The Jacobian's least singular value: 0 at a singularity."""
        return self._solution[1]

    @cached_property
    def _solution(self) -> tuple[Array, float]:
        """Commands come oftener than joint states, so this is worked out once for all of them."""
        squares, axes = np.linalg.eigh(self.jacobian.dot(self.jacobian.T))
        return self.jacobian.T.dot((axes / (squares + DAMPING**2)).dot(axes.T)), math.sqrt(max(squares[0], 0.0))


def _transform(joint: Joint) -> Array:
    matrix = quaternion_matrix(quaternion_from_euler(*joint.rpy))
    matrix[:3, 3] = joint.xyz
    return matrix


def _turn_about_z(angle: float) -> tuple[tuple[float, ...], ...]:
    cos, sin = math.cos(angle), math.sin(angle)
    return (cos, -sin, 0.0, 0.0), (sin, cos, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 1.0)


class Chain:
    def __init__(self, model: ArmModel, gripper: Gripper) -> None:
        self.origins = np.array([_transform(joint) for joint in model.joints])
        self.tip = _transform(model.flange) @ _transform(Joint((0, 0, gripper.length), (0, 0, 0), 0))

    def posture(self, angles: Array) -> Posture:
        turns = [_turn_about_z(angle) for angle in angles.tolist()]
        frames = np.array(list(accumulate(self.origins @ turns, np.dot, initial=_BASE)))
        tool = frames[-1].dot(self.tip)
        x, y, z = tool[:3, 3].tolist()
        columns = [
            (v * (z - r) - w * (y - q), w * (x - p) - u * (z - r), u * (y - q) - v * (x - p), u, v, w)
            for (u, p), (v, q), (w, r) in frames[1:, :3, 2:].tolist()  # Each joint's axis, and its position.
        ]
        return Posture(angles, tool, np.array(columns).T, frames)


def wrapped(angles: Array) -> Array:
    return (angles + math.pi) % math.tau - math.pi


def to_driver(twist: Array, tool: Array) -> Array:
    """From SI in the base frame to what kortex_driver takes: the tool frame, and degrees a second."""
    return twist.reshape(2, 3).dot(tool[:3, :3]).ravel() * _DRIVER_UNITS


def to_servo(twist: Array, tool: Array, back_m: float) -> Array:
    """The same motion, as the twist of the point that is `back_m` back from the tool along its Z."""
    return np.concatenate([twist[:3] + np.cross(twist[3:], -back_m * tool[:3, 2]), twist[3:]])
