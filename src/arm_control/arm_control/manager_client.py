"""A node's calls to ros2_control's controller manager. None of them waits."""

from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Duration
from controller_manager_msgs.srv import ListControllers, SwitchController

from arm_control.controllers import Controller, Controllers, Switch
from teleop_common.node import TeleopNode

POLL_S = 0.5
REPLY_S = 3.0


class ManagerClient:
    """Keeps `controllers` up to date. It heeds one request at a time, so an old listing cannot follow a switch."""

    def __init__(self, node: TeleopNode, controllers: Controllers, on_refusal: Callable[[], None]) -> None:
        self._node, self._controllers, self._on_refusal = node, controllers, on_refusal
        self._list = node.create_client(ListControllers, "controller_manager/list_controllers")
        self._switch = node.create_client(SwitchController, "controller_manager/switch_controller")
        # The client, its future, and when to give up on it.
        self._pending: tuple[Any, Any, float] | None = None
        node.every(POLL_S, self._poll)

    def send(self, switch: Switch) -> None:
        request = SwitchController.Request(
            activate_controllers=list(switch.activate),
            deactivate_controllers=list(switch.deactivate),
            strictness=SwitchController.Request.STRICT,
            # Within the control loop, which would otherwise see the arm idle, take that for a fault, and send no twist.
            activate_asap=True,
            timeout=Duration(sec=2),
        )
        self._call(self._switch, request, self._switched)

    def _switched(self, response: Any) -> None:
        self._controllers.on_switched(response.ok)
        if not response.ok:
            self._node.get_logger().error(
                f"the driver refused to switch controllers. {getattr(response, 'message', '')}"
            )
            self._on_refusal()
        self._poll()

    def _poll(self) -> None:
        now_s, ready = self._node.now().steady_s, self._list.service_is_ready() and self._switch.service_is_ready()
        if overdue := self._pending and now_s > self._pending[2]:
            self._node.get_logger().warning(f"the controller manager did not answer within {REPLY_S:g} s")
        if overdue or not ready:
            self._drop_pending()
            self._controllers.on_switched(False)
            self._controllers.on_listing({}, now_s)
        if ready and not self._pending:
            self._call(self._list, ListControllers.Request(), self._listed)

    def _listed(self, response: Any) -> None:
        listing = {
            each.name: Controller(
                each.state, each.type, frozenset(n.rpartition("/")[0] for n in each.claimed_interfaces)
            )
            for each in response.controller
        }
        self._controllers.on_listing(listing, self._node.now().steady_s)

    def _drop_pending(self) -> None:
        if self._pending:
            client, future, _ = self._pending
            client.remove_pending_request(future)
        self._pending = None

    def _call(self, client: Any, request: Any, then: Callable[[Any], None]) -> None:
        def answered(future: Any) -> None:
            if self._pending and self._pending[1] is future:
                self._pending = None
                then(future.result())

        self._drop_pending()
        future = client.call_async(request)
        self._pending = client, future, self._node.now().steady_s + REPLY_S
        future.add_done_callback(answered)
