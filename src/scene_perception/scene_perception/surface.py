"""The plane that things stand on, by random sample consensus (Fischler and Bolles, 1981)."""

import math
from dataclasses import dataclass

import numpy as np

from scene_perception.depth import Depth, Mask
from teleop_common.signals import Array, Numbers

SAMPLES, TRIALS = 1500, 100
# A point speaks for a trial plane if it is this near, and faces this nearly the same way over so many pixels.
NEAR_M, FACING, REACH = 0.008, math.radians(30), 4
# A surface has at least this share of the known pixels, and is this wide. Less may be the top of a thing.
LEAST_SHARE, LEAST_WIDTH_M = 0.05, 0.12
# Where it is known which way is up, a surface is sought within this angle of level.
MOST_TILT = math.radians(25)
# Where it is not, the camera is taken to be upright and to look level or down. A wall then faces down the image.
WALL_FACES_DOWN = math.radians(15)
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
    # Some of the points on it, and the width of their narrower side.
    points: Array
    width_m: float
    # Their standard deviation from it at a depth of 1 m. It grows with the square of the depth.
    roughness_m: float


def find_surface(depth: Depth, usable: Mask, up: Array | None) -> Surface | None:
    """`up` is a unit vector in the camera's frame, if it is known."""
    pixels, chance = np.flatnonzero(usable), np.random.default_rng(0)
    if len(pixels) < SAMPLES / 10:
        return None
    pixels = chance.choice(pixels, SAMPLES)
    points, facings = depth.points[pixels].astype(float), _facings(depth, pixels)
    if not (largest := _largest(points, facings, up, chance)):
        return None
    high = largest.plane.heights(points) > TABLE_HEIGHT_M
    table = _largest(points[high], facings[high], largest.plane.normal, chance)
    return table if table and len(table.points) > len(largest.points) / 4 else largest


def _facings(depth: Depth, pixels: Numbers) -> Array:
    """A rough normal at each, towards the camera; NaN beside a hole."""
    across, down = (
        depth.points[np.minimum(pixels + step, depth.z.size - 1)] - depth.points[np.maximum(pixels - step, 0)]
        for step in (REACH, REACH * depth.shape[1])
    )
    normals = np.cross(down, across)
    return normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12)


def _largest(points: Array, facings: Array, up: Array | None, chance: np.random.Generator) -> Surface | None:
    """A point speaks for a plane only if it faces the same way, or a level cut through walls would gather votes."""
    likely = _may_support(facings, up, FACING)
    if len(points := points[likely]) < LEAST_SHARE * SAMPLES:
        return None
    facings, (a, b, c) = facings[likely], points[chance.integers(len(points), size=(3, TRIALS))]
    normals = np.cross(b - a, c - a)
    normals *= -np.sign((normals * a).sum(axis=1, keepdims=True)) / (np.linalg.norm(normals, axis=1)[:, None] + 1e-12)
    offsets = -(normals * a).sum(axis=1)
    votes = (np.abs(points @ normals.T + offsets) < NEAR_M) & (facings @ normals.T > math.cos(FACING))
    counts = votes.sum(axis=0) * _may_support(normals, up, 0.0)
    if counts[best := int(counts.argmax())] < LEAST_SHARE * SAMPLES:
        return None
    on, points = points[votes[:, best]], points[facings @ normals[best] > math.cos(FACING)]
    for _ in range(3):
        _, spreads, axes = np.linalg.svd(on - (middle := on.mean(axis=0)), full_matrices=False)
        normal = -math.copysign(1, axes[2] @ middle) * axes[2]
        plane, width_m = Plane(normal, -float(normal @ middle)), float(spreads[1]) * math.sqrt(12 / len(on))
        roughness_m = PER_MEDIAN * float(np.median(np.abs(plane.heights(on)) / on[:, 2] ** 2))
        on = points[np.abs(plane.heights(points)) < 3 * roughness_m * points[:, 2] ** 2 + NEAR_M / 8]
    return Surface(plane, on, width_m, roughness_m) if width_m > LEAST_WIDTH_M else None


def _may_support(normals: Array, up: Array | None, doubt: float) -> Mask:
    if up is None:
        return normals[:, 1] < math.sin(WALL_FACES_DOWN + doubt)
    return normals @ up > math.cos(MOST_TILT + doubt)
