"""Whether the camera is where it is said to be. If so, one table is the same plane from wherever it is seen."""

import math
from dataclasses import dataclass

import numpy as np

from scene_perception.box import UP
from scene_perception.depth import Depth, Intrinsics
from scene_perception.surface import Plane, find_surface
from teleop_common.signals import Array

# Two views tell little unless the camera faces the table this differently in them.
LEAST_TURN = math.radians(20)
# The errors of mounting that assist is known to bear, with some room for the measurement's own.
MOST_TURN, MOST_SHIFT_M = math.radians(3), 0.015
# Two planes of a real camera differ by about this much, however well it is mounted.
NOISE_M = 0.003


@dataclass(frozen=True, eq=False)
class Table:
    """In the base frame, but for `facing`, which is its normal in the camera's."""

    plane: Plane
    eye: Array
    facing: Array


def angle_between(one: Array, other: Array) -> float:
    return math.atan2(float(np.linalg.norm(np.cross(one, other))), float(one @ other))


def table_seen(metres: Array, intrinsics: Intrinsics, camera: Array) -> Table | None:
    """A level surface is preferred. Any other is taken too, since the camera may be mounted far from how it is said."""
    depth = Depth(metres, intrinsics)
    if not (surface := find_surface(depth, depth.known, camera[2, :3]) or find_surface(depth, depth.known, None)):
        return None
    return Table(surface.plane.moved(camera), camera[:3, 3], surface.plane.normal)


@dataclass(frozen=True)
class Comparison:
    # The angle between the two tables, and how much higher one puts the table than the other, under the camera.
    tilt_rad: float
    gap_m: float
    # How differently the camera faced the table.
    turned_rad: float
    # Of the steeper of the two. An error about the very axis of the turn makes both slope alike.
    slope_rad: float

    @property
    def telling(self) -> bool:
        return self.turned_rad >= LEAST_TURN

    @property
    def problem(self) -> str:
        """A wrong mounting shows only as far as the camera was turned, by the chord of that angle."""
        shown = 2 * math.sin(max(self.turned_rad, LEAST_TURN) / 2)
        if self.tilt_rad > MOST_TURN * shown or self.gap_m > MOST_SHIFT_M * shown + NOISE_M:
            return (
                f"the two views of the table differ by {math.degrees(self.tilt_rad):.1f} degrees and "
                f"{1000 * self.gap_m:.0f} mm, so the camera is not mounted as its frame says"
            )
        if self.slope_rad > MOST_TURN:
            return (
                f"the table seems to slope by {math.degrees(self.slope_rad):.1f} degrees; if it and the arm's base "
                "are level, the camera is not mounted as its frame says"
            )
        if not self.telling:
            return (
                f"the camera faced the table only {math.degrees(self.turned_rad):.0f} degrees differently in the two "
                f"poses; tilt it by {math.degrees(LEAST_TURN):.0f} or more"
            )
        return ""


def compare(one: Table, other: Table) -> Comparison:
    """A camera's distance from a plane does not depend on how it is turned, so the gap shows a shift alone."""
    first, second = (float(table.eye[2] - table.plane.heights(table.eye)) for table in (one, other))
    tilt = angle_between(one.plane.normal, other.plane.normal)
    slope = max(angle_between(table.plane.normal, UP) for table in (one, other))
    return Comparison(tilt, abs(first - second), angle_between(one.facing, other.facing), slope)
