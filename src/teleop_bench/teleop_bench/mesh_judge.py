"""Judging an arm's postures by its real collision meshes, which the guard never sees.

It knows nothing of the capsules or of `never_touch`, so a fault in either shows as contact. A link's mesh counts as its
surface, and an obstacle as solid. Joints that are neither the arm's nor the gripper's are at zero. Links whose meshes
overlap in every posture were drawn so, and do not count as touching.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import fcl
import numpy as np

from arm_control.describe.contact import Shape
from arm_control.describe.meshes import corners_of, hull_of, link_shapes
from arm_control.describe.packages import MeshFinder
from arm_control.model.arm_file import ArmFile
from arm_control.model.assembly import arm_joints, link_number
from arm_control.model.urdf import read_urdf
from arm_control.solids import Solid
from teleop_common.signals import Array

# Meshes that overlap in so many random postures are taken to overlap in all.
POSTURES_TRIED = 400


class _Link:
    def __init__(self, name: str, number: int, triangles: Array) -> None:
        self.name, self.number, self.shape = name, number, Shape.of_triangles(triangles)
        self.corners = corners_of(hull_of(triangles))
        # A ball that holds it, in its own frame.
        self.centre = (self.corners.min(axis=0) + self.corners.max(axis=0)) / 2
        self.radius = float(np.linalg.norm(self.corners - self.centre, axis=1).max())


class _Scene:
    """Obstacles, made ready once for many postures."""

    def __init__(self, solids: Sequence[Solid]) -> None:
        self.solids = list(solids)
        self.shapes = [_shape_of(solid) for solid in solids]
        self._inverses = np.linalg.inv(np.reshape([solid.pose for solid in solids], (-1, 4, 4)))
        self._halves = np.reshape([solid.size for solid in solids], (-1, 1, 3)) / 2
        self._is_plane = np.array([solid.shape == "plane" for solid in solids], dtype=bool)[:, None]

    def least_distances(self, points: Array) -> Array:
        """Obstacles x points: to each plane, or to the box round each other obstacle."""
        local = points @ self._inverses[:, :3, :3].transpose(0, 2, 1) + self._inverses[:, None, :3, 3]
        to_boxes = np.linalg.norm(np.maximum(np.abs(local) - self._halves, 0.0), axis=2)
        return np.where(self._is_plane, local[..., 2], to_boxes)


def _shape_of(solid: Solid) -> Shape | None:
    """None for a plane, which is judged without FCL."""
    width, depth, height = solid.size
    if solid.shape == "plane":
        return None
    if solid.shape == "box":
        return Shape(fcl.Box(width, depth, height)).at(solid.pose)
    return Shape(fcl.Sphere(width / 2) if solid.shape == "sphere" else fcl.Cylinder(width / 2, height)).at(solid.pose)


class MeshJudge:
    """`angles` are in the order of the file's joints, and `closure` is from 0, open, to 1. Margins play no part."""

    def __init__(self, urdf_path: Path, file: ArmFile, packages: Mapping[str, Path] | None = None) -> None:
        self._urdf, self._file = read_urdf(urdf_path), file
        joints = arm_joints(self._urdf, file.base, file.tool)
        shapes = link_shapes(self._urdf, file.base, MeshFinder(urdf_path.parent, packages or {}))
        self._links = [_Link(name, link_number(self._urdf, joints, name), shape) for name, shape in shapes.items()]
        self._centres = np.array([(*link.centre, 1.0) for link in self._links])
        self._radii = np.array([link.radius for link in self._links])
        numbers = np.array([link.number for link in self._links])
        self._stands_still = numbers == 0
        pairs = [(a, b) for a, b in itertools.combinations(range(len(numbers)), 2) if abs(numbers[a] - numbers[b]) >= 2]
        self._pairs = np.array(pairs, dtype=int).reshape(-1, 2)
        self._scene = _Scene([])
        always = self._always_overlapping(np.array([(joint.lower, joint.upper) for joint in joints]))
        # Words for each pair that is not judged.
        self.overlapping = [self._pair(pair)[2] for pair in always]
        self._pairs = np.delete(self._pairs, always, axis=0)

    def _always_overlapping(self, ranges: Array) -> list[int]:
        """`ranges` has each joint's limits."""
        chance, pairs = np.random.default_rng(0), list(range(len(self._pairs)))
        lowest = np.where(np.isfinite(ranges[:, 0]), ranges[:, 0], -math.pi)
        for angles in chance.uniform(
            lowest, np.minimum(ranges[:, 1], lowest + math.tau), (POSTURES_TRIED, len(ranges))
        ):
            self._place(angles, chance.random(), [])
            shapes = ((self._links[n].shape for n in self._pairs[pair]) for pair in pairs)
            if not (pairs := [pair for pair, both in zip(pairs, shapes, strict=True) if Shape.touches(*both)]):
                break
        return pairs

    def touching(self, angles: Array, closure: float, solids: Sequence[Solid]) -> str:
        """Words for a pair that touches, or "" if none does. It is far quicker than `nearest`."""
        poses, bounds = self._place(angles, closure, solids)
        for pair in np.flatnonzero(bounds <= 0).tolist():
            link, other, words = self._pair(pair)
            if _height(link, poses, other) <= 0 if isinstance(other, Solid) else link.shape.touches(other):
                return words
        return ""

    def nearest(self, angles: Array, closure: float, solids: Sequence[Solid]) -> tuple[float, str]:
        """The least distance in metres, and words for its pair. Contact gives zero, or less for a plane."""
        poses, bounds = self._place(angles, closure, solids)
        least = (math.inf, "")
        for pair in np.argsort(bounds):
            if bounds[pair] >= least[0] or least[0] <= 0:
                break
            link, other, words = self._pair(pair)
            distance = _height(link, poses, other) if isinstance(other, Solid) else link.shape.distance_to(other)
            least = min(least, (distance, words))
        return least

    def _place(self, angles: Array, closure: float, solids: Sequence[Solid]) -> tuple[dict[str, Array], Array]:
        """Moves every link's mesh. Gives the links' poses, and for each pair a distance that it is not nearer than."""
        if not np.isfinite([*angles, closure]).all():
            raise ValueError(f"cannot judge the angles {angles} at a closure of {closure}")
        if list(solids) != self._scene.solids:
            self._scene = _Scene(solids)
        positions = dict(zip(self._file.joints, map(float, angles), strict=True))
        if hand := self._file.gripper:
            positions[hand.joint] = hand.open + closure * (hand.closed - hand.open)
        poses = self._urdf.poses(positions, self._file.base)
        for link in self._links:
            link.shape.at(poses[link.name])
        centres = np.einsum("nij,nj->ni", [poses[link.name][:3] for link in self._links], self._centres)
        one, other = self._pairs.T
        own = np.linalg.norm(centres[one] - centres[other], axis=1) - self._radii[one] - self._radii[other]
        outer = np.where(self._stands_still, np.inf, self._scene.least_distances(centres) - self._radii)
        return poses, np.concatenate([own, outer.ravel()])

    def _pair(self, number: int) -> tuple[_Link, Shape | Solid, str]:
        """In the order of `_place`: the pairs of links, then each obstacle with each link. A plane stays a Solid."""
        if number < len(self._pairs):
            one, other = (self._links[n] for n in self._pairs[number])
            return one, other.shape, f"{one.name} and {other.name}"
        which, n = divmod(number - len(self._pairs), len(self._links))
        link, solid = self._links[n], self._scene.solids[which]
        return link, self._scene.shapes[which] or solid, f"{link.name} and {solid.name}"


def _height(link: _Link, poses: Mapping[str, Array], plane: Solid) -> float:
    """Of the link's lowest corner above the plane."""
    pose, normal = poses[link.name], plane.pose[:3, 2]
    return float((link.corners @ (normal @ pose[:3, :3])).min() + normal @ (pose[:3, 3] - plane.pose[:3, 3]))
