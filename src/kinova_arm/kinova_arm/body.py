"""The arm and its gripper as rods with round ends: for the guard, the views and the simulator."""

from dataclasses import dataclass

import numpy as np

from kinova_arm.kinematics import Chain, Posture
from kinova_arm.models import ArmModel, Gripper, Point
from teleop_common.signals import Array

PARTS = ("base", "shoulder", "upper arm", "forearm", "wrist", "gripper")


@dataclass(frozen=True)
class Rod:
    part: str
    # 0 is the base, and each further link follows the joint of its number. The points are in that link's frame.
    link: int
    start: Point
    end: Point
    radius: float
    # How far closing the gripper moves it.
    slide: Point = (0.0, 0.0, 0.0)
    # For a fingertip: the size of the flat pad that it encloses, along the tool's axes.
    pad: Point | None = None


def _hand(gripper: Gripper) -> list[tuple[Point, Point, float, float, Point | None]]:
    """In the tool's frame, open: start, end, radius, slide along X and pad. The fingers are taken to stay parallel."""
    if not gripper.joint:
        return []
    flange, half = -gripper.length, gripper.stroke / 2
    pad = (0.02, 0.022, gripper.tip + 0.023)
    rods: list[tuple[Point, Point, float, float, Point | None]] = [
        ((0.0, 0.0, flange + 0.015), (0.0, 0.0, flange + 0.042), 0.043, 0.0, None)
    ]
    for side in (1, -1):
        knuckle, finger = side * (half + 0.02), side * (half + 0.01)
        rods += [
            ((side * 0.042, 0.0, flange + 0.058), (side * 0.03, 0.0, -0.055), 0.023, 0.0, None),
            ((knuckle, 0.0, flange + 0.075), (knuckle, 0.0, -0.025), 0.02, -side * half, None),
            ((finger, 0.0, -0.015), (finger, 0.0, gripper.tip - 0.012), 0.019, -side * half, pad),
        ]
    return rods


class Body:
    def __init__(self, model: ArmModel, gripper: Gripper) -> None:
        self.chain, self.folds_onto = Chain(model, gripper), model.folds_onto
        self.rods = [Rod(*rod) for rod in model.rods]

        def on_last_link(*point: float) -> Point:
            x, y, z, _ = self.chain.tip.dot(point).tolist()
            return x, y, z

        for start, end, radius, slide, pad in _hand(gripper):
            ends = on_last_link(*start, 1), on_last_link(*end, 1)
            self.rods.append(Rod("gripper", len(model.joints), *ends, radius, on_last_link(slide, 0, 0, 0), pad))
        self._links = [rod.link for rod in self.rods]
        self._points = np.array([[(*rod.start, 1), (*rod.end, 1), (*rod.slide, 0)] for rod in self.rods])

    def ends(self, posture: Posture, closure: float) -> Array:
        """Each rod's two, in the base frame."""
        points = self._points @ posture.frames[self._links, :3].transpose(0, 2, 1)
        return points[:, :2] + closure * points[:, 2:]
