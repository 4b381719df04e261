"""The distance from many points to many solids at once. Arrays are by axis, then by solid, then by point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arm_control.solids import Solid
from teleop_common.signals import Array, Numbers

# A plane is taken for the top of a box of this half size.
VAST_M = 1e3
TINY_M = 1e-12


@dataclass(frozen=True, eq=False)
class Distances:
    # Solids x points; negative inside.
    lengths: Array
    # Along each solid's own axes: the point, and how far it lies out.
    local: Array
    out: Array


class Obstacles:
    """Each is a box or a cylinder with a skin round it. A sphere is all skin."""

    def __init__(self, solids: Sequence[Solid]) -> None:
        poses, halves = np.zeros((len(solids), 4, 4)), np.zeros((len(solids), 3))
        self._skins = np.zeros((len(solids), 1))
        for n, solid in enumerate(solids):
            poses[n], halves[n] = solid.pose, solid.size / 2
            if solid.shape == "sphere":
                halves[n], self._skins[n] = 0.0, solid.size[0] / 2
            elif solid.shape == "plane":
                halves[n], poses[n, :3, 3] = VAST_M, solid.pose[:3, 3] - VAST_M * solid.pose[:3, 2]
            elif solid.shape == "cylinder":
                halves[n, 1] = VAST_M
        self._cylinders = np.array([[solid.shape == "cylinder"] for solid in solids])
        self._halves, self._rotations = halves.T[:, :, None], poses[:, :3, :3].copy()
        inverses = np.linalg.inv(poses)[:, :3].transpose(1, 0, 2)
        self._turns, self._shifts = inverses[:, :, :3].reshape(-1, 3), inverses[:, :, 3:]

    def measure(self, points: Array) -> Distances:
        local = (self._turns @ points).reshape(3, -1, points.shape[1]) + self._shifts
        # How far the point is beyond each pair of faces.
        beyond = np.abs(local) - self._halves
        if self._cylinders.any():
            # A cylinder has its wall in place of the faces of X, and none of Y.
            from_axis = np.sqrt(local[0] ** 2 + local[1] ** 2)
            beyond[0] = np.where(self._cylinders, from_axis - self._halves[0], beyond[0])
        depth = np.minimum(beyond.max(axis=0), 0.0)
        # From the nearest point of the surface; or from inside, a hair towards the nearest face.
        out = np.maximum(beyond - (depth - TINY_M), 0.0)
        return Distances(np.sqrt(np.einsum("isp,isp->sp", out, out)) + depth - self._skins, local, out)

    def outwards(self, distances: Distances, solids: Numbers, points: Numbers) -> Array:
        """3 x pairs: for these pairs of a solid and a point, a vector along which their distance grows."""
        local, out = distances.local[:, solids, points], distances.out[:, solids, points]
        away = np.copysign(out, local)
        radially = out[0] * local[:2] / (np.hypot(local[0], local[1]) + TINY_M)
        away[:2] = np.where(self._cylinders[solids, 0], radially, away[:2])
        return np.einsum("nij,jn->in", self._rotations[solids], away)
