"""Finding the pairs of parts that never touch, which the guard then need not watch.

Listing a pair wrongly could let the arm strike itself, and leaving one out costs only time or freedom. So a pair is
listed only if a search for its nearest approach ends with room to spare.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arm_control.describe.contact import Shape
from arm_control.describe.gaps import Pair, capsule_ends, watched_gaps
from arm_control.describe.meshes import corners_of, hull_of, moved
from arm_control.describe.parts import Part
from arm_control.kinematics import posture_of
from arm_control.model import Arm
from arm_control.model.urdf import Urdf
from teleop_common.signals import Array

POSTURES = 4000
# The meshes are tried for contact in this many, and measured in fewer. The search goes on from the nearest of those.
TRIED, MEASURED, SEARCH_STEPS = 400, 12, 50
# For each joint between the two parts after the first, since the more there are, the thinner the sample is.
MARGIN_M = 0.003
# Capsules that are nearer than this in most postures would make the guard hold the arm still nearly everywhere.
STUCK_M = 0.015


@dataclass(frozen=True)
class Verdicts:
    # With the margin.
    apart: list[Pair]
    # Three kinds that cannot be watched. The first were never seen to touch, but come within the margin.
    close: list[Pair]
    always_touching: list[Pair]
    # With the base, and only once the other part is below the surface that the base stands on.
    under_the_table: list[Pair]

    @property
    def never_touch(self) -> tuple[Pair, ...]:
        return (*self.apart, *self.close, *self.always_touching, *self.under_the_table)


def turning_ranges(arm: Arm) -> tuple[Array, Array]:
    """The joints' limits, cut down to one turn, and that as near to zero as it can be."""
    half = np.minimum((arm.upper - arm.lower) / 2, np.pi)
    middle = np.clip(0.0, arm.lower + half, np.maximum(arm.upper - half, arm.lower + half))
    return middle - half, middle + half


class PairSearch:
    """A setting is the joints' angles and then the gripper's closure. The arm must have no `never_touch` yet."""

    def __init__(self, urdf: Urdf, base: str, arm: Arm, parts: list[Part]) -> None:
        self._urdf, self._base, self._arm = urdf, base, arm
        self._numbers = {part.link: part.number for part in parts}
        self._triangles = {part.link: part.triangles for part in parts}
        self._shapes = {part.link: Shape.of_triangles(part.triangles) for part in parts}
        self._random = np.random.default_rng(0)
        lower, upper = turning_ranges(arm)
        self._lower, self._upper = np.append(lower, 0.0), np.append(upper, 1.0)
        # Parts come nearest at the joints' limits, so a tenth of the values are put at each.
        shares = self._random.uniform(-0.125, 1.125, (POSTURES, len(self._lower))).clip(0, 1)
        shares[:, -1] = shares[:, -1].round(1)
        self._settings = self._lower + shares * (self._upper - self._lower)

    def verdicts(self) -> Verdicts:
        postures = [posture_of(self._arm, setting[:-1]) for setting in self._settings]
        gaps = watched_gaps(self._arm, capsule_ends(self._arm, postures, self._settings[:, -1]))
        found = Verdicts([], [], [], [])
        for pair, gap in gaps.items():
            margin_m = MARGIN_M * (abs(self._numbers[pair[0]] - self._numbers[pair[1]]) - 1)
            stuck = np.quantile(gap, 0.75) < STUCK_M
            nearest_m = self._nearest_m(pair, self._settings, gap, 0.0 if stuck else margin_m)
            if nearest_m > margin_m:
                found.apart.append(pair)
            elif stuck and nearest_m > 0:
                found.close.append(pair)
            elif stuck and all(self._touch(pair, setting) for setting in self._settings[:TRIED]):
                found.always_touching.append(pair)
            elif stuck and self._numbers[pair[0]] == 0 and self._apart_above_the_table(pair, gap, margin_m):
                found.under_the_table.append(pair)
        return found

    def _apart_above_the_table(self, pair: Pair, gaps: Array, margin_m: float) -> bool:
        corners = corners_of(hull_of(self._triangles[pair[1]]))

        def above(setting: Array) -> bool:
            return bool(moved(corners, self._poses(setting)[pair[1]])[:, 2].min() >= 0)

        kept = np.flatnonzero([above(setting) for setting in self._settings])
        return len(kept) > TRIED and self._nearest_m(pair, self._settings[kept], gaps[kept], margin_m, above) > margin_m

    def _nearest_m(
        self,
        pair: Pair,
        settings: Array,
        gaps: Array,
        enough_m: float,
        allowed: Callable[[Array], bool] = lambda _: True,
    ) -> float:
        """The least distance found between the meshes. The search ends once that is down to `enough_m`."""
        by_gap, overlapping = settings[np.argsort(gaps)], settings[gaps <= 0]
        # The deepest overlap of two capsules need not be where their meshes meet, so others are tried as well.
        suspects = [*by_gap[: min(len(overlapping), TRIED // 4)], *overlapping[:TRIED]]
        if any(self._touch(pair, setting) for setting in suspects):
            return 0.0
        starts = [*by_gap[: MEASURED // 2], *overlapping[: MEASURED // 2]]
        nearest_m, best = min(((self._distance_m(pair, each), each) for each in starts), key=lambda found: found[0])
        for step in np.geomspace(0.15, 0.01, SEARCH_STEPS):
            if nearest_m <= enough_m:
                break
            change = step * (self._upper - self._lower) * self._random.normal(size=len(best))
            setting = np.clip(best + change, self._lower, self._upper)
            if allowed(setting) and (distance_m := self._distance_m(pair, setting)) < nearest_m:
                nearest_m, best = distance_m, setting
        return nearest_m

    def _poses(self, setting: Array) -> dict[str, Array]:
        return self._urdf.poses(joint_positions(self._arm, setting[:-1], setting[-1]), self._base)

    def _placed(self, pair: Pair, setting: Array) -> list[Shape]:
        poses = self._poses(setting)
        return [self._shapes[link].at(poses[link]) for link in pair]

    def _touch(self, pair: Pair, setting: Array) -> bool:
        return Shape.touches(*self._placed(pair, setting))

    def _distance_m(self, pair: Pair, setting: Array) -> float:
        return Shape.distance_to(*self._placed(pair, setting))


def joint_positions(arm: Arm, angles: Array, closure: float) -> dict[str, float]:
    """By name, as `Urdf.poses` takes them."""
    positions = dict(zip((joint.name for joint in arm.joints), map(float, angles), strict=True))
    return positions | ({arm.gripper.joint: arm.gripper.position_at(closure)} if arm.gripper else {})
