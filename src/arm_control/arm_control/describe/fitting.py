"""Fitting capsules round triangles.

An optimiser places the capsules, from a sample of the surface. Whatever it finds, `enclosing` then widens them until
every triangle is inside, so the promise that they enclose the shape rests on that one function.
"""

from dataclasses import dataclass

import numpy as np
import trimesh
from scipy.optimize import least_squares
from scipy.spatial import KDTree

from arm_control.describe.meshes import corners_of, hull_of, surface_points
from teleop_common.signals import Array

# Every point of the shape is at least about this far inside a capsule, which covers the rounding of the file's figures.
SLACK_M = 0.0005
SURFACE_POINTS = 4000
# The optimiser starts with this many of them, and before each round takes on a few more that are furthest outside.
SAMPLE_POINTS, ADDED_POINTS = 150, 40
# What a point left outside costs in each round. A soft start finds better placings.
PENALTIES = (1.0, 2.0, 5.0, 15.0, 40.0)
# How far the capsules stand out beyond the shape's hull is measured in these directions, and towards its front.
WAYS = np.array(trimesh.creation.icosphere(1).vertices)
FRONT_WEIGHT = 20.0
# The hull does not show a capsule that fills a hollow of the shape, so a radius costs something too.
RADIUS_WEIGHT = 0.7


@dataclass(frozen=True, eq=False)
class Capsules:
    # Capsules x 2 x 3.
    ends: Array
    radii: Array

    def outside(self, points: Array) -> Array:
        """Points x capsules: how far each is outside each, and negative for inside."""
        return np.linalg.norm(_from_axes(points, self.ends)[0], axis=2) - self.radii


def _from_axes(points: Array, ends: Array) -> tuple[Array, Array]:
    """To each point from the nearest point of each capsule's axis; and how far along that axis it is, from 0 to 1."""
    axes, offsets = ends[:, 1] - ends[:, 0], points[:, None] - ends[:, 0]
    along = np.clip(np.einsum("nck,ck->nc", offsets, axes) / ((axes**2).sum(axis=1) + 1e-18), 0.0, 1.0)
    return offsets - along[..., None] * axes, along


def enclosing(capsules: Capsules, triangles: Array) -> Capsules:
    """The same capsules, widened until they hold every triangle.

    A capsule is convex, so it holds a triangle if it holds its corners. A triangle that no one capsule holds is cut in
    four, until each piece is held. That ends at the latest when the pieces are smaller than the slack.
    """
    while len(triangles):
        outside = capsules.outside(triangles.reshape(-1, 3))
        widening = np.zeros(len(capsules.radii))
        np.maximum.at(widening, outside.argmin(axis=1), outside.min(axis=1) + SLACK_M)
        capsules = Capsules(capsules.ends, capsules.radii + widening)
        held = ((outside - widening).reshape(len(triangles), 3, -1).max(axis=1) <= -SLACK_M / 2).any(axis=1)
        a, b, c = triangles[~held].transpose(1, 0, 2)
        ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
        triangles = np.concatenate([np.stack(t, axis=1) for t in ((a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca))])
    return capsules


