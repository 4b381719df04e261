"""Placing a given number of capsules round a shape, so that they stand out from it as little as they can.

This works on a sample of the surface, and so promises nothing. `enclosing` does the rest.
"""

import numpy as np
import trimesh
from scipy.linalg import block_diag
from scipy.ndimage import binary_fill_holes
from scipy.optimize import least_squares
from scipy.spatial import KDTree

from arm_control.describe.enclosing import SLACK_M, Capsules, from_axes
from arm_control.describe.meshes import surface_points
from teleop_common.signals import Array

# Points on the surface: for measuring how far a place is from the shape, and for checking that the shape is held.
DENSE_POINTS, CHECKED_POINTS = 15000, 2000
# The optimiser starts with this many, and before each round takes on a few more that are furthest outside.
SAMPLE_POINTS, ADDED_POINTS = 120, 30
# What a point left outside costs in each round. Every start gets the soft rounds, and only the best the hard ones.
SOFT, HARD = (1.0, 3.0), (8.0, 20.0, 40.0, 40.0)
# What standing out at the front costs, beside standing out at any one other place.
FRONT_WEIGHT = 20.0
# The same for standing out towards a point that another part passes through.
NEIGHBOUR_WEIGHT = 0.5
# The inside of the shape is filled with points on a grid of this many to its half diagonal.
GRID = 20
# A capsule is measured from three points of its axis, in each of these directions.
WAYS = np.array(trimesh.creation.icosphere(1).vertices)
# Places x 3 x 7: each such place, as a matrix to multiply the capsule's start, end and radius by.
_PLACES = np.array([np.column_stack([(1 - t) * np.eye(3), t * np.eye(3), way]) for t in (0, 0.5, 1) for way in WAYS])


