"""What the page and rviz are drawn from: a graph as it is now, or a recording at one of its moments."""

from abc import ABC, abstractmethod
from typing import Any

from gesture_msgs.msg import ArmLimit

from operator_console.stage import Figure, Shown, Stage, shown_of
from teleop_common.signals import EmgBlock
from teleop_common.stops import Stop

# Older than this, a message is not shown.
STALE_S = 0.5
KEPT_BLOCKS = 400


class Sight(ABC):
    stage: Stage
    # The newest `drive_state`, `steering` and `arm_limit`, which hold until the next.
    drive: Any
    steering: Any
    _limit: Any

    @abstractmethod
    def newest(self, topic: str) -> Any:
        """None if that topic has fallen silent."""

    @abstractmethod
    def emg_after(self, number: int) -> list[tuple[int, EmgBlock]]:
        """Of the last KEPT_BLOCKS blocks, those after this running number, each with its own."""

    @abstractmethod
    def figure(self, gripper: float) -> Figure | None:
        """None until the joints are known."""

    @property
    def alarmed(self) -> bool:
        """Whether the alarm of a runaway has been heard, beside what the states say."""
        return False

    @property
    def seen(self) -> Any:
        """What the camera has found; None without one."""
        return None

    def solids(self, figure: Figure | None, world: Any) -> list[Shown]:
        return self.stage.solids(figure, world) + list(map(shown_of, self.seen.things if self.seen else ()))

    def limit(self, arm: Any) -> Any:
        """The one that binds, given the newest `arm_state`. A dead bridge's last one does not count."""
        return self._limit if arm else ArmLimit()

    def why_still(self, teleop: Any, arm: Any) -> str:
        """The name of the one reason to show; empty while the arm is being driven."""
        if self.alarmed:
            return Stop.RUNAWAY.word
        if teleop is None:
            return Stop.MAPPER_SILENT.word
        return arm.stop_reason if arm and teleop.armed and arm.stop_reason else teleop.stop_reason
