"""Poses as 4 x 4 matrices, and the motion from one to another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from tf_transformations import quaternion_from_matrix, quaternion_matrix

from teleop_common.signals import Array


def pose_from(values: Sequence[float] | Array) -> Array:
    """From a position and a quaternion (x, y, z, w)."""
    matrix = quaternion_matrix(values[3:7])
    matrix[:3, 3] = values[:3]
    return matrix


def pose_values(matrix: Array) -> Array:
    return np.concatenate([matrix[:3, 3], quaternion_from_matrix(matrix)])


def pose_error(current: Array, target: Array) -> Array:
    """The translation, then the rotation vector, that take one 4 x 4 pose to another."""
    turn = np.eye(4)
    turn[:3, :3] = target[:3, :3] @ current[:3, :3].T
    quaternion = quaternion_from_matrix(turn)
    quaternion = quaternion if quaternion[3] >= 0 else -quaternion
    sine = math.hypot(*quaternion[:3])
    rotation = quaternion[:3] * 2 * math.atan2(sine, quaternion[3]) / max(sine, 1e-12)
    return np.concatenate([target[:3, 3] - current[:3, 3], rotation])


def capped(vector: Array, most: float) -> Array:
    length = math.hypot(*vector)
    return vector * (most / length) if length > most else vector
