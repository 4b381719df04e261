"""How far each part of the arm is from each obstacle and from its other parts, and how the joints change that.

Long axes come last in the arrays, where numpy is several times quicker with them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from kinova_arm.body import PARTS, Body
from kinova_arm.kinematics import Posture
from kinova_arm.solids import Solid
from teleop_common.signals import Array

# Each rod is covered by balls this many of its radii apart. Closer costs time; further, they bulge by over 6%.
SPACING = 0.7
# A plane is taken for the face of a box this deep and wide.
_VAST = 1e3
# From the nine products of two vectors' parts to their cross product.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(9, 3).T


@dataclass(frozen=True, eq=False)
class Gaps:
    """An entry, or a column, for each ball and whatever it is near."""

    # Beyond the margin; negative inside it.
    sizes: Array
    # The direction in which it widens, and how fast each joint widens it.
    away: Array
    by_joint: Array
    balls: NDArray[np.intp]
    # The other ball; or past those, the obstacle.
    others: NDArray[np.intp]
    # For every ball, not only these: where a whole closing of the gripper would take it.
    slides: Array

    @property
    def by_closing(self) -> Array:
        return (self.away * self.slides.take(self.balls, axis=1)).sum(axis=0)


class Clearance:
    def __init__(self, body: Body, obstacles: Sequence[Solid]) -> None:
        balls = []
        for rod in body.rods:
            length = math.dist(rod.start, rod.end)
            steps = max(1, math.ceil(length / (SPACING * rod.radius)))
            radius = math.hypot(rod.radius, length / steps / 2)
            balls += [(rod, centre, radius) for centre in np.linspace(rod.start, rod.end, steps + 1)]
        self._links, radii = np.array([rod.link for rod, _, _ in balls]), np.array([radius for _, _, radius in balls])
        self._local = np.array([[(*centre, 1.0), (*rod.slide, 0.0)] for rod, centre, _ in balls]).transpose(0, 2, 1)
        self.joints, links = len(body.chain.origins), np.append(self._links, np.zeros(len(obstacles)))
        self._moved_by = (np.arange(self.joints)[:, None] < links).astype(float)
        self._names = [rod.part for rod, _, _ in balls] + [solid.name for solid in obstacles]
        # Parts beyond the elbow may meet inner ones. The joints' limits see to the others, and to neighbours.
        ranks = np.array([PARTS.index(rod.part) for rod, _, _ in balls])
        outer = self._first_outer = int(np.sum(ranks < PARTS.index("forearm")))
        inner = self._inner = int(np.sum(ranks <= PARTS.index(body.folds_onto)))
        apart = ranks[outer:, None] - ranks[:inner] >= 2
        self._touching = np.where(apart, radii[outer:, None] + radii[:inner], -np.inf)
        # The base stands on something, and cannot be moved off it.
        self._obstacles = _Obstacles(obstacles, np.where(self._links > 0, radii, -np.inf)) if obstacles else None
        # Commands come oftener than joint states, so the last answer is usually wanted again.
        self.place = lru_cache(1)(self._place)

    def names(self, gaps: Gaps, entry: int) -> tuple[str, str]:
        return self._names[gaps.balls[entry]], self._names[gaps.others[entry]]

    def _place(self, posture: Posture, closure: float) -> tuple[Array, Array]:
        """Each ball's centre, and where a whole closing would take it."""
        opened, slides = (posture.frames[:, :3].take(self._links, axis=0) @ self._local).T
        return opened + closure * slides, slides

    def most_change(self, centres: Array, before: Array) -> float:
        """Of any gap, between two placings of the balls."""
        squares = np.square(centres - before).sum(axis=0).tolist()
        return math.sqrt(max(squares)) + math.sqrt(max(squares[: self._inner]))

    def to_obstacles(self, posture: Posture, closure: float) -> list[float]:
        """The least gap to each."""
        centres = self.place(posture, closure)[0]
        return self._obstacles.measure(centres)[0].min(axis=1).tolist() if self._obstacles else []

    def gaps(self, posture: Posture, closure: float, within: float) -> Gaps | None:
        """Those of less than `within`, if there are any."""
        (centres, slides), found = self.place(posture, closure), []
        own = cdist(centres.T[self._first_outer :], centres.T[: self._inner]) - self._touching
        if len(near := np.flatnonzero(own < within)):
            balls, others = np.divmod(near + self._first_outer * self._inner, self._inner)
            found.append((own.take(near), centres.take(balls, axis=1) - centres.take(others, axis=1), balls, others))
        if self._obstacles:
            outer, *places = self._obstacles.measure(centres)
            if len(near := np.flatnonzero(outer < within)):
                solids, balls = np.divmod(near, len(self._links))
                away = self._obstacles.outwards(solids, *(each.reshape(3, -1).take(near, axis=1) for each in places))
                found.append((outer.take(near), away, balls, solids + len(self._links)))
        if not found:
            return None
        sizes, away, balls, others = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
        away /= np.sqrt(np.einsum("ik,ik->k", away, away)) + 1e-12
        # A push at the ball, as a force and a moment about the tool, meets the tool's Jacobian.
        levers = (centres - posture.tool[:3, 3:]).take(balls, axis=1)
        pushes = np.concatenate([away, _CROSS.dot((levers[:, None] * away).reshape(9, -1))])
        moved_by = self._moved_by.take(balls, axis=1) - self._moved_by.take(others, axis=1)
        return Gaps(sizes, away, posture.jacobian.T.dot(pushes) * moved_by, balls, others, slides)


