"""Guessing a home posture and a workspace, for an arm that stands on a table at z = 0 and works towards +X."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from arm_control.describe.gaps import Pair, capsule_ends, watched_gaps
from arm_control.describe.pairs import turning_ranges
from arm_control.kinematics import posture_of
from arm_control.model import Arm
from arm_control.model.arm_file import Point, rounded
from teleop_common.signals import Array

# Where the fingertips are tried, as shares of the reach: forward of the first joint, and above the table.
PLACES = ((0.5, 0.3), (0.6, 0.25), (0.5, 0.2), (0.6, 0.4))
STARTS = 12
# More than these earns a posture nothing.
ENOUGH_GAP_M, ENOUGH_FROM_LIMITS_RAD, ENOUGH_DEXTERITY = 0.04, 0.6, 0.15
FLOOR_M = 0.01
_DOWN = np.array([0.0, 0.0, -1.0])


@dataclass(frozen=True)
class Standing:
    """How an arm stands in one posture, with its gripper open, half closed or closed."""

    gaps_m: dict[Pair, float]
    # Of the lowest point of each moving part's capsules.
    heights_m: dict[str, float]
    from_limits_rad: float
    dexterity: float
    # The fingertips' frame, in the base's.
    tips: Array

    @property
    def tilt_rad(self) -> float:
        """From pointing straight down."""
        return float(np.arccos(np.clip(self.tips[:3, 2] @ _DOWN, -1, 1)))


class Planner:
    """`tips` is the fingertips' frame in the tool's, as `Gripper` has it. A bare flange has one too."""

    def __init__(self, arm: Arm, tips: Array) -> None:
        self._arm, self._tips = arm, tips
        self._lower, self._upper = turning_ranges(arm)
        self._samples = np.random.default_rng(0).uniform(self._lower, self._upper, (1000, len(arm.joints)))
        places = np.array([self._tips_at(angles)[:3, 3] for angles in self._samples])
        self._foot = arm.origins[0, :3, 3] * [1, 1, 0]
        self.reach_m = float(np.linalg.norm((places - self._foot)[:, :2], axis=1).max())
        self._top_m = float(places[:, 2].max())

    def _tips_at(self, angles: Array) -> Array:
        return posture_of(self._arm, angles).tool @ self._tips

    def standings(self, homes: list[Array]) -> list[Standing]:
        arm, closures = self._arm, [0.0, 0.5, 1.0]
        postures = [posture_of(arm, angles) for angles in homes]
        ends = capsule_ends(arm, [each for each in postures for _ in closures], np.tile(closures, len(homes)))
        gaps = {pair: gap.reshape(len(homes), -1).min(axis=1) for pair, gap in watched_gaps(arm, ends).items()}
        heights: dict[str, Array] = {}
        for capsule, placed in zip(arm.capsules, ends, strict=True):
            if capsule.link > 0:
                lowest = placed[..., 2].reshape(len(homes), -1).min(axis=1) - capsule.radius
                heights[capsule.part] = np.minimum(heights.get(capsule.part, np.inf), lowest)
        return [
            Standing(
                {pair: float(gap[n]) for pair, gap in gaps.items()},
                {part: float(height[n]) for part, height in heights.items()},
                float(np.minimum(posture.angles - arm.lower, arm.upper - posture.angles).min()),
                posture.dexterity,
                posture.tool @ self._tips,
            )
            for n, posture in enumerate(postures)
        ]

    def home(self) -> Array:
        """The best of the postures that bring the fingertips to one of the places, from several starts."""
        targets = [self._foot + self.reach_m * np.array([forward, 0.0, up]) for forward, up in PLACES]
        starts = self._samples[: STARTS * len(targets)]
        homes = [self._reaching(targets[n % len(targets)], start) for n, start in enumerate(starts)]
        best = self._best(homes, targets[0])
        # The first search is rough, and leaves a redundant arm or a wrist short of where it would settle.
        anew = [best, np.append(best[:-1], (self._lower[-1] + self._upper[-1]) / 2)]
        settled = [self._reaching(self._tips_at(best)[:3, 3], start, 400) for start in anew]
        return self._best([best, *settled], targets[0])

    def _best(self, homes: list[Array], target: Array) -> Array:
        costs = [self._cost(*each, target) for each in zip(homes, self.standings(homes), strict=True)]
        return homes[int(np.argmin(costs))]

    def _reaching(self, target: Array, start: Array, steps: int = 20) -> Array:
        middle, half = (self._lower + self._upper) / 2, (self._upper - self._lower) / 2

        def misses(angles: Array) -> Array:
            """The place counts most, then pointing down, then opening sideways, and then staying in mid-range."""
            tips = self._tips_at(angles)
            place, pointing = 5 * (tips[:3, 3] - target) / self.reach_m, 2 * (tips[:3, 2] - _DOWN)
            return np.concatenate([place, pointing, [0.5 * tips[0, 0]], 0.1 * (angles - middle) / half])

        bounds = middle - 0.85 * half, middle + 0.85 * half
        start = np.clip(start, middle - 0.8 * half, middle + 0.8 * half)
        return np.clip(least_squares(misses, start, bounds=bounds, max_nfev=steps, ftol=1e-6).x.round(3), *bounds)

    def _cost(self, angles: Array, standing: Standing, target: Array) -> float:
        def lack(value: float, enough: float) -> float:
            return max(1 - value / enough, 0.0)

        joints_at = posture_of(self._arm, angles).frames[1:, :3, 3]
        return float(
            3 * sum(lack(gap, ENOUGH_GAP_M) for gap in standing.gaps_m.values())
            + 3 * sum(lack(height, ENOUGH_GAP_M) for height in standing.heights_m.values())
            + 2 * lack(standing.from_limits_rad, ENOUGH_FROM_LIMITS_RAD)
            + 4 * lack(standing.dexterity, ENOUGH_DEXTERITY)
            + 4 * lack(standing.tips[2, 3], PLACES[0][1] * self.reach_m)
            + 3 * standing.tilt_rad
            + 0.5 * abs(standing.tips[0, 0])
            + 3 * np.linalg.norm(standing.tips[:3, 3] - target) / self.reach_m
            # Of postures that are otherwise as good: the elbow up, the arm drawn in, and small angles.
            - 2 * joints_at[:, 2].max() / self.reach_m
            + 2 * np.linalg.norm((joints_at - self._foot)[:, :2], axis=1).mean() / self.reach_m
            + 0.1 * np.abs(angles).mean()
        )

    def workspace(self, home: Array) -> tuple[Point, Point]:
        """For the tool. With the hand turned as it is at home, its floor lets the fingertips down to FLOOR_M."""
        tool, tips = posture_of(self._arm, home).tool[:3, 3], self._tips_at(home)[:3, 3]
        low = self._foot + self.reach_m * np.array([0.2, -0.6, 0.0])
        high = self._foot + self.reach_m * np.array([0.85, 0.6, 0.0])
        low[2], high[2] = FLOOR_M + max(tool[2] - tips[2], 0.0), 0.7 * self._top_m
        room = 0.1 * self.reach_m
        floor = low[2] if tool[2] > low[2] else tool[2] - room
        low, high = np.minimum(low, tool - room), np.maximum(high, tool + room)
        return rounded([low[0], low[1], floor], 3), rounded(high, 3)
