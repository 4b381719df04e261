"""What can set the velocity: the armband, the jog panel, a routine or going home. One drives at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from teleop_common.signals import Array
from teleop_common.stops import Reason, Stop
from teleop_common.timing import Instant


@dataclass(frozen=True, eq=False)
class Command:
    # Linear (m/s) and angular (rad/s) in the base frame, then gripper (strokes/s).
    velocity: Array
    stop: Reason | None = None


def still(reason: Reason) -> Command:
    return Command(np.zeros(7), reason)


class Driver(Protocol):
    def problem(self, now: Instant) -> Stop | None:
        """What forbids arming, and disarms."""

    def released(self, now: Instant) -> bool:
        """Whether the operator has let go, as arming and a change of mode need."""

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command: ...
