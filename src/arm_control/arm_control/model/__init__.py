"""An arm as the control code sees it. Lengths are in metres and angles in radians.

Link 0 is the base, and link n follows joint n. Each link's frame has its joint's axis for Z.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from teleop_common.signals import Array


@dataclass(frozen=True, eq=False)
class Joint:
    name: str
    # Its frame at an angle of zero, in the frame of the link before it; 4 x 4.
    origin: Array
    # Infinite for a joint that turns without end.
    lower: float = -math.inf
    upper: float = math.inf
    # What its motor can do, in rad/s, if that is known. It tells possible joint states from impossible ones.
    top_speed: float = 0.0


@dataclass(frozen=True, eq=False)
class Capsule:
    """A rod with round ends that encloses a part of the arm."""

    part: str
    link: int
    # Stages x 2 x 3, in the link's frame. A finger's capsule has its two ends at several evenly spaced stages of
    # closing, from open to closed. Any other has one stage.
    ends: Array
    radius: float

    def ends_at(self, closure: float) -> Array:
        return between_stages(self.ends, closure)


@dataclass(frozen=True, eq=False)
class Gripper:
    # Its joint, and that joint's two extreme positions.
    joint: str
    open: float
    closed: float
    # The action that moves it.
    action: str
    # Where the closed fingertips meet, in the tool's frame; 4 x 4. The fingers point along its Z and open along its X.
    tips: Array
    # Where the inner faces of the two open fingers are on that X, the lesser first. A fixed jaw is at zero.
    jaws: tuple[float, float]
    # How far back from the tips the fingers can grip.
    finger_length: float

    @property
    def controller(self) -> str:
        return self.action.rpartition("/")[0]

    def closure_at(self, position: float) -> float:
        """From 0, open, to 1."""
        return min(max((position - self.open) / (self.closed - self.open), 0.0), 1.0)

    def position_at(self, closure: float) -> float:
        return self.open + closure * (self.closed - self.open)


@dataclass(frozen=True, eq=False)
class Arm:
    name: str
    joints: tuple[Joint, ...]
    # The tool's frame in the last link's; 4 x 4.
    tip: Array
    home: Array
    capsules: tuple[Capsule, ...]
    gripper: Gripper | None
    max_joint_speed: float
    max_linear_speed: float = math.inf
    max_angular_speed: float = math.inf
    # Pairs of parts that cannot touch each other within the joints' limits, though their capsules may.
    never_touch: frozenset[frozenset[str]] = frozenset()
    # How far back from the tool the flange is, along the tool's Z.
    flange_m: float = 0.0
    # Joints whose presence in the joint states shows that they are of another model of arm.
    foreign_joints: tuple[str, ...] = ()
    # The frames of its description, by name: the link that each is fixed to, and its pose on that, 4 x 4.
    frames: Mapping[str, tuple[int, Array]] = field(default_factory=dict)

    @cached_property
    def lower(self) -> Array:
        return np.array([joint.lower for joint in self.joints])

    @cached_property
    def upper(self) -> Array:
        return np.array([joint.upper for joint in self.joints])

    @cached_property
    def origins(self) -> Array:
        return np.array([joint.origin for joint in self.joints])

    @cached_property
    def length_m(self) -> float:
        """From the base through each joint to the tool."""
        return float(np.linalg.norm([*self.origins[:, :3, 3], self.tip[:3, 3]], axis=1).sum())

    def turn(self, start: Array, end: Array) -> Array:
        """From one set of angles to another. Drivers wrap an endless joint's angle, so it goes the short way round."""
        turn = end - start
        return np.where(np.isinf(self.upper), (turn + math.pi) % math.tau - math.pi, turn)

    def may_touch(self, one: Capsule, other: Capsule) -> bool:
        """Neighbouring links overlap at their joint, whose own limits keep them apart."""
        return abs(one.link - other.link) >= 2 and frozenset((one.part, other.part)) not in self.never_touch


def between_stages(stages: Array, closure: float) -> Array:
    """Interpolates along the first axis, whose entries are evenly spaced from a closure of 0 to one of 1."""
    place = closure * (len(stages) - 1)
    before = min(int(place), len(stages) - 1)
    after = min(before + 1, len(stages) - 1)
    return stages[before] + (place - before) * (stages[after] - stages[before])
