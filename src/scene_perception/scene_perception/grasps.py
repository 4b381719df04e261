"""Where the tool grasps a thing: from above or level, across a side that fits between the fingers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arm_control.kinematics import Posture
from arm_control.model import Gripper
from arm_control.solids import Solid
from scene_perception.box import UP, inverse_of
from scene_perception.reach import Reach
from scene_perception.shapes import Shape
from teleop_common.signals import Array

# The open fingers leave at least this much on each side of a thing. A fixed jaw passes it by the second.
PLAY_M, FIXED_JAW_M = 0.005, 0.012
# The palm stays this far from the thing, and the fingers take hold of at least this much of it.
PALM_M, HOLD_M = 0.015, 0.012
# The hand comes straight in from this far off.
WAY_IN_M = 0.1
# A round thing is tried from this many sides. A grasp without room is tried so much higher.
SIDES, LIFTS_M = 24, np.arange(0, 0.045, 0.005)
# A grasp that was chosen gives way only to one that needs this much less turning, in radians.
LOYALTY = 0.6
# Reach is slow to work out, so only the first few grasps that have room are tried.
TRIES = 3


@dataclass(frozen=True, eq=False)
class Grasp:
    # Of the fingertips' frame; and how much higher than the best it had to be.
    rotation: Array
    lift_m: float

    def tool(self, shape: Shape, hand: Gripper) -> Array:
        """The tool's pose. It follows the thing as that is seen better."""
        across, _, forward = self.rotation.T
        past_centre = min(hand.finger_length / 2, hand.finger_length - PALM_M - width(shape, forward) / 2)
        aside = -np.sign(hand.jaws).sum() * (width(shape, across) / 2 + FIXED_JAW_M)
        tips = np.eye(4)
        tips[:3, :3], tips[:3, 3] = self.rotation, shape.box.centre + past_centre * forward + aside * across
        # The fingertips need not go below the thing's foot, so lifts count from there.
        tips[2, 3] = max(tips[2, 3], shape.box.centre[2] - shape.box.size[2] / 2) + self.lift_m
        return tips @ inverse_of(hand.tips)


def width(shape: Shape, direction: Array) -> float:
    if shape.round:
        along = abs(float(direction @ shape.box.pose[:3, 2]))
        return along * shape.box.size[2] + math.sqrt(max(1 - along**2, 0.0)) * float(shape.box.size[:2].max())
    return shape.box.extent(direction)


def fits(shape: Shape, across: Array, hand: Gripper) -> bool:
    return width(shape, across) < hand.jaws[1] - hand.jaws[0] - 2 * PLAY_M


def choose(
    shape: Shape, hand: Gripper, posture: Posture, reach: Reach, others: Sequence[Solid], chosen: Grasp | None
) -> Grasp | None:
    """Of those that have room and can be reached, the one that takes the least turning of the wrist."""
    now, rotations = (posture.tool @ hand.tips)[:3, :3], _rotations(shape, hand)
    costs = _angles(rotations, now)
    if chosen and len(rotations) and (changes := _angles(rotations, chosen.rotation)).min() < LOYALTY:
        costs[changes.argmin()] -= LOYALTY
    tries = 0
    for rotation in rotations[np.argsort(costs)[:SIDES]]:
        if grasp := _with_room(shape, hand, rotation, reach, others):
            if reach.reaches(grasp.tool(shape, hand), 0.0, posture):
                return grasp
            if (tries := tries + 1) == TRIES:
                break
    return None


def _rotations(shape: Shape, hand: Gripper) -> Array:
    """The fingers always open level."""
    box = shape.box
    turns = np.arange(SIDES) * math.tau / SIDES
    sides = np.column_stack([np.cos(turns), np.sin(turns), np.zeros(SIDES)])
    if not shape.round:
        sides = np.vstack([box.pose[:3, :2].T, -box.pose[:3, :2].T]) * [1, 1, 0]
        sides = sides[np.linalg.norm(sides, axis=1) > 0.9]
        sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    across = np.tile(np.reshape([side for side in sides if fits(shape, side, hand)], (-1, 3)), (3, 1))
    level = np.cross(across[: len(across) // 3], UP)
    forward = np.vstack([np.broadcast_to(-UP, level.shape), level, -level])
    return np.stack([across, np.cross(forward, across), forward], axis=2)


def _angles(rotations: Array, other: Array) -> Array:
    return np.arccos(np.clip(((rotations * other).sum(axis=(1, 2)) - 1) / 2, -1, 1))


def _with_room(shape: Shape, hand: Gripper, rotation: Array, reach: Reach, others: Sequence[Solid]) -> Grasp | None:
    best, top_m = Grasp(rotation, 0.0).tool(shape, hand), shape.box.corners[:, 2].max()
    lifts = LIFTS_M[(best @ hand.tips)[2, 3] + LIFTS_M < top_m - HOLD_M]
    if not len(lifts):
        return None
    tools = np.tile(best, (len(lifts), 1, 1))
    tools[:, 2, 3] += lifts
    # Closing fingers reach further than open ones, and the guard would not let them close.
    for closure, back_m in (
        (0.0, 0.0),
        (closure_on(shape, rotation[:, 0], hand), 0.0),
        (0.0, WAY_IN_M / 2),
        (0.0, WAY_IN_M),
    ):
        withdrawn = tools.copy()
        withdrawn[:, :3, 3] -= back_m * rotation[:, 2]
        room = reach.has_room(withdrawn, closure, others)
        if not room.any():
            return None
        tools, lifts = tools[room], lifts[room]
    return Grasp(rotation, float(lifts[0]))


def closure_on(shape: Shape, across: Array, hand: Gripper) -> float:
    """At which the fingers touch it."""
    return max(1 - width(shape, across) / (hand.jaws[1] - hand.jaws[0]), 0.0)
