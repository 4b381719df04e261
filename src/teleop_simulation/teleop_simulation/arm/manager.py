"""ros2_control's controller manager, as its services show it."""

import time
from collections.abc import Callable
from typing import Any

from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers, SwitchController

from teleop_common.node import TeleopNode
from teleop_simulation.arm.robot import SimulatedArm

POLL_S = 0.005


class Manager:
    """Like the real one it serves one request at a time, and answers a switch only once the driver is through."""

    def __init__(self, node: TeleopNode, arm: Callable[[], SimulatedArm]) -> None:
        self._arm, self._sideline = arm, node.sideline("controller_manager")
        self._sideline.create_service(ListControllers, "controller_manager/list_controllers", self._list)
        self._sideline.create_service(SwitchController, "controller_manager/switch_controller", self._switch)

    def _wait_for_driver(self) -> None:
        while self._arm().switching:
            time.sleep(POLL_S)

    def _list(self, _: Any, response: Any) -> Any:
        self._wait_for_driver()
        for name, each in self._arm().listing.items():
            claimed = [f"{joint}/position" for joint in sorted(each.joints)]
            state = ControllerState(name=name, type=each.type, state=each.state, claimed_interfaces=claimed)
            response.controller.append(state)
        return response

    def _switch(self, request: Any, response: Any) -> Any:
        self._wait_for_driver()
        strict = request.strictness == SwitchController.Request.STRICT
        refusal = self._sideline.in_main(
            self._arm().switch,
            request.activate_controllers,
            request.deactivate_controllers,
            strict,
            request.activate_asap,
        )
        self._wait_for_driver()
        response.ok = not refusal
        if hasattr(response, "message"):  # Not in Humble.
            response.message = refusal
        return response
