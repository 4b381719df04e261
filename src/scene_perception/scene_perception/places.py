"""Free places on the surface for the thing that is held."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from arm_control.kinematics import Posture
from arm_control.solids import Solid
from scene_perception.cloud import CUBE_M, Cloud
from scene_perception.holding import Hold
from scene_perception.reach import Reach
from teleop_common.signals import Array

# Places lie on a grid of this pitch, which is fixed in the base frame, so that they stay where they are.
PITCH_M = 0.11
# Nothing stands within this of a thing that is set down, and it is let go this far above the surface.
ROOM_M, ABOVE_M = 0.03, 0.004
# This share of the surface under a place must have been seen.
SEEN_SHARE = 0.8
# Reach is slow to work out, so only so many new places are tried for each image.
TRIES = 4
MOST_PLACES = 60


class Places:
    def __init__(self, hold: Hold) -> None:
        self._turn, box = hold.taken_at[:3, :3], hold.box.moved(hold.taken_at)
        foot = np.append(box.centre[:2], box.corners[:, 2].min())
        # From the middle of the thing's foot to the tool, which stays turned as it was so that the thing stands again.
        self._grip = hold.taken_at[:3, 3] - foot
        self._radius_m = float(np.linalg.norm(box.corners[:, :2] - foot[:2], axis=1).max())
        self._height_m = float(np.ptp(box.corners[:, 2]))
        self._reached: dict[tuple[int, int], bool] = {}
        self.tools: list[Array] = []

    def update(self, cloud: Cloud, reach: Reach, others: Sequence[Solid], posture: Posture, closure: float) -> None:
        cells, feet = self._free(cloud)
        tools = np.tile(np.eye(4), (len(feet), 1, 1))
        tools[:, :3, :3], tools[:, :3, 3] = self._turn, feet + self._grip + [0, 0, ABOVE_M]
        inside = np.flatnonzero(reach.inside(tools[:, :3, 3]))[:MOST_PLACES]
        # The hand must also be able to open there.
        roomy = inside[reach.has_room(tools[inside], 0.0, others)] if len(inside) else inside
        free = {tuple(cells[n].tolist()): tools[n] for n in roomy}
        untried = [cell for cell in free if cell not in self._reached]
        for cell in sorted(untried, key=lambda cell: np.linalg.norm(free[cell] - posture.tool))[:TRIES]:
            self._reached[cell] = reach.reaches(free[cell], closure, posture)
        self.tools = [tool for cell, tool in free.items() if self._reached.get(cell)]

    def _free(self, cloud: Cloud) -> tuple[Array, Array]:
        """The grid's points at which the thing has a whole footing and nothing near it: as numbers, and in space."""
        surface, rest = cloud.points[cloud.level], cloud.points[~cloud.level]
        cells = np.unique(np.rint(surface[:, :2] / PITCH_M).astype(int), axis=0)
        radius_m, free, feet = self._radius_m + CUBE_M, [], []
        under = cKDTree(surface[:, :2]).query_ball_point(cells * PITCH_M, radius_m)
        beside = cKDTree(rest[:, :2]).query_ball_point(cells * PITCH_M, self._radius_m + ROOM_M)
        for cell, below, near in zip(cells, under, beside, strict=True):
            footing = surface[below]
            footing = footing[footing[:, 2] > footing[:, 2].max(initial=-np.inf) - CUBE_M]
            squares = len({*map(tuple, (footing[:, :2] // CUBE_M).tolist())})
            if squares * CUBE_M**2 < SEEN_SHARE * np.pi * radius_m**2:
                continue
            heights = rest[near, 2] - (level_m := np.median(footing[:, 2]))
            if not ((heights > CUBE_M / 2) & (heights < self._height_m + ROOM_M)).any():
                free.append(cell)
                feet.append([*cell * PITCH_M, level_m])
        return np.reshape(free, (-1, 2)), np.reshape(feet, (-1, 3))
