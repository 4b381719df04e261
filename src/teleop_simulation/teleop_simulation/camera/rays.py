"""The true depth of simple solids at each pixel of a pinhole camera. It needs no graphics card and no display."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from teleop_common.signals import Array

_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
# Single precision is quicker, and good to a few micrometres.
_QUICK: Any = np.float32


@dataclass(frozen=True)
class Lens:
    """In pixels. By default the depth camera of a Gen3's wrist."""

    width: int = 480
    height: int = 270
    focal: float = 360.0

    @property
    def intrinsics(self) -> tuple[float, float, float, float]:
        """fx, fy, cx and cy."""
        return self.focal, self.focal, (self.width - 1) / 2, (self.height - 1) / 2


@dataclass(frozen=True, eq=False)
class Shape:
    """As a Solid has them: a plane, box, cylinder or sphere, the pose of its centre, and its whole extent."""

    shape: str
    pose: Array
    size: Array


def true_depth(shapes: Iterable[Shape], camera: Array, lens: Lens) -> Array:
    """Metres along the camera's Z, or infinity. `camera` is the pose of its optical frame: X right, Y down."""
    _, _, cx, cy = lens.intrinsics
    across: Array = ((np.arange(lens.width) - cx) / lens.focal).astype(_QUICK)
    down: Array = ((np.arange(lens.height) - cy) / lens.focal).astype(_QUICK)
    depth, to_camera = np.full((lens.height, lens.width), np.inf, _QUICK), np.linalg.inv(camera)
    for each in shapes:
        pose = to_camera @ each.pose
        if not (window := _window(each, pose, across, down)):
            continue
        rows, columns = window
        # The rays in the shape's own frame. Each has a length of 1 along the camera's Z, so distance along it is depth.
        origin = (-pose[:3, 3] @ pose[:3, :3]).tolist()
        rays = [x * across[columns] + (y * down[rows] + z)[:, None] for x, y, z in pose[:3, :3].T.tolist()]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            entry, leaving = _crossing(each.shape, (each.size / 2).tolist(), origin, rays)
            np.copyto(depth[window], entry, where=(entry > 0) & (entry <= leaving) & (entry < depth[window]))
    return depth


def _window(shape: Shape, pose: Array, across: Array, down: Array) -> tuple[slice, slice] | None:
    """The rows and columns in which it may show, if there are any."""
    if shape.shape == "plane":
        return slice(None), slice(None)
    x, y, z = ((_CORNERS * shape.size) @ pose[:3, :3].T + pose[:3, 3]).T
    sides = (z, x - across[0] * z, across[-1] * z - x, y - down[0] * z, down[-1] * z - y)
    if any((side < 0).all() for side in sides):
        return None
    if z.min() <= 0:
        return slice(None), slice(None)
    rows, columns = (
        slice(*grid.searchsorted([slope.min(), slope.max()])) for grid, slope in ((down, y / z), (across, x / z))
    )
    return rows, columns


def _crossing(shape: str, half: list[float], origin: list[float], rays: list[Array]) -> tuple[Array, Array]:
    """Where each ray enters the shape, and where it leaves. It misses if these are in the wrong order, or NaN."""
    if shape == "plane":
        entry = -origin[2] / rays[2]
        return entry, entry
    if shape == "sphere":
        return _round(half[0], origin, rays)
    spans = [_between(half[2], origin[2], rays[2])]
    if shape == "cylinder":
        spans.append(_round(half[0], origin[:2], rays[:2]))
    else:
        spans += [_between(half[axis], origin[axis], rays[axis]) for axis in (0, 1)]
    entries, leavings = zip(*spans, strict=True)
    return np.maximum.reduce(entries), np.minimum.reduce(leavings)


def _between(half: float, origin: float, ray: Array) -> tuple[Array, Array]:
    one, other = (-half - origin) / ray, (half - origin) / ray
    return np.minimum(one, other), np.maximum(one, other)


def _round(radius: float, origin: list[float], rays: list[Array]) -> tuple[Array, Array]:
    """Of a ball, or with two axes of an endless cylinder."""
    square = np.add.reduce([ray * ray for ray in rays])
    middle = -np.add.reduce([start * ray for start, ray in zip(origin, rays, strict=True)]) / square
    half = np.sqrt(middle * middle - (sum(start * start for start in origin) - radius**2) / square)
    return middle - half, middle + half
