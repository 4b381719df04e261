"""Poses as 4 x 4 matrices, and the motion from one to another."""

import math
from collections.abc import Sequence

import numpy as np
from tf_transformations import quaternion_matrix

from teleop_common.signals import Array

# A go-and-pickup task is done once the object is this far up.
LIFT_M = 0.15


def pose_from(values: Sequence[float] | Array) -> Array:
    """From a position and a quaternion (x, y, z, w)."""
    matrix = quaternion_matrix(values[3:7])
    matrix[:3, 3] = values[:3]
    return matrix


def pose_values(matrix: Array) -> Array:
    """The position, then the quaternion."""
    return np.array([*matrix[:3, 3].tolist(), *_quaternion(matrix[:3, :3])])


def _quaternion(rotation: Array) -> list[float]:
    """With w >= 0. The library solves an eigenproblem, which is too slow for every step."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation.tolist()
    # Each row is the quaternion times one of its own parts; the largest part loses the least to rounding.
    rows = (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )
    row = rows[max(range(4), key=lambda n: rows[n][n])]
    length = math.copysign(math.hypot(*row), row[3])
    return [part / length for part in row]


def pose_error(current: Array, target: Array) -> Array:
    """The translation, then the rotation vector, that take one 4 x 4 pose to another."""
    return np.array([*(target[:3, 3] - current[:3, 3]).tolist(), *rotation_vector(target[:3, :3] @ current[:3, :3].T)])


def rotation_vector(rotation: Array) -> list[float]:
    """The axis of a 3 x 3 rotation, times its angle."""
    *axis, w = _quaternion(rotation)
    sine = math.hypot(*axis)
    return [part * 2 * math.atan2(sine, w) / max(sine, 1e-12) for part in axis]


def norm(vector: Array) -> float:
    return math.hypot(*vector.tolist())


def capped(vector: Array, most: float) -> Array:
    length = norm(vector)
    return vector * (most / length) if length > most else vector
