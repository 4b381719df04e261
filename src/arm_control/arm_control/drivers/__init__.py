"""How a motion reaches an arm. Each value of the parameter `output` is a Driver in the entry point group below."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from arm_control.controllers import Controllers
from arm_control.kinematics import Posture
from teleop_common.signals import Array
from teleop_common.timing import Instant

if TYPE_CHECKING:
    from arm_control.settings import DriverSettings

ENTRY_POINTS = "myoteleop.drivers"
# The frame_id by which the simulator's joint states differ from a real driver's.
SIMULATED = "simulated"
Command = TypeVar("Command")


@dataclass(frozen=True, eq=False)
class Motion:
    """One motion in two forms. It has passed every limit."""

    # The tool's twist: SI, in the base frame.
    twist: Array
    # The joint rates, in rad/s.
    rates: Array


class Driver(ABC, Generic[Command]):
    """It turns motions into commands, which are plain data. Only `connect` may need ROS."""

    # The longest from sending a command until the joint states begin to show it. Every braking distance follows
    # from this and the arm's own lag.
    latency_s: ClassVar[float]
    # Whether it commands each joint. If not, whatever takes its twists chooses how a seventh joint is used.
    moves_joints: ClassVar[bool] = False

    def __init__(self, settings: DriverSettings) -> None:
        self.settings = settings
        self.controllers = Controllers()

    @classmethod
    def check(cls, settings: DriverSettings) -> None:
        """Raises InputError for settings that this driver cannot work with."""

    def posture(self, measured: Posture, now: Instant) -> Posture:
        """Returns the posture that the next motion starts from."""
        return measured

    @abstractmethod
    def move(self, motion: Motion, measured: Posture, now: Instant) -> Command: ...

    @abstractmethod
    def stand(self, now: Instant) -> Command | None:
        """Returns the command for a step in which the arm is not to move. None sends nothing."""

    def settle(self, angles: Array, faulted: bool, now: Instant) -> Command | None:
        """Called once when the arm has come to rest at these angles. Returns a command to cancel any further goal.

        `faulted` is whether the robot reports a fault, and so may have stopped short of its goal.
        """
        return None

    def let_go(self) -> None:
        """Forgets the last motion, since the arm may now be disarmed and moved by other programs."""

    @abstractmethod
    def connect(self, node: Any) -> Callable[[Command], None]:
        """The function that publishes a command from this node."""


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}


def kind_of(output: str) -> type[Driver[Any]]:
    kind: type[Driver[Any]] = installed()[output].load()
    return kind
