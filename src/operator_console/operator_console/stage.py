"""The arm and what is round it as simple solids, the same for the page and for rviz."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinova_arm.body import Body
from kinova_arm.guard.clearance import Clearance
from kinova_arm.settings import RobotSettings
from teleop_common import messages
from teleop_common.poses import pose_values
from teleop_common.signals import Array

# An obstacle begins to light up this far from its margin.
NEAR_M = 0.1
FINGER_LENGTH = 0.06
FINGER_SPREAD = 0.0425


@dataclass(frozen=True, eq=False)
class Shown:
    name: str
    # obstacle, pad, or one of a Thing's roles.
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
    pads: list[Shown]
    # As lines: through the joints, and from one fingertip round the palm to the other.
    links: Array
    fingers: Array
    tool: Array
    # Each obstacle, with the gap to its margin. The scene may have changed by the time that this is drawn.
    gaps: list[tuple[Shown, float]]


class Stage:
    def __init__(self, settings: RobotSettings) -> None:
        self._body, self._hand, solids = Body(settings.model, settings.hand), settings.hand, settings.surroundings
        self._clearance = Clearance(self._body, solids)
        self._obstacles = [Shown(s.name, "obstacle", s.shape, pose_values(s.pose), s.size) for s in solids]

    def figure(self, angles: Array, closure: float) -> Figure:
        posture, spread = self._body.chain.posture(angles), FINGER_SPREAD * (1 - closure) + 0.004
        length, turn = min(FINGER_LENGTH, self._hand.length), posture.pose[3:]
        hand = [[spread, 0, 0.01], *([FINGER_SPREAD * side, 0, -length] for side in (1, 0, -1)), [-spread, 0, 0.01]]
        fingers = np.array(hand) @ posture.tool[:3, :3].T + posture.tool[:3, 3]
        placed = list(zip(self._body.rods, self._body.ends(posture, closure), strict=True))
        return Figure(
            [(rod.part, ends, rod.radius) for rod, ends in placed if not rod.pad],
            [Shown("", "pad", "box", np.append(e.mean(axis=0), turn), np.array(r.pad)) for r, e in placed if r.pad],
            np.vstack([posture.frames[:, :3, 3], fingers[2]]),
            fingers if length else fingers[2:3],
            posture.tool,
            list(zip(self._obstacles, self._clearance.to_obstacles(posture, closure), strict=True)),
        )

    def solids(self, figure: Figure | None, world: Any) -> list[Shown]:
        """The obstacles, and the things of the simulator's `world`, whose fixtures are mostly obstacles too."""
        things = [_shown(thing) for thing in world.things] if world else []
        fixtures, shown = [thing for thing in things if thing.role == "fixture"], []
        for obstacle, gap in figure.gaps if figure else [(obstacle, NEAR_M) for obstacle in self._obstacles]:
            same = [each for each in fixtures if obstacle.name in (each.name, f"scene_{each.name}")]
            same = [each for each in same if np.abs(each.pose - obstacle.pose).max() < 1e-6]
            things = [thing for thing in things if thing not in same]
            lit = min(max(1 - gap / NEAR_M, 0.0), 1.0)
            shown.append(replace(obstacle, role="fixture" if same else "obstacle", lit=lit))
        return shown + things


def _shown(thing: Any) -> Shown:
    pose = np.concatenate([messages.xyz(thing.pose.position), messages.xyzw(thing.pose.orientation)])
    return Shown(thing.name, thing.role, thing.shape, pose, messages.xyz(thing.size), float(thing.held))
