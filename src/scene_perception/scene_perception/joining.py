"""Which faces belong to one thing.

Most things are convex, so the chord between two of their points runs inside them. Where the camera sees past such a
chord, its ends are on two things. The exception is the inside of a vessel.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scene_perception.depth import STEEPEST, Depth
from scene_perception.faces import REACH, Faces, distances, neighbours
from teleop_common.signals import Array, Numbers

# Chords run between this many pixels of each part, and are looked at in this many places.
ENDS, STEPS = 20, 9
# A chord is in the open if the camera sees this far past it, beyond its noise. Few of a convex thing's chords are.
PAST_M, FEW = 0.003, 0.15
# Two pixels are on one plane if their normals, and the chord between them, agree within these angles, in radians.
PARALLEL, ALONG = 0.3, 0.08
# The two sides of a vessel's rim are level within this.
RIM_M = 0.015
# A part with less than this area, and less than this share of one that it touches, is that one's handle or cap.
SCRAP_M2, SCRAP_SHARE = 0.002, 0.2


@dataclass(frozen=True, eq=False)
class Part:
    faces: frozenset[int]
    # Its smooth pixels, in the image's order.
    pixels: Numbers
    # As the camera sees it.
    area_m2: float
    top_m: float

    @property
    def ends(self) -> Numbers:
        return self.pixels[(2 * np.arange(ENDS) + 1) * len(self.pixels) // (2 * ENDS)]

    def __or__(self, other: "Part") -> "Part":
        pixels = np.sort(np.concatenate([self.pixels, other.pixels]))
        return Part(self.faces | other.faces, pixels, self.area_m2 + other.area_m2, max(self.top_m, other.top_m))


class Joiner:
    def __init__(self, depth: Depth, faces: Faces, heights: Array) -> None:
        self._depth, self._faces, self._of = depth, faces, {}
        labels, z = faces.labels.ravel(), depth.z.ravel()
        pixels = np.flatnonzero(labels)
        pixels = pixels[np.argsort(labels[pixels], kind="stable")]
        for face, own in enumerate(np.split(pixels, np.cumsum(np.bincount(labels[pixels]))[:-1])[1:], 1):
            area = float((z[own] ** 2).sum()) / depth.focal**2
            self._of[face] = Part(frozenset([face]), own[faces.smooth.ravel()[own]], area, heights.ravel()[own].max())
        one, other = neighbours(faces.labels > 0)
        one, other = one[labels[one] != labels[other]], other[labels[one] != labels[other]]
        touching = distances(depth, one, other) < 2 * STEEPEST * z[one] / depth.focal
        ridge = touching & ~faces.valleys.ravel()[one] & ~faces.valleys.ravel()[other]
        # For each pair of faces, the nearer first: the length of their border, and of two kinds of it.
        pairs = np.where(z[one] < z[other], [labels[one], labels[other]], [labels[other], labels[one]]).T
        self._borders, self._touches, self._ridges = (
            Counter(map(tuple, each.tolist())) for each in (pairs, pairs[touching], pairs[ridge])
        )

    def things(self) -> Numbers:
        """For each pixel, 0 or the number of its thing."""
        self._join_convex()
        self._join_vessels()
        self._join_hidden()
        self._join_scraps()
        numbers = np.zeros(len(self._of) + 1, np.intp)
        for number, part in enumerate(self._parts(), 1):
            numbers[list(part.faces)] = number
        return numbers[self._faces.labels]

    def _parts(self) -> list[Part]:
        """The largest first."""
        return sorted(dict.fromkeys(self._of.values()), key=lambda part: -part.area_m2)

    def _join(self, one: Part, other: Part) -> None:
        whole = one | other
        self._of.update(dict.fromkeys(whole.faces, whole))

    def _between(self, lengths: Counter[tuple[int, int]], part: Part) -> Counter[Part]:
        """Summed for each other part."""
        sums: Counter[Part] = Counter()
        for (near, far), length in lengths.items():
            if (near in part.faces) != (far in part.faces):
                sums[self._of[far if near in part.faces else near]] += length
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
        ridges, touches = (_either_way(each) for each in (self._ridges, self._touches))
        for pair, length in ridges.most_common():
            one, other = (self._of[face] for face in pair)
            if one is not other and length > touches[pair] / 2 and self._open_share(one, other) < FEW:
                self._join(one, other)

    def _join_vessels(self) -> None:
        """The inside of a cup is hollow, and is partly hidden by a wall that touches it and is as high."""
        for face in [min(part.faces) for part in self._parts()]:
            if self._open_share(inside := self._of[face], inside) < 2 * FEW:
                continue
            hiding = Counter({pair: n for pair, n in self._borders.items() if pair[1] in inside.faces})
            for wall, _ in self._between(hiding, inside).most_common():
                if abs(wall.top_m - inside.top_m) < RIM_M:
                    self._join(inside, wall)
                    break

    def _join_hidden(self) -> None:
        """Two parts whose surfaces carry each other on, behind something that stands before them."""
        parts = self._parts()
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
            one, other = (self._of[min(parts[n].faces)] for n in (larger, smaller))
            if carried[smaller, larger] > 0.5 and one is not other:
                past = self._past(one, other, 2 * STEPS)
                hidden = (~(past > -3)).any(axis=0)
                if (past > 1).any(axis=0).mean() < FEW and hidden.mean() > 0.5:
                    self._join(one, other)

    def _normals(self, pixels: Numbers) -> Array:
        """NaN beside a hole."""
        points, width = self._depth.points, self._depth.shape[1]
        across, down = (
            points[np.minimum(pixels + step, len(points) - 1)] - points[np.maximum(pixels - step, 0)]
            for step in (REACH, REACH * width)
        )
        normals = np.cross(down, across)
        return normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12)

    def _join_scraps(self) -> None:
        for face in [min(part.faces) for part in reversed(self._parts()) if part.area_m2 < SCRAP_M2]:
            scrap = self._of[face]
            for host, _ in self._between(self._touches, scrap).most_common():
                if scrap.area_m2 < min(SCRAP_M2, SCRAP_SHARE * host.area_m2):
                    self._join(scrap, host)
                    break


def _either_way(lengths: Counter[tuple[int, int]]) -> Counter[tuple[int, int]]:
    sums: Counter[tuple[int, int]] = Counter()
    for pair, length in lengths.items():
        sums[min(pair), max(pair)] += length
    return sums
