"""What every kind of practice is given, and gives back."""

from dataclasses import dataclass
from typing import Any, Protocol

from teleop_common.signals import Array


@dataclass(frozen=True, eq=False)
class Look:
    """The operator and the simulated robot at one moment."""

    time_s: float
    armed: bool
    # Whether the clutch or a jog button is held.
    holding: bool
    # Position and quaternion.
    tool: Array
    gripper: float
    success: bool = False
    drops: int = 0
    collisions: int = 0


class Activity(Protocol):
    # Columns of its row in the results; None until it is done.
    result: dict[str, float] | None

    @property
    def timing(self) -> bool:
        """Whether a clock is running whose time is compared with others. Until then the way of driving may change."""

    def watch(self, look: Look) -> dict[str, Any]:
        """Returns what the page shows."""


class Timed:
    """A scene's task. The clock starts at the first hold."""

    def __init__(self) -> None:
        self._began_s: float | None = None
        self.result: dict[str, float] | None = None

    @property
    def timing(self) -> bool:
        return self._began_s is not None

    def watch(self, look: Look) -> dict[str, Any]:
        if self._began_s is None and look.armed and look.holding:
            self._began_s = look.time_s
        seconds = 0.0 if self._began_s is None else look.time_s - self._began_s
        if look.success and self._began_s is not None:
            self.result = {"seconds": round(seconds, 1), "drops": look.drops, "collisions": look.collisions}
        return {"seconds": int(seconds)}
