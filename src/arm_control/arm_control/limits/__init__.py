"""What every limit has in common. A limit looks at a posture, and gives inequalities on the joints' rates.

No limit ever forbids standing still or moving away from it, so none delays a stop.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from arm_control.kinematics import Posture, posture_of
from teleop_common.signals import Array


@dataclass(frozen=True)
class Binding:
    """A limit that is holding the arm back."""

    # speed, workspace, joint_speed, joint_limit, singularity or guard.
    kind: str
    # The joint, or the part of the arm, if the limit concerns one.
    part: str = ""
    # What that part is near: an obstacle, another part, or a side of the workspace such as z_min.
    near: str = ""

    @property
    def text(self) -> str:
        """The limit as it is written in the field `limit` of the topic arm_state."""
        return f"guard: {self.part} near {self.near}" if self.kind == "guard" else self.kind


@dataclass(frozen=True, eq=False)
class Situation:
    posture: Posture
    # The gripper's closure: from 0, open, to 1.
    closure: float
    # Joints x 6: the joint rates that a twist is expected to bring.
    rates_of_twist: Array
    # The joint rates that were last sent.
    last_rates: Array
    # How long the arm may go on following one twist. Zero if we command each joint, and so choose the elbow's motion.
    held_s: float

    @cached_property
    def ahead(self) -> Posture:
        """The posture that the arm will have after `held_s`, if it keeps its last joint rates."""
        return posture_of(self.posture.arm, self.posture.angles + self.held_s * self.last_rates)

    def rows_ahead(self, rows: Array) -> Array:
        """Converts rows on the joint rates at `ahead` into rows on the rates that give the same twist now."""
        return rows @ self.ahead.inverse @ self.posture.jacobian


@dataclass(frozen=True, eq=False)
class Inequalities:
    """`rows @ rates + doubt * |rates| <= most`, with a row for each thing that is limited. `most` is never negative."""

    rows: Array
    most: Array
    binding: Callable[[int], Binding]
    # Whether the tool may veer to slide along this limit. Otherwise the limit only slows it.
    slides: bool = False
    # Whether an arm of fewer than six joints may let the tool turn, so as to go on moving it along this limit.
    tilts: bool = False
    # A safety allowance, per unit of joint speed, for joint motion that cannot be predicted.
    doubt: Array | float = 0.0
    # In place of `most`, for a command that only turns the tool.
    most_for_turning: Array | None = None


class Limit(Protocol):
    def inequalities(self, situation: Situation) -> Iterator[Inequalities]: ...


def approach_s(latency_s: float, least_s: float = 0.0) -> float:
    """Returns the time T such that a gap may be closed at a speed of at most gap / T.

    The gap is measured `latency_s` late, so it really shrinks with a time constant shorter than T. The result is the
    smallest T with which nothing overshoots, and with which that time constant is at least `least_s`.
    """
    constant_s = max(latency_s, least_s)
    return constant_s * math.exp(latency_s / constant_s)
