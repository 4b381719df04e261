"""Where the tool is, and how the joints must move for it to follow a twist. All in the base frame."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from kinova_arm.models import ArmModel, Gripper, Joint
from teleop_common.signals import Array

DAMPING = 0.005


@dataclass(frozen=True, eq=False)
class Posture:
    angles: Array
    # The tool frame, 4 x 4.
    tool: Array
    # 6 x joints; linear rows first.
    jacobian: Array
    # Each joint's position, a row each.
    joints: Array

    def joint_rates(self, twist: Array) -> Array:
        """The least joint motion that gives the twist, damped so that it stays finite at a singularity."""
        jacobian = self.jacobian
        return jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + DAMPING**2 * np.eye(6), twist)

    def dexterity(self) -> float:
        """The Jacobian's least singular value: 0 at a singularity."""
        return float(np.linalg.svd(self.jacobian, compute_uv=False)[-1])


def _transform(joint: Joint) -> Array:
    matrix = quaternion_matrix(quaternion_from_euler(*joint.rpy))
    matrix[:3, 3] = joint.xyz
    return matrix


class Chain:
    def __init__(self, model: ArmModel, gripper: Gripper) -> None:
        self._origins = [_transform(joint) for joint in model.joints]
        self._tip = _transform(model.flange) @ _transform(Joint((0, 0, gripper.length), (0, 0, 0), 0))

    def posture(self, angles: Array) -> Posture:
        frame, turn, frames = np.eye(4), np.eye(4), []
        for origin, angle in zip(self._origins, angles.tolist(), strict=True):
            turn[0, 0] = turn[1, 1] = math.cos(angle)
            turn[1, 0], turn[0, 1] = math.sin(angle), -math.sin(angle)
            frame = frame @ origin @ turn
            frames.append(frame)
        tool, stack = frame @ self._tip, np.array(frames)
        (x, y, z), (dx, dy, dz) = stack[:, :3, 2].T, (tool[:3, 3] - stack[:, :3, 3]).T
        return Posture(
            angles, tool, np.array([y * dz - z * dy, z * dx - x * dz, x * dy - y * dx, x, y, z]), stack[:, :3, 3]
        )


def wrapped(angles: Array) -> Array:
    return (angles + math.pi) % math.tau - math.pi


def to_driver(twist: Array, tool: Array) -> Array:
    """From SI in the base frame to what kortex_driver takes: the tool frame, and degrees a second."""
    return np.concatenate([twist[:3] @ tool[:3, :3], np.degrees(twist[3:] @ tool[:3, :3])])
