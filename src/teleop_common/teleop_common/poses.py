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
    """The position, then the quaternion with w >= 0. The library solves an eigenproblem, too slow for every step."""
    (xx, xy, xz, x), (yx, yy, yz, y), (zx, zy, zz, z), _ = matrix.tolist()
    # Each row is the quaternion times one of its own parts; the largest part loses the least to rounding.
    rows = (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )
    row = rows[max(range(4), key=lambda n: rows[n][n])]
    length = math.copysign(math.hypot(*row), row[3])
    return np.array([x, y, z, *(part / length for part in row)])


def pose_error(current: Array, target: Array) -> Array:
    """The translation, then the rotation vector, that take one 4 x 4 pose to another."""
    turn = np.eye(4)
    turn[:3, :3] = target[:3, :3] @ current[:3, :3].T
    quaternion = pose_values(turn)[3:]
    sine = math.hypot(*quaternion[:3])
    rotation = quaternion[:3] * 2 * math.atan2(sine, quaternion[3]) / max(sine, 1e-12)
    return np.concatenate([target[:3, 3] - current[:3, 3], rotation])


def capped(vector: Array, most: float) -> Array:
    length = math.hypot(*vector.tolist())
    return vector * (most / length) if length > most else vector
