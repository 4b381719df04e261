"""What the gripper holds. The camera is too near to see that, so it follows from where the fingers closed."""

from dataclasses import dataclass

import numpy as np

from arm_control.model import Gripper
from scene_perception.box import Box, inverse_of, placed
from scene_perception.grasps import width
from scene_perception.shapes import ERROR_M
from scene_perception.things import Thing
from teleop_common.signals import Array

# The fingers hold a thing when their gap is within this of its width, and let go when they open by as much.
SLACK_M = 0.006
# Fingers that close to less than this share of its width have missed it or lost it.
MISSED = 0.4


def gap_m(hand: Gripper, closure: float) -> float:
    return (hand.jaws[1] - hand.jaws[0]) * (1 - closure)


@dataclass(eq=False)
class Hold:
    thing: Thing
    # The tool's pose when it took the thing, and when the thing was last moved with it.
    taken_at: Array
    tool: Array
    width_m: float
    least_gap_m: float

    @property
    def box(self) -> Box:
        """In the tool's frame."""
        return self.thing.box.moved(inverse_of(self.tool))

    def lasts(self, tool: Array, gap: float) -> bool:
        self.thing.move(tool @ inverse_of(self.tool))
        self.tool, self.least_gap_m = tool, min(self.least_gap_m, gap)
        return MISSED * self.width_m < gap < self.least_gap_m + SLACK_M


def take_hold(things: list[Thing], hand: Gripper, tool: Array, closure: float) -> Hold | None:
    """Of the thing that closing fingers have just come to, if there is one."""
    tips, gap = tool @ hand.tips, gap_m(hand, closure)
    middle = sum(hand.jaws) / 2 * (1 - closure)
    between = placed(tips, np.linspace([middle, 0, 0], [middle, 0, -hand.finger_length], 5))
    thing = min(things, key=lambda thing: thing.box.outside(between).min(), default=None)
    if not thing or thing.box.outside(between).min() > ERROR_M / 2:
        return None
    across = tips[:3, 0]
    if not MISSED * (wide := width(thing.shape, across)) < gap < wide + SLACK_M:
        return None
    centring = np.eye(4)
    centring[:3, 3] = across * (across @ (between[0] - thing.box.centre))
    thing.move(centring)
    return Hold(thing, tool, tool, wide, gap)
