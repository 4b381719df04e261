"""The `kinova_bridge` node: the bridge for any arm, with what Kinova's driver adds to it."""

from typing import Any

from example_interfaces.msg import Bool
from example_interfaces.srv import Trigger

from arm_control.bridge_node import BridgeNode
from kinova_arm.controllers import FAULT_CONTROLLER
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import run
from teleop_common.timing import Instant

RESET_S = 10.0


class KinovaBridge(BridgeNode):
    def __init__(self) -> None:
        super().__init__()
        self._faults = self.inbox(Bool, f"{FAULT_CONTROLLER}/internal_fault", messages.READ_STREAM)
        self._reset = self.create_client(Trigger, f"{FAULT_CONTROLLER}/reset_fault")
        # The request that is under way, and when to give up on it.
        self._resetting: tuple[Any, float] | None = None
        self.offer("reset_fault", self._reset_fault)
        self.offer("hand_back", self._hand_back)

    def read_inboxes(self, now: Instant) -> None:
        super().read_inboxes(now)
        if (faulted := self._faults.any_true()) is not None:
            self.bridge.robot.on_fault(faulted, now)

    def _hand_back(self) -> str:
        self.bridge.hand_back()
        if not self.bridge.controllers.exclusive:
            return "other programs may move the arm whenever it is disarmed"
        return f"switching to {self.settings.trajectory_controller} once the arm is still"

    def _reset_fault(self) -> str:
        """Stops the arm and asks for a reset. The driver then resends its last twist, so that twist must be zero."""
        if self._resetting and not self._resetting[0].done():
            raise InputError("a reset is already under way")
        if not self._reset.service_is_ready():
            raise InputError("the driver's fault controller is not running")
        self.stop()
        self._resetting = self._reset.call_async(Trigger.Request()), self.now().steady_s + RESET_S
        self._resetting[0].add_done_callback(self._after_reset)
        return "reset requested; arm again once the fault has cleared"

    def _after_reset(self, future: Any) -> None:
        """Hands the arm back. After a reset in twist mode, it idles in a state that the driver reports as a fault."""
        if future.result() and future.result().success:
            self.bridge.hand_back_when_stopped()

    def diagnose(self) -> None:
        if self._resetting and (self._resetting[0].done() or self.now().steady_s > self._resetting[1]):
            future, self._resetting = self._resetting[0], None
            self._reset.remove_pending_request(future)
            if not (future.done() and future.result().success):
                self.get_logger().error("the driver did not reset the fault")
        super().diagnose()


def main() -> None:
    run(KinovaBridge)
