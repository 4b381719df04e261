"""A node inside a command, for watching a running graph and calling its services."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from typing import Any

import rclpy
from gesture_msgs.msg import ArmState, Gesture, TeleopState
from rclpy.context import Context
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from bringup.transport import DISCOVERY_S, RANGE, transport
from teleop_common import messages
from teleop_common.node import SPIN_S, Executor
from teleop_common.processes import closing_deadline

SERVICES = ("arm", "disarm", "calibrate_direction", "stop", "go_home", "reset_fault", "hand_back")


class Observer:
    """A context manager. Callbacks run only inside `wait` and `call`."""

    def __init__(self, domain: int | None = None, namespace: str = "") -> None:
        # Like the nodes, since with shared memory an observer could hold them up.
        os.environ.update(transport("subnet" if os.environ.get(RANGE) == "SUBNET" else "localhost").environment)
        self._context = Context()
        arguments = ["--ros-args", "--disable-external-lib-logs"]
        rclpy.init(
            args=arguments, context=self._context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
        )
        self.node = rclpy.create_node(f"observer_{os.getpid()}", context=self._context, namespace=namespace or None)
        self._executor = Executor(context=self._context)
        self._executor.add_node(self.node)
        self._clients = {name: self.node.create_client(Trigger, name) for name in SERVICES}
        self.teleop: Any = None
        self.arm: Any = None
        self.gestures: list[Any] = []
        self.listen(TeleopState, "teleop_state", lambda message: setattr(self, "teleop", message))
        self.listen(ArmState, "arm_state", lambda message: setattr(self, "arm", message))
        self.node.create_subscription(
            Gesture, "gestures", lambda message: self.gestures.append(message), messages.KEPT_EVENTS
        )

    def __enter__(self) -> Observer:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        with closing_deadline():
            self.node.destroy_node()
            self._context.try_shutdown()

    def listen(self, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
        # rclpy inspects its callbacks, which fails for built-in ones such as list.append.
        self.node.create_subscription(kind, topic, lambda message: callback(message), messages.READ_STREAM)

    def wait(self, limit_s: float, until: Callable[[], object] = lambda: False) -> bool:
        """Whether `until` came true within the limit."""
        deadline = time.monotonic() + limit_s
        while not until():
            if (left_s := deadline - time.monotonic()) <= 0:
                return False
            self._executor.spin_once(min(max(left_s, 1e-3), SPIN_S))
        return True

    def settle(self, nodes: Iterable[str], limit_s: float) -> bool:
        """Wait until these nodes run, and have had the time to find each other. Returns whether they do run."""
        running = self.wait(limit_s, lambda: set(nodes) <= set(self.node.get_node_names()))
        self.wait(DISCOVERY_S)
        return running

    def ask(self, client: Any, request: Any, limit_s: float = 3.0) -> Any:
        """The response, or None if there is none in time."""
        if not self.wait(limit_s, client.service_is_ready):
            return None
        future = client.call_async(request)
        if self.wait(limit_s, future.done):
            return future.result()
        client.remove_pending_request(future)
        return None

    def client(self, service: str) -> Any:
        """Made at first need. A request sent straight after that can take a tenth of a second to arrive."""
        if service not in self._clients:
            self._clients[service] = self.node.create_client(Trigger, service)
        return self._clients[service]

    def call(self, service: str, limit_s: float = 3.0) -> tuple[bool, str]:
        response = self.ask(self.client(service), Trigger.Request(), limit_s)
        return (response.success, response.message) if response else (False, f"the service {service} did not answer")