class Fitter:
    """For one rigid shape. `front` is a unit vector towards the side on which the capsules should stand out least.

    They also keep away from the `neighbours`, which are points that other parts pass through.
    Inside, the shape is moved to the origin and scaled to a half diagonal of 1, and a capsule is seven values.
    """

    def __init__(self, triangles: Array, front: Array | None, neighbours: Array) -> None:
        corners = triangles.reshape(-1, 3)
        self._centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
        self._size = max(float(np.linalg.norm(np.ptp(corners, axis=0))) / 2, SLACK_M)
        corners = (corners - self._centre) / self._size
        surface = (surface_points(triangles, DENSE_POINTS) - self._centre) / self._size
        outermost = corners[[(corners @ way).argmax() for way in trimesh.creation.icosphere(2).vertices]]
        some = np.unique(corners[:: len(corners) // CHECKED_POINTS + 1], axis=0)
        self._points = np.concatenate([surface[:CHECKED_POINTS], outermost, some])
        self._solid = KDTree(np.concatenate([surface, outermost, _inside(surface)]), 32, False, balanced_tree=False)
        self._neighbours = (neighbours - self._centre) / self._size
        self._room = self._solid.query(self._neighbours)[0]
        front = np.zeros(3) if front is None else front
        # How far forward each of a capsule's round ends comes, as a matrix like those of _PLACES.
        self._forward = np.array([[*front, 0, 0, 0, front @ front], [0, 0, 0, *front, front @ front]])
        self._foremost = (corners @ front).max()

    def place(self, count: int) -> Capsules:
        tries = [self._improved(start, self._points[:SAMPLE_POINTS], SOFT) for start in self._starts(count)]
        values, sample = min(tries, key=lambda each: float(np.square(self._costs(each[0], each[1], SOFT[-1])).sum()))
        placed = _unpacked(self._improved(values, sample, HARD)[0])
        radii = np.abs(placed.radii) + max(placed.outside(self._points).min(axis=1).max(), 0.0)
        # A capsule that alone holds no point is of no use.
        holds, kept = Capsules(placed.ends, radii).outside(self._points) <= 1e-9, list(range(count))
        for n in np.argsort(radii):
            if holds[:, [other for other in kept if other != n]].any(axis=1).all():
                kept.remove(n)
        return Capsules(placed.ends[kept] * self._size + self._centre, radii[kept] * self._size)

    def _starts(self, count: int) -> list[Array]:
        """The shape is cut into slices across each of its principal axes, and also with its two ends cut short."""
        points, starts = self._points[:CHECKED_POINTS], []
        axes, even = _principal_axes(points), np.linspace(0, 1, count + 1)[1:-1]
        cuttings = [(axis, even) for axis in axes[: 1 if count == 1 else 3]]
        if count > 1:
            cuttings += [(axes[0], np.linspace(0.25, 0.75, count - 1)), (-axes[0], np.linspace(0.25, 0.5, count - 1))]
        for axis, cuts in cuttings:
            slices = np.split(points[np.argsort(points @ axis)], (cuts * len(points)).astype(int))
            starts.append(np.concatenate([_rough_capsule(each) for each in slices]))
        return starts

    def _improved(self, values: Array, sample: Array, penalties: tuple[float, ...]) -> tuple[Array, Array]:
        for penalty in penalties:
            worst = np.argsort(_unpacked(values).outside(self._points).min(axis=1))[-ADDED_POINTS:]
            sample = np.concatenate([sample, self._points[worst]])
            values = least_squares(self._costs, values, self._slopes, max_nfev=8, ftol=0.01, args=(sample, penalty)).x
        return values, sample

    def _from_shape(self, values: Array) -> Array:
        """Capsules x places x 3: to each place on each capsule, from the nearest point of the shape."""
        places = np.einsum("pkv,cv->cpk", _PLACES, values.reshape(-1, 7))
        return np.asarray(places - self._solid.data[self._solid.query(places, eps=0.1)[1]])

    def _ahead(self, values: Array) -> Array:
        """Capsules x 2: how far each round end stands out at the front."""
        return np.asarray(np.maximum(values.reshape(-1, 7) @ self._forward.T - self._foremost, 0.0))

    def _costs(self, values: Array, points: Array, penalty: float) -> Array:
        """To be squared and summed: for points left outside, for crowding neighbours, and for standing out.

        Standing out is a square already, so that the worst place counts most and the capsules share the work.
        """
        outside = np.maximum(_unpacked(values).outside(points).min(axis=1), 0.0)
        crowding = NEIGHBOUR_WEIGHT * (self._room - _unpacked(values).outside(self._neighbours).min(axis=1))
        standing_out = np.square(self._from_shape(values)).sum(axis=2)
        ahead = FRONT_WEIGHT * self._ahead(values) ** 2
        return np.concatenate([penalty * outside, crowding, standing_out.ravel(), ahead.ravel()])

    def _slopes(self, values: Array, points: Array, penalty: float) -> Array:
        """Of each of the costs, by each of the values."""
        is_outside = _unpacked(values).outside(points).min(axis=1, keepdims=True) > 0
        of_points = penalty * is_outside * _slopes_of_distance(values, points)
        of_neighbours = -NEIGHBOUR_WEIGHT * _slopes_of_distance(values, self._neighbours)
        of_places = 2 * np.einsum("cpk,pkv->cpv", self._from_shape(values), _PLACES)
        of_ends = 2 * FRONT_WEIGHT * self._ahead(values)[..., None] * self._forward
        return np.vstack([of_points, of_neighbours, block_diag(*of_places), block_diag(*of_ends)])

    def standing_out(self, capsules: Capsules) -> Array:
        """How far from the shape the capsules' surfaces are, at some hundred places on each."""
        ways, along = trimesh.creation.icosphere(2).vertices, np.linspace(0, 1, 5)[:, None, None, None]
        on_axes = (1 - along) * capsules.ends[:, None, 0] + along * capsules.ends[:, None, 1]
        places = (on_axes + ways * capsules.radii[:, None, None]).reshape(-1, 3)
        outer = places[capsules.outside(places).min(axis=1) > -SLACK_M]
        return np.asarray(self._solid.query((outer - self._centre) / self._size)[0] * self._size)


def _slopes_of_distance(values: Array, points: Array) -> Array:
    """Points x values: of each point's distance from its nearest capsule."""
    capsules = _unpacked(values)
    offsets, along = from_axes(points, capsules.ends)
    distances = np.linalg.norm(offsets, axis=2, keepdims=True) + 1e-12
    outside, along, outwards = distances - capsules.radii[:, None], along[..., None], offsets / distances
    slopes = -np.dstack([(1 - along) * outwards, along * outwards, np.ones_like(along)])
    return np.asarray(slopes * (outside == outside.min(axis=1, keepdims=True))).reshape(len(points), len(values))


def _inside(surface: Array) -> Array:
    """The points of a grid that the surface shuts in. A mesh with large holes has none."""
    shell = np.zeros((2 * GRID + 1,) * 3, dtype=bool)
    shell[tuple(np.rint((surface + 1) * GRID).astype(int).T)] = True
    return np.argwhere(binary_fill_holes(shell) & ~shell) / GRID - 1


def _unpacked(values: Array) -> Capsules:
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
