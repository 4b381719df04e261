"""The rim of a cup, bowl or pot: a level circle with nothing in its middle."""

from dataclasses import dataclass

import numpy as np

from scene_perception.depth import Mask
from teleop_common.signals import Array

RADII_M = (0.02, 0.2)
# Nine tenths of its points are this near to the circle, and this share of its radius besides.
OFF_M, OFF_SHARE = 0.004, 0.08
# They leave no wider gap than this, in radians.
GAP = 2.0


@dataclass(frozen=True, eq=False)
class Rim:
    """In the camera's frame."""

    centre: Array
    normal: Array
    radius_m: float

    def shows(self, points: Array) -> Mask:
        """Whether each is under it, and is seen through it."""
        offsets = points - self.centre
        under = np.einsum("ni,ni->n", offsets, offsets) - (offsets @ self.normal) ** 2 < self.radius_m**2
        crossings = points[under] * (self.centre @ self.normal / (points[under] @ self.normal))[:, None]
        under[under] = np.linalg.norm(crossings - self.centre, axis=1) < self.radius_m
        return under


def rim_of(points: Array, axes: Array) -> Rim | None:
    """If these points, which are about level, make one. `axes` has two level directions and then the upward one.

    The circle is fitted as by Kasa (1976).
    """
    middle = points.mean(axis=0, dtype=float)
    flat = (points - middle) @ axes[:2].T
    centre = np.linalg.solve(2 * flat.T @ flat + 1e-12 * np.eye(2), flat.T @ (flat**2).sum(axis=1))
    x, y = (flat - centre).T
    radius = float((radii := np.hypot(x, y)).mean())
    if not RADII_M[0] < radius < RADII_M[1] or (np.abs(radii - radius) < OFF_M + OFF_SHARE * radius).mean() < 0.9:
        return None
    angles = np.sort(np.arctan2(y, x))
    closed = np.diff(angles, append=angles[0] + 2 * np.pi).max() < GAP
    return Rim(middle + centre @ axes[:2], axes[2], radius) if closed else None
