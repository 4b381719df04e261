"""The plane that things stand on, by random sample consensus (Fischler and Bolles, 1981)."""

import math
from dataclasses import dataclass

import numpy as np

from scene_perception.depth import Depth, Mask
from teleop_common.signals import Array

SAMPLES, TRIALS = 1500, 200
# A point this near to a trial plane speaks for it.
NEAR_M = 0.008
# A surface has at least this share of the known pixels, and is this wide. Less may be the top of a thing.
LEAST_SHARE, LEAST_WIDTH_M = 0.05, 0.12
# Where it is known which way is up, a surface is sought within this angle of level.
MOST_TILT = math.radians(25)
# Where it is not, the camera is taken to be upright and to look level or down. A wall then faces down the image.
WALL_FACES_DOWN = math.sin(math.radians(15))
# A second surface this far above the largest is a table, and the largest is the floor.
TABLE_HEIGHT_M = 0.35
# The ratio of a normal distribution's standard deviation to its median absolute deviation.
PER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Plane:
    # A unit vector, to the side from which it was seen.
    normal: Array
    # The height of the frame's origin above it.
    offset: float

    def heights(self, points: Array) -> Array:
        return points @ self.normal + self.offset

    def moved(self, pose: Array) -> "Plane":
        """In the frame in which its own has this pose."""
        normal = pose[:3, :3] @ self.normal
        return Plane(normal, self.offset - float(normal @ pose[:3, 3]))


@dataclass(frozen=True, eq=False)
class Surface:
    plane: Plane
    # Some of the points on it.
    points: Array
    # Their standard deviation from it at a depth of 1 m. It grows with the square of the depth.
    roughness_m: float


def find_surface(depth: Depth, usable: Mask, up: Array | None) -> Surface | None:
    """`up` is a unit vector in the camera's frame, if it is known."""
    pixels, chance = np.flatnonzero(usable), np.random.default_rng(0)
    if len(pixels) < SAMPLES / 10:
        return None
    points = depth.points[chance.choice(pixels, SAMPLES)]
    if not (largest := _largest(points, up, chance)):
        return None
    high = points[largest.plane.heights(points) > TABLE_HEIGHT_M]
    table = _largest(high, largest.plane.normal, chance)
    return table if table and len(table.points) > len(largest.points) / 4 else largest


def _largest(points: Array, up: Array | None, chance: np.random.Generator) -> Surface | None:
    if len(points) < LEAST_SHARE * SAMPLES:
        return None
    normals, offsets = _trials(points, up, chance)
    votes = (np.abs(points @ normals.T + offsets) < NEAR_M).sum(axis=0)
    allowed = normals[:, 1] < WALL_FACES_DOWN if up is None else normals @ up > math.cos(MOST_TILT)
    best = int((votes * allowed).argmax())
    if not allowed[best] or votes[best] < LEAST_SHARE * SAMPLES:
        return None
    plane = Plane(normals[best], offsets[best])
    for _ in range(3):
        on = points[np.abs(plane.heights(points)) < NEAR_M]
        _, spreads, axes = np.linalg.svd(on - (middle := on.mean(axis=0)), full_matrices=False)
        normal = -math.copysign(1, axes[2] @ middle) * axes[2]
        plane = Plane(normal, -float(normal @ middle))
    # A level cut through walls and things also gathers votes, but its points lie along a line or fill the whole slab.
    heights = np.abs(plane.heights(on))
    if spreads[1] * math.sqrt(12 / len(on)) < LEAST_WIDTH_M or np.median(heights) > 0.4 * NEAR_M:
        return None
    return Surface(plane, on, PER_MEDIAN * float(np.median(heights / on[:, 2] ** 2)))


def _trials(points: Array, up: Array | None, chance: np.random.Generator) -> tuple[Array, Array]:
    """Planes through three points. Where up is known, they are of a like height, so that small surfaces are hit."""
    order = np.arange(len(points)) if up is None else np.argsort(points @ up)
    span = len(points) if up is None else len(points) // 5
    picks = chance.integers(len(points) - span + 1, size=TRIALS) + chance.integers(span, size=(3, TRIALS))
    a, b, c = points[order[picks]]
    normals = np.cross(b - a, c - a)
    lengths, offsets = np.linalg.norm(normals, axis=1), -(normals * a).sum(axis=1)
    scales = np.sign(offsets) / np.maximum(lengths, 1e-12)
    return normals * scales[:, None], np.where(lengths > 1e-9, offsets * scales, np.inf)
