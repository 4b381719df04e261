"""The arm and what is round it as simple solids, the same for the page and for rviz."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arm_control.clearance import Clearance
from arm_control.clearance.balls import Body
from arm_control.kinematics import posture_of
from arm_control.model import Arm
from arm_control.solids import Solid
from teleop_common import messages
from teleop_common.poses import pose_values
from teleop_common.signals import Array

# An obstacle begins to light up this far from its margin.
NEAR_M = 0.1


@dataclass(frozen=True, eq=False)
class Shown:
    name: str
    # obstacle, or one of the roles that Thing and Seen name.
    role: str
    shape: str
    # Position and quaternion.
    pose: Array
    size: Array
    # For an object, whether it is held. For what the guard watches, from 0 far off to 1 at its margin.
    lit: float = 0.0


@dataclass(frozen=True, eq=False)
class Figure:
    """The arm, in the base frame."""

    # Each one's part, its two ends, and its radius.
    rods: list[tuple[str, Array, float]]
    # As lines: through the joints, and from one fingertip round the palm to the other.
    links: Array
    fingers: Array
    tool: Array
    # Each obstacle, with the gap to its margin. The scene may have changed by the time that this is drawn.
    gaps: list[tuple[Shown, float]]


class Stage:
    def __init__(self, arm: Arm, solids: Sequence[Solid]) -> None:
        self._arm, self._body, self._clearance = arm, Body(arm), Clearance(arm, solids)
        self._obstacles = [Shown(s.name, "obstacle", s.shape, pose_values(s.pose), s.size) for s in solids]

    def figure(self, angles: Array, closure: float) -> Figure:
        posture = posture_of(self._arm, angles)
        fingers = self._fingers(posture.tool, closure)
        placed = zip(self._body.capsules, self._body.ends(posture, closure), strict=True)
        return Figure(
            [(capsule.part, ends, capsule.radius) for capsule, ends in placed],
            np.vstack([posture.frames[:, :3, 3], fingers[len(fingers) // 2]]),
            fingers,
            posture.tool,
            list(zip(self._obstacles, self._clearance.to_obstacles(posture, closure), strict=True)),
        )

    def _fingers(self, tool: Array, closure: float) -> Array:
        if not (gripper := self._arm.gripper):
            return tool[None, :3, 3]
        (left, right), back, opening = gripper.jaws, -gripper.finger_length, 1 - closure
        hand = [(opening * left, 0), (left, back), (0, back), (right, back), (opening * right, 0)]
        return np.array([(x, 0, z, 1) for x, z in hand]) @ (tool @ gripper.tips)[:3].T

    def solids(self, figure: Figure | None, world: Any) -> list[Shown]:
        """The obstacles, and the things of the simulator's `world`, whose fixtures are mostly obstacles too."""
        things = [shown_of(thing) for thing in world.things] if world else []
        fixtures, shown = [thing for thing in things if thing.role == "fixture"], []
        for obstacle, gap in figure.gaps if figure else [(obstacle, NEAR_M) for obstacle in self._obstacles]:
            same = [each for each in fixtures if obstacle.name in (each.name, f"scene_{each.name}")]
            same = [each for each in same if np.abs(each.pose - obstacle.pose).max() < 1e-6]
            things = [thing for thing in things if thing not in same]
            lit = min(max(1 - gap / NEAR_M, 0.0), 1.0)
            shown.append(replace(obstacle, role="fixture" if same else "obstacle", lit=lit))
        return shown + things


def shown_of(thing: Any) -> Shown:
    pose = np.concatenate([messages.xyz(thing.pose.position), messages.xyzw(thing.pose.orientation)])
    return Shown(thing.name, thing.role, thing.shape, pose, messages.xyz(thing.size), float(thing.held))
