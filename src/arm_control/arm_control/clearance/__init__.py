"""How far each part of the arm is from each obstacle and from its other parts, and how the joints change that."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arm_control.clearance.balls import Balls, Body
from arm_control.clearance.load import PART, Load
from arm_control.clearance.obstacles import Distances, Obstacles
from arm_control.kinematics import Posture, cross, posture_of
from arm_control.model import Arm, Capsule
from arm_control.solids import Solid
from teleop_common.signals import Array, Numbers

# The links up to this one cannot get away from what the base stands on, so they keep no margin from it.
SHOULDER_LINK = 2
STANDS_ON_M = 0.01


@dataclass(frozen=True, eq=False)
class Gaps:
    """An entry for each pair that is near."""

    # The pair's number in its Clearance.
    pairs: Numbers
    # Beyond the margin; negative inside it.
    sizes: Array
    # The least between the same link and the same other thing.
    least_of_link: Array
    # Pairs x joints: how fast each joint closes it, in m/rad.
    closing: Array


class Clearance:
    """It watches pairs of a ball and an obstacle, and of a ball and a capsule nearer to the base."""

    def __init__(self, arm: Arm, solids: Sequence[Solid], load: Load | None = None) -> None:
        self._body = body = Body(replace(arm, capsules=(*arm.capsules, *load.capsules)) if load else arm)
        self._balls = balls = Balls(body)
        self._of_load = np.array([capsule.part == PART for capsule in body.capsules])[balls.capsules]
        self._obstacles, self._solids = Obstacles(solids) if solids else None, solids
        home = body.ends(posture_of(arm, arm.home), 0.0)
        self._own_balls, self._own_capsules = self._own_pairs(arm, home)
        # The base cannot be moved off anything, so its balls are left out.
        self._moving = moving = np.flatnonzero(balls.links > 0)
        self._pair_balls = np.concatenate([self._own_balls, *[moving] * len(solids)])
        # What each ball is paired with: a capsule's number, or past those, an obstacle's.
        others = np.repeat(len(body.capsules) + np.arange(len(solids)), len(moving))
        self._pair_others = np.concatenate([self._own_capsules, others])
        self._names = [capsule.part for capsule in body.capsules] + [solid.name for solid in solids]
        self._kept_m = balls.radii[self._pair_balls] + np.concatenate(
            [body.radii[self._own_capsules], *self._margins(home, load)]
        )
        # Only the joints between the two of a pair move one against the other.
        outer, inner = balls.links[self._pair_balls], np.append(body.links, [0] * len(solids))[self._pair_others]
        joints = np.arange(1, len(arm.joints) + 1)
        self._between = ((inner[:, None] < joints) & (joints <= outer[:, None])).astype(float)
        # The pairs of one link and one other thing follow each other, and form a group. A load is one by itself.
        begins = (np.diff(outer, prepend=-1) | np.diff(self._pair_others, prepend=-1)) != 0
        begins |= np.diff(self._of_load[self._pair_balls], prepend=False)
        self._group_starts, self._groups = np.flatnonzero(begins), np.cumsum(begins) - 1

    def _own_pairs(self, arm: Arm, home: Array) -> tuple[Numbers, Numbers]:
        """Capsules are fatter than the arm. Where they overlap even at home, they would only keep it from moving."""
        body, balls = self._body, self._balls
        may_touch = [[b.link > a.link and arm.may_touch(a, b) for b in body.capsules] for a in body.capsules]
        capsules, numbers = np.nonzero(np.array(may_touch)[:, balls.capsules])
        distances = _lengths(_from_capsules(balls.centres(home)[:, numbers], home[capsules]))
        apart = distances > balls.radii[numbers] + body.radii[capsules]
        return numbers[apart], capsules[apart]

    def _margins(self, home: Array, load: Load | None) -> Array:
        """Obstacles x moving balls."""
        if not self._obstacles:
            return np.zeros((0, len(self._moving)))
        balls = self._balls
        gaps = self._obstacles.measure(balls.centres(home)).lengths - balls.radii
        stood_on = (gaps[:, balls.links == 0] < STANDS_ON_M).any(axis=1)
        excused = stood_on[:, None] & (balls.links[self._moving] <= SHOULDER_LINK)
        usual = np.array([solid.margin for solid in self._solids])
        margins = np.where(excused, 0.0, usual[:, None])
        if load:
            centres = balls.centres(self._body.ends(load.taken_at, 0.0))[:, self._of_load]
            least = (self._obstacles.measure(centres).lengths - balls.radii[self._of_load]).min(axis=1)
            margins[:, self._of_load[self._moving]] = load.margins(usual, least)[:, None]
        return margins

    def names(self, pair: int) -> tuple[str, str]:
        """The part of the arm, and what it is near."""
        return self._names[self._balls.capsules[self._pair_balls[pair]]], self._names[self._pair_others[pair]]

    def capsules_kept_apart(self) -> list[tuple[Capsule, Capsule]]:
        """The pairs of the arm's own capsules that are watched along their whole length."""
        watched = Counter(zip(self._balls.capsules[self._own_balls].tolist(), self._own_capsules.tolist(), strict=True))
        capsules, balls_in = self._body.capsules, np.bincount(self._balls.capsules)
        return [(capsules[outer], capsules[inner]) for (outer, inner), n in watched.items() if n == balls_in[outer]]

    def _measure(self, posture: Posture, closure: float) -> tuple[Array, Array, Array, Distances | None]:
        """Every pair's gap; the balls' centres; and what the gaps' directions follow from."""
        ends = self._body.ends(posture, closure)
        centres = self._balls.centres(ends)
        own = _from_capsules(centres.take(self._own_balls, axis=1), ends.take(self._own_capsules, axis=0))
        outer = self._obstacles.measure(centres.take(self._moving, axis=1)) if self._obstacles else None
        distances = np.concatenate([_lengths(own), outer.lengths.ravel() if outer else []])
        return distances - self._kept_m, centres, own, outer

    def sizes(self, posture: Posture, closure: float) -> Array:
        """Every pair's gap."""
        return self._measure(posture, closure)[0]

    def gaps(self, posture: Posture, closure: float, within_m: float) -> Gaps | None:
        """Those of less than `within_m`, if there are any."""
        sizes, centres, own, outer = self._measure(posture, closure)
        if not len(pairs := np.flatnonzero(sizes < within_m)):
            return None
        first_outer = int(pairs.searchsorted(len(self._own_balls)))
        away = own.take(pairs[:first_outer], axis=1)
        if self._obstacles and outer:
            solids, balls = np.divmod(pairs[first_outer:] - len(self._own_balls), len(self._moving))
            away = np.concatenate([away, self._obstacles.outwards(outer, solids, balls)], axis=1)
        away /= _lengths(away) + 1e-30
        # A push along that line, as a force and a moment about the tool, meets the tool's Jacobian.
        levers = centres.take(self._pair_balls[pairs], axis=1).T - posture.tool[:3, 3]
        widening = np.concatenate([away.T, cross(levers, away.T)], axis=1) @ posture.jacobian
        least_of_link = np.minimum.reduceat(sizes, self._group_starts)[self._groups[pairs]]
        return Gaps(pairs, sizes[pairs], least_of_link, -widening * self._between[pairs])

    def to_obstacles(self, posture: Posture, closure: float) -> list[float]:
        """The least gap to each."""
        if not self._solids:
            return []
        sizes = self.sizes(posture, closure)[len(self._own_balls) :]
        return sizes.reshape(len(self._solids), len(self._moving)).min(axis=1).tolist()


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("in,in->n", vectors, vectors))


def _from_capsules(points: Array, ends: Array) -> Array:
    """3 x points: to each point from the nearest place between its own two ends."""
    offsets, spans = points - ends[:, 0].T, (ends[:, 1] - ends[:, 0]).T
    along = np.einsum("in,in->n", offsets, spans) / (np.einsum("in,in->n", spans, spans) + 1e-18)
    return offsets - np.minimum(np.maximum(along, 0.0), 1.0) * spans
