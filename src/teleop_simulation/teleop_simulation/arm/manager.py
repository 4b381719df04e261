"""ros2_control's controller manager, as its services show it."""

from collections import deque
from collections.abc import Callable
from typing import Any

from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers, SwitchController
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from teleop_common.node import TeleopNode
from teleop_simulation.arm.driver import SimulatedArm


class Manager:
    """Like the real one it serves one request at a time, and answers a switch only once the driver is through."""

    def __init__(self, node: TeleopNode, arm: Callable[[], SimulatedArm]) -> None:
        self._arm = arm
        # A future for each request that waits for its turn.
        self._waiting: deque[Any] = deque()
        group = ReentrantCallbackGroup()  # So that the arm moves on while a request waits.
        node.create_service(ListControllers, "controller_manager/list_controllers", self._list, callback_group=group)
        node.create_service(
            SwitchController, "controller_manager/switch_controller", self._switch, callback_group=group
        )

    def step(self) -> None:
        if self._waiting and not self._arm().switching:
            self._waiting.popleft().set_result(None)

    async def _turn(self, first: bool = False) -> None:
        while self._arm().switching:
            (self._waiting.appendleft if first else self._waiting.append)(turn := Future())
            await turn

    async def _list(self, _: Any, response: Any) -> Any:
        await self._turn()
        for name, each in self._arm().listing.items():
            claimed = [f"{joint}/position" for joint in sorted(each.joints)]
            response.controller.append(
                ControllerState(name=name, type=each.type, state=each.state, claimed_interfaces=claimed)
            )
        return response

    async def _switch(self, request: Any, response: Any) -> Any:
        await self._turn()
        strict = request.strictness == SwitchController.Request.STRICT
        refusal = self._arm().switch(
            request.activate_controllers, request.deactivate_controllers, strict, request.activate_asap
        )
        await self._turn(first=True)
        response.ok = not refusal
        if hasattr(response, "message"):  # Not in Humble.
            response.message = refusal
        return response
