"""Stand-in: the tf_transformations functions myoteleop calls. Quaternions are x, y, z, w."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from transforms3d import euler, quaternions


def _scalar_first(q: Any) -> tuple[float, float, float, float]:
    return q[3], q[0], q[1], q[2]


def _scalar_last(q: Any) -> NDArray[np.float64]:
    return np.array([q[1], q[2], q[3], q[0]], dtype=float)


def quaternion_multiply(quaternion1: Any, quaternion0: Any) -> NDArray[np.float64]:
    return _scalar_last(quaternions.qmult(_scalar_first(quaternion1), _scalar_first(quaternion0)))


def quaternion_conjugate(quaternion: Any) -> NDArray[np.float64]:
    return _scalar_last(quaternions.qconjugate(_scalar_first(quaternion)))


def quaternion_from_euler(ai: float, aj: float, ak: float, axes: str = "sxyz") -> NDArray[np.float64]:
    return _scalar_last(euler.euler2quat(ai, aj, ak, axes))


def quaternion_matrix(quaternion: Any) -> NDArray[np.float64]:
    matrix = np.eye(4)
    matrix[:3, :3] = quaternions.quat2mat(_scalar_first(quaternion))
    return matrix