class _Obstacles:
    """All as boxes: a sphere is one of no size with a wide margin, and a cylinder's X and Y both measure its radius."""

    def __init__(self, solids: Sequence[Solid], radii: Array) -> None:
        shapes = np.array([solid.shape for solid in solids])
        self._round, flat, balls = np.flatnonzero(shapes == "cylinder"), shapes == "plane", shapes == "sphere"
        # By the obstacle's own axis, and then by obstacle.
        inverses = np.linalg.inv([solid.pose for solid in solids])[:, :3].transpose(1, 0, 2)
        self._turns, self._shifts = inverses[:, :, :3].reshape(-1, 3), inverses[:, :, 3:].copy()
        self._axes = inverses[:, :, :3].transpose(0, 2, 1).copy()
        self._halves = np.transpose([solid.size for solid in solids])[:, :, None] / 2
        self._kept = np.array([[solid.margin] for solid in solids]) + balls[:, None] * self._halves[0] + radii
        self._counted = np.ones_like(self._halves)
        self._halves[:, balls], self._halves[:, flat], self._counted[1, self._round] = 0.0, _VAST, 0.0
        self._shifts[2, flat] += _VAST

    def measure(self, points: Array) -> tuple[Array, Array, Array, Array]:
        """Each ball's gap, a row an obstacle; and the rest of what `outwards` needs."""
        local = self._turns.dot(points).reshape(3, -1, points.shape[1]) + self._shifts
        reach = np.abs(local)
        if len(self._round):
            x, y = local[:2].take(self._round, axis=1)
            reach[:2, self._round] = np.sqrt(x * x + y * y)
        beyond = reach - self._halves
        outside = np.maximum(beyond, 0.0)
        distances = np.sqrt((outside * outside * self._counted).sum(axis=0)) + np.minimum(beyond.max(axis=0), 0.0)
        return distances - self._kept, local, reach, beyond

    def outwards(self, solids: NDArray[np.intp], local: Array, reach: Array, beyond: Array) -> Array:
        """A vector from each obstacle towards its ball, or from inside, the shortest way out."""
        ways = local / (reach + 1e-12) * np.maximum(beyond - np.minimum(beyond.max(axis=0) - 1e-9, 0.0), 0.0)
        return np.einsum("ik,ijk->jk", ways, self._axes.take(solids, axis=2))
