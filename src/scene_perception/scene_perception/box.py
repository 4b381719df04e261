"""A box in any pose, which is all that is kept of a thing's shape."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from arm_control.solids import Solid
from teleop_common.signals import Array

UP = np.array([0.0, 0.0, 1.0])
# This share of the points, at each side, may be strays.
STRAYS = 0.01
_YAWS = np.radians(np.arange(0, 90, 3))
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))


def placed(pose: Array, points: Array) -> Array:
    """From the frame that has this pose."""
    return points @ pose[:3, :3].T + pose[:3, 3]


def inverse_of(pose: Array) -> Array:
    return np.asarray(np.linalg.inv(pose), dtype=float)


def upright(centre: Array, yaw: float = 0.0) -> Array:
    cos, sin = math.cos(yaw), math.sin(yaw)
    return np.array([[cos, -sin, 0, centre[0]], [sin, cos, 0, centre[1]], [0, 0, 1, centre[2]], [0, 0, 0, 1]])


@dataclass(frozen=True, eq=False)
class Box:
    # Of its centre, 4 x 4; and its whole extent along its own axes.
    pose: Array
    size: Array

    @classmethod
    def around(cls, points: Array) -> "Box":
        """The upright one with the least footprint."""
        x, y = points[:, :1], points[:, 1:2]
        turned = np.hstack(
            [x * np.cos(_YAWS) + y * np.sin(_YAWS), y * np.cos(_YAWS) - x * np.sin(_YAWS), points[:, 2:]]
        )
        low, high = np.sort(turned, axis=0)[[strays := int(STRAYS * len(points)), -1 - strays]]
        best = int((high - low)[:-1].reshape(2, -1).prod(axis=0).argmin())
        axes = [best, best + len(_YAWS), -1]
        return cls(upright(np.zeros(3), _YAWS[best]), np.zeros(3)).spanning(low[axes], high[axes])

    def spanning(self, low: Array, high: Array) -> "Box":
        """The box between two corners, which are given in this one's frame."""
        return Box(self.pose @ upright((low + high) / 2), high - low)

    def moved(self, pose: Array) -> "Box":
        """In the frame in which its own has this pose."""
        return Box(pose @ self.pose, self.size)

    @property
    def centre(self) -> Array:
        return self.pose[:3, 3]

    @property
    def corners(self) -> Array:
        return placed(self.pose, _CORNERS * self.size)

    def extent(self, direction: Array) -> float:
        return float(np.abs(direction @ self.pose[:3, :3]) @ self.size)

    def local(self, points: Array) -> Array:
        return (points - self.centre) @ self.pose[:3, :3]

    def outside(self, points: Array) -> Array:
        """How far each point is beyond the face that it is furthest beyond. It is negative inside."""
        return (np.abs(self.local(points)) - self.size / 2).max(axis=-1)

    def solid(self, margin: float = 0.0) -> Solid:
        return Solid("seen", "box", self.pose, self.size, margin, {})

    def described(self) -> dict[str, Any]:
        """As an obstacle is written. Rounding to millimetres only enlarges it."""
        return {
            "shape": "box",
            "at": self.centre.round(3).tolist(),
            "size": (np.ceil(self.size * 1000 + 1) / 1000).tolist(),
            "turn_deg": Rotation.from_matrix(self.pose[:3, :3]).as_euler("xyz", degrees=True).round(2).tolist(),
        }