class Fitter:
    """For one rigid shape. `front` is a unit vector towards the side on which the capsules should stand out least."""

    def __init__(self, triangles: Array, front: Array | None = None) -> None:
        corners = corners_of(hull_of(triangles))
        # The optimiser works on the shape moved to the origin and scaled to a size of about 1.
        self._centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
        self._size = max(float(np.linalg.norm(corners - self._centre, axis=1).max()), SLACK_M)
        self._surface = np.concatenate([surface_points(triangles, SURFACE_POINTS), corners])
        self._points = (self._surface - self._centre) / self._size
        self._ways, self._weights = WAYS, np.ones(len(WAYS))
        if front is not None:
            self._ways, self._weights = np.vstack([WAYS, front]), np.append(self._weights, FRONT_WEIGHT)
        self._extents = (self._points @ self._ways.T).max(axis=0)

    def place(self, count: int) -> Capsules:
        """The best of three starts, with the shape cut into equal slices across each of its principal axes."""
        sample = self._points[:SAMPLE_POINTS]
        tries = []
        for axis in _principal_axes(sample):
            slices = np.array_split(sample[np.argsort(sample @ axis)], count)
            tries.append(self._placed(np.concatenate([_rough_capsule(points) for points in slices])))
        best = _unpacked(min(tries, key=lambda each: each[0])[1])
        return Capsules(best.ends * self._size + self._centre, abs(best.radii) * self._size)

    def _placed(self, values: Array) -> tuple[float, Array]:
        """The cost and the capsules."""
        sample = self._points[:SAMPLE_POINTS]
        for penalty in PENALTIES:
            worst = np.argsort(_unpacked(values).outside(self._points).min(axis=1))[-ADDED_POINTS:]
            sample = np.concatenate([sample, self._points[worst]])
            values = least_squares(self._costs, values, self._slopes, max_nfev=10, args=(sample, penalty)).x
        values[6::7] += max(_unpacked(values).outside(self._points).min(axis=1).max(), 0.0)
        return float(np.square(self._costs(values, sample, 0.0)).sum()), values

    def _beyond(self, capsules: Capsules) -> Array:
        """Capsules x 2 x ways: how far each round end stands out beyond the hull."""
        return np.maximum(capsules.ends @ self._ways.T + capsules.radii[:, None, None] - self._extents, 0.0)

    def _costs(self, values: Array, points: Array, penalty: float) -> Array:
        """To be squared and summed: for each point outside, for standing out, and for each radius.

        The last two are squares already, so that the worst place counts most and the capsules share the work.
        """
        capsules = _unpacked(values)
        outside = np.maximum(capsules.outside(points).min(axis=1), 0.0)
        beyond = self._weights * self._beyond(capsules) ** 2
        return np.concatenate([penalty * outside, beyond.ravel(), RADIUS_WEIGHT * capsules.radii**2])

    def _slopes(self, values: Array, points: Array, penalty: float) -> Array:
        """Of each of the costs, by each of the values."""
        capsules = _unpacked(values)
        own = np.eye(len(capsules.radii))
        offsets, along = _from_axes(points, capsules.ends)
        distances = np.linalg.norm(offsets, axis=2, keepdims=True) + 1e-12
        outside, along = distances - capsules.radii[:, None], along[..., None]
        nearest = (outside == outside.min(axis=1, keepdims=True)) & (outside > 0)
        outwards = offsets / distances
        of_points = -penalty * nearest * np.dstack([(1 - along) * outwards, along * outwards, np.ones_like(along)])
        of_an_end = np.zeros((2, len(self._ways), 7))
        of_an_end[0, :, :3], of_an_end[1, :, 3:6], of_an_end[..., 6] = self._ways, self._ways, 1.0
        of_ends = np.einsum("cew,ewv,cd->cewdv", 2 * self._weights * self._beyond(capsules), of_an_end, own)
        of_radii = 2 * RADIUS_WEIGHT * np.diag(capsules.radii)[..., None] * np.eye(7)[6]
        return np.concatenate([each.reshape(-1, len(values)) for each in (of_points, of_ends, of_radii)])

    def standing_out(self, capsules: Capsules) -> Array:
        """How far from the shape the capsules' outer surface is, at a few hundred places."""
        random = np.random.default_rng(0)
        ways = random.normal(size=(600, 1, 3))
        along = np.clip(random.uniform(-0.5, 1.5, (600, 1, 1)), 0.0, 1.0)
        on_axes = capsules.ends[:, 0] * (1 - along) + capsules.ends[:, 1] * along
        places = (on_axes + ways / np.linalg.norm(ways, axis=2, keepdims=True) * capsules.radii[:, None]).reshape(-1, 3)
        outer = capsules.outside(places).min(axis=1) > -SLACK_M
        return np.asarray(KDTree(self._surface).query(places[outer])[0])


def _unpacked(values: Array) -> Capsules:
    """The optimiser has seven values for each capsule: its two ends and its radius."""
    rows = values.reshape(-1, 7)
    return Capsules(rows[:, :6].reshape(-1, 2, 3), rows[:, 6])


def _principal_axes(points: Array) -> Array:
    """As rows, the longest first."""
    return np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]


def _rough_capsule(points: Array) -> Array:
    centre, axis = points.mean(axis=0), _principal_axes(points)[0]
    along = (points - centre) @ axis
    radius = np.linalg.norm(points - centre - along[:, None] * axis, axis=1).max()
    return np.array([*(centre + 0.7 * along.min() * axis), *(centre + 0.7 * along.max() * axis), max(radius, 0.01)])
