"""Which faces belong to one thing.

Most things are convex, so the chord between two of their points runs inside them. Where the camera sees past such a
chord, its ends are on two things. The exception is the inside of a vessel.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scene_perception.depth import STEEPEST, Depth
from scene_perception.faces import Faces, distances, neighbours
from scene_perception.rims import Rim, rim_of
from scene_perception.surface import Plane
from teleop_common.signals import Array, Numbers

# Chords run between this many pixels of each part, and are looked at in this many places.
ENDS, STEPS = 20, 9
# A chord is in the open if the camera sees this far past it, beyond its noise. Few of a convex thing's chords are.
PAST_M, FEW = 0.003, 0.15
# Two faces meet in a ridge if this share of their border is one. Noise makes valleys of the rest.
RIDGED = 0.25
# Two pixels are on one plane if their normals, and the chord between them, agree within these angles, in radians.
PARALLEL, ALONG = 0.3, 0.04
# The two sides of a vessel's rim are level within this.
RIM_M = 0.015
# A part with less than this area, and less than this share of one that it touches, is that one's handle or cap.
SCRAP_M2, SCRAP_SHARE = 0.001, 0.2


@dataclass(frozen=True, eq=False)
class Part:
    faces: frozenset[int]
    # All its pixels; and its smooth ones, in the image's order.
    all: Numbers
    smooth: Numbers
    # As the camera sees it.
    area_m2: float
    top_m: float

    @property
    def ends(self) -> Numbers:
        return self.smooth[(2 * np.arange(ENDS) + 1) * len(self.smooth) // (2 * ENDS)]

    def __or__(self, other: "Part") -> "Part":
        pixels, smooth = np.concatenate([self.all, other.all]), np.sort(np.concatenate([self.smooth, other.smooth]))
        return Part(
            self.faces | other.faces, pixels, smooth, self.area_m2 + other.area_m2, max(self.top_m, other.top_m)
        )


class Joiner:
    def __init__(self, depth: Depth, faces: Faces, plane: Plane) -> None:
        self._depth, self._faces, self._plane, self._heights = depth, faces, plane, plane.heights(depth.points)
        # The part that each face belongs to.
        self._of: dict[int, Part] = {}
        labels, z = faces.labels.ravel(), depth.z.ravel()
        pixels = np.flatnonzero(labels)
        pixels = pixels[np.argsort(labels[pixels], kind="stable")]
        for face, own in enumerate(np.split(pixels, np.cumsum(np.bincount(labels[pixels]))[:-1])[1:], 1):
            area = float((z[own] ** 2).sum()) / depth.focal**2
            self._of[face] = Part(
                frozenset([face]), own, own[faces.smooth.ravel()[own]], area, self._heights[own].max()
            )
        one, other = neighbours(faces.labels > 0)
        one, other = one[labels[one] != labels[other]], other[labels[one] != labels[other]]
        touching = distances(depth, one, other) < 2 * STEEPEST * z[one] / depth.focal
        ridge = touching & ~faces.valleys.ravel()[one] & ~faces.valleys.ravel()[other]
        # For each pair of faces: for how many pixels they touch, and how many of those are on a ridge.
        pairs = np.sort([labels[one], labels[other]], axis=0).T
        self._touches, self._ridges = (Counter(map(tuple, pairs[kind].tolist())) for kind in (touching, ridge))

    def things(self) -> Numbers:
        """For each pixel, 0 or the number of its thing."""
        self._join_convex()
        rims = self._join_vessels()
        self._join_hidden([part for part in self._parts() if not any(face in part.faces for _, face in rims)])
        self._join_scraps()
        numbers = np.zeros(len(self._of) + 1, np.intp)
        for number, part in enumerate(self._parts(), 1):
            numbers[list(part.faces)] = number
        labels = numbers[self._faces.labels]
        # A pot's floor is hardly higher than the table, but it is seen through the rim.
        low = np.flatnonzero(self._heights < RIM_M)
        for rim, face in rims:
            labels.flat[low[rim.shows(self._depth.points[low])]] = numbers[face]
        return labels

    def _parts(self) -> list[Part]:
        """The largest first."""
        return sorted(dict.fromkeys(self._of.values()), key=lambda part: -part.area_m2)

    def _now(self, part: Part) -> Part:
        """What it has become a part of."""
        return self._of[min(part.faces)]

    def _join(self, one: Part, other: Part) -> None:
        if one is not other:
            self._of.update(dict.fromkeys(one.faces | other.faces, one | other))

    def _touching(self, part: Part) -> Counter[Part]:
        """For how many pixels each other part does."""
        sums: Counter[Part] = Counter()
        for (one, other), length in self._touches.items():
            if (one in part.faces) != (other in part.faces):
                sums[self._of[other if one in part.faces else one]] += length
        return sums

    def _past(self, one: Part, other: Part, steps: int = STEPS) -> Array:
        """Steps x chords: how far past each place the camera sees, in units of the least that counts."""
        depth, shares = self._depth, ((np.arange(steps) + 0.5) / steps)[:, None, None]
        nearness, width, a, b = depth.nearness.ravel(), depth.shape[1], one.ends[:, None], other.ends
        row, column, chord = (
            start + shares * (end - start)
            for start, end in ((a // width, b // width), (a % width, b % width), (nearness[a], nearness[b]))
        )
        seen = nearness[np.rint(row).astype(np.intp) * width + np.rint(column).astype(np.intp)]
        return ((chord - seen) / (PAST_M * chord**2 + self._faces.noise)).reshape(steps, -1)

    def _open_share(self, one: Part, other: Part) -> float:
        return float((self._past(one, other) > 1).any(axis=0).mean())

    def _join_convex(self) -> None:
        """Faces that meet in a ridge, the longest ridges first."""
        for pair, length in self._ridges.most_common():
            one, other = (self._of[face] for face in pair)
            if one is not other and length > RIDGED * self._touches[pair] and self._open_share(one, other) < FEW:
                self._join(one, other)

    def _join_vessels(self) -> list[tuple[Rim, int]]:
        """The inside of a cup and its outside, whose tops make one rim. Returns each rim, and a face that has it."""
        parts, rims = self._parts(), []
        highest = [part.all[self._heights[part.all] > part.top_m - RIM_M] for part in parts]
        tops = [self._depth.points[top[:: len(top) // 100 + 1]] for top in highest]
        axes = np.vstack([np.linalg.svd(self._plane.normal[None])[2][1:], self._plane.normal])
        # Only tops that are as high, and near enough to meet, can make one rim.
        middles = np.reshape([top.mean(axis=0) for top in tops], (-1, 3))
        spans = np.array([np.linalg.norm(np.ptp(top, axis=0)) for top in tops])
        heights = np.array([part.top_m for part in parts])
        alike = np.linalg.norm(middles[:, None] - middles, axis=2) < np.maximum(spans[:, None], spans) + RIM_M
        alike = np.triu(alike & (np.abs(heights[:, None] - heights) < RIM_M), 1)
        for n, part in enumerate(parts):
            if self._now(part) is not part:
                continue
            top, rim = tops[n], rim_of(tops[n], axes)
            for m in np.flatnonzero(alike[n]):
                if wider := rim_of(both := np.vstack([top, tops[m]]), axes):
                    top, rim = both, wider
                    self._join(self._now(part), self._now(parts[m]))
            if rim:
                rims.append((rim, min(part.faces)))
        return rims

    def _join_hidden(self, parts: list[Part]) -> None:
        """Two parts whose surfaces carry each other on, behind something that stands before them."""
        if len(parts) < 2:
            return
        ends = np.concatenate([part.ends for part in parts])
        points, normals = self._depth.points[ends].astype(np.float32), self._normals(ends).astype(np.float32)
        # Twice the chord's part along the mean of two normals, and the square of its length.
        across = points @ normals.T - (points * normals).sum(axis=1)
        squares = (points**2).sum(axis=1)
        lengths = squares[:, None] + squares - 2 * points @ points.T
        agree = (normals @ normals.T > np.cos(PARALLEL)) & ((across - across.T) ** 2 < 4 * ALONG**2 * lengths)
        carried = agree.reshape(len(parts), ENDS, len(parts), ENDS).any(axis=3).mean(axis=1)
        for larger, smaller in combinations(range(len(parts)), 2):
            one, other = (self._now(parts[n]) for n in (larger, smaller))
            if carried[smaller, larger] > 0.5 and one is not other:
                past = self._past(one, other, 2 * STEPS)
                hidden = (~(past > -3)).any(axis=0)
                if (past > 1).any(axis=0).mean() < FEW and hidden.mean() > 0.5:
                    self._join(one, other)

    def _normals(self, pixels: Numbers) -> Array:
        """Of the plane through the smooth pixels of the same face round each."""
        labels, width = np.where(self._faces.smooth, self._faces.labels, 0).ravel(), self._depth.shape[1]
        steps = np.array([-6, -4, -2, -1, 0, 1, 2, 4, 6])
        near = np.clip(pixels[:, None] + (steps[:, None] * width + steps).ravel(), 0, len(labels) - 1)
        own = (labels[near] == labels[pixels, None])[..., None]
        points = np.where(own, self._depth.points[near], 0)
        # A plane is the points whose product with one vector is 1.
        square = points.transpose(0, 2, 1) @ points + 1e-12 * np.eye(3)
        normals = np.linalg.solve(square, points.sum(axis=1)[..., None])[..., 0]
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def _join_scraps(self) -> None:
        for scrap in (self._now(part) for part in reversed(self._parts()) if part.area_m2 < SCRAP_M2):
            for host, _ in self._touching(scrap).most_common():
                if scrap.area_m2 < min(SCRAP_M2, SCRAP_SHARE * host.area_m2):
                    self._join(scrap, host)
                    break
