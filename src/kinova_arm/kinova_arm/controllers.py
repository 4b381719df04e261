"""The bridge's side of ros2_control's controller manager."""

from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Duration
from controller_manager_msgs.srv import ListControllers, SwitchController

from kinova_arm.settings import BridgeSettings
from teleop_common.node import TeleopNode

POLL_S = 0.5
REPLY_S = 3.0


class Controllers:
    """Never waits, and has one request out at a time, so an old listing cannot follow a switch."""

    def __init__(self, node: TeleopNode, settings: BridgeSettings, on_refusal: Callable[[str], None]) -> None:
        self._node, self._on_refusal = node, on_refusal
        self._twist, self._trajectory = settings.twist_controller, settings.trajectory_controller
        self._list = node.create_client(ListControllers, "controller_manager/list_controllers")
        self._switch = node.create_client(SwitchController, "controller_manager/switch_controller")
        self._pending: tuple[Any, Any, float] | None = None
        self._displaced = False
        self.states: dict[str, str] = {}
        self.types: dict[str, str] = {}
        node.every(POLL_S, self._poll)

    @property
    def usable(self) -> bool:
        return self.states.get(self._twist) in ("active", "inactive")

    @property
    def twist_active(self) -> bool:
        return self.states.get(self._twist) == "active"

    @property
    def owed_back(self) -> bool:
        """Whether the arm was taken from another controller and not yet returned."""
        switching = self._pending is not None and self._pending[0] is self._switch
        return switching or (self._displaced and self.twist_active)

    def switch(self, to_twist: bool) -> None:
        """Call only while the arm is still: for 200 ms around a switch, not even a zero reaches it."""
        if self._pending or not self.usable or self.twist_active == to_twist:
            return
        other = (
            [self._trajectory] if self.states.get(self._trajectory) == ("active" if to_twist else "inactive") else []
        )
        activate, deactivate = ([self._twist], other) if to_twist else (other, [self._twist])
        # One STRICT request, since the driver refuses both at once and a refusal blocks its writes.
        request = SwitchController.Request(
            activate_controllers=activate,
            deactivate_controllers=deactivate,
            strictness=SwitchController.Request.STRICT,
            # Within the control loop, which would otherwise see the arm idle, take that for a fault, and send no twist.
            activate_asap=True,
            timeout=Duration(sec=2),
        )

        def switched(response: Any) -> None:
            if response.ok:
                self.states |= dict.fromkeys(activate, "active") | dict.fromkeys(deactivate, "inactive")
                self._displaced = to_twist and bool(other)
            else:
                self._displaced = False
                self._on_refusal(f"the driver refused to switch controllers. {getattr(response, 'message', '')}")
            self._poll()

        self._call(self._switch, request, switched)

    def _poll(self) -> None:
        if self._pending and self._node.now().steady_s > self._pending[2]:
            client, future, _ = self._pending
            client.remove_pending_request(future)
            self._pending, self.states = None, {}
        if not self._pending:
            if self._list.service_is_ready() and self._switch.service_is_ready():
                self._call(self._list, ListControllers.Request(), self._listed)
            else:
                self.states = {}

    def _listed(self, response: Any) -> None:
        self.states = {controller.name: controller.state for controller in response.controller}
        self.types = {controller.name: controller.type for controller in response.controller}

    def _call(self, client: Any, request: Any, then: Callable[[Any], None]) -> None:
        def answered(future: Any) -> None:
            self._pending = None
            then(future.result())

        future = client.call_async(request)
        self._pending = client, future, self._node.now().steady_s + REPLY_S
        future.add_done_callback(answered)
