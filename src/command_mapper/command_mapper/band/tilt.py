"""How far the forearm has turned since a moment, in the operator's own terms."""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np
from tf_transformations import quaternion_conjugate, quaternion_matrix, quaternion_multiply

from teleop_common.errors import InputError
from teleop_common.signals import Array

# Nearer to vertical than this, the forearm has no left and right.
MIN_FROM_VERTICAL = math.radians(15)
RAISED = math.radians(30)


def band_axis(orientation: Sequence[float]) -> Array:
    """The band's +X in the world. It lies along the forearm, towards the wrist or the elbow."""
    return quaternion_matrix(orientation)[:3, 0]


def direction_of(orientation: Sequence[float]) -> int:
    """With the hand held well above the elbow, gravity tells: 1 if the band's +X points to the wrist, or else -1."""
    height = band_axis(orientation)[2]
    if abs(height) < math.sin(RAISED):
        raise InputError("point the forearm up, with the hand well above the elbow, and try again")
    return 1 if height > 0 else -1


class Tilt:
    """Roll (clockwise, seen from the elbow), pitch (down) and yaw (left), in radians.

    The axes come from gravity and the forearm's line, so they are the same on either arm and
    however the band is turned round it. No Euler angles are taken, so nothing happens at ±180°.
    """

    def __init__(self, orientation: Sequence[float], direction: int) -> None:
        """`direction` is 1 if the band's +X points to the wrist and -1 if to the elbow."""
        forward = direction * band_axis(orientation)
        level = math.hypot(forward[0], forward[1])
        self.steerable = level >= math.sin(MIN_FROM_VERTICAL)
        left = np.array([-forward[1], forward[0], 0.0]) / level if level > 1e-9 else np.array([0.0, 1.0, 0.0])
        axes = np.eye(4)
        axes[:3, :3] = forward, left, np.cross(forward, left)
        # From the world's frame to roll, pitch and yaw.
        self.axes = axes[:3, :3]
        # Multiplying by a fixed quaternion is linear, so one matrix gives the turn since then, on these axes.
        undo = quaternion_conjugate(orientation)
        self._undo = axes @ np.array([quaternion_multiply(unit, undo) for unit in np.eye(4)]).T
        self._turn, self.angles = [0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0]

    def update(self, orientation: Sequence[float]) -> None:
        turn = self._undo.dot(orientation).tolist()
        # q and -q are the same orientation.
        *axis, w = self._turn = turn if sum(map(mul, turn, self._turn)) >= 0 else [-part for part in turn]
        sine = math.hypot(*axis)
        self.angles = [part * 2 * math.atan2(sine, w) / max(sine, 1e-12) for part in axis]

    @property
    def heading(self) -> float:
        """The part of the turn that is about the vertical."""
        return float(self.axes[:, 2].dot(self.angles))
