"""A thread for services and subscriptions whose callbacks may wait, so that a node's other callbacks go on."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile

T = TypeVar("T")
_CLOSE_S = 0.5


def side_node(main: Any, name: str) -> Node:
    """A bare node beside the main one. An executor takes whole nodes, so a second executor needs one."""
    return Node(
        name,
        namespace=main.get_namespace(),
        use_global_arguments=False,
        enable_rosout=False,
        start_parameter_services=False,
    )


def end_spin(executor: Any) -> None:
    """Makes another thread's `spin_once` return. After a mere `wake` it would only wait again.

    A thread that still waits there when Python exits can abort the process.
    """
    executor.create_task(lambda: None)


class Sideline:
    """It serves one request or message at a time."""

    def __init__(self, main: Any, name: str) -> None:
        self._main, self._closed = main, False
        self._node = side_node(main, name)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._thread = threading.Thread(target=self._spin, daemon=True)

    def create_service(self, kind: Any, name: str, callback: Callable[[Any, Any], Any]) -> None:
        self._node.create_service(kind, self._main.resolve_service_name(name), callback)

    def subscribe_raw(self, kind: Any, topic: str, callback: Callable[[bytes], None], quality: QoSProfile) -> None:
        self._node.create_subscription(kind, self._main.resolve_topic_name(topic), callback, quality, raw=True)

    def in_main(self, function: Callable[..., T], *arguments: Any) -> T:
        """For a callback on this sideline: has the main node's thread call this, and waits for it."""
        outcome: Future[T] = Future()

        def call() -> None:
            try:
                outcome.set_result(function(*arguments))
            except Exception as error:
                outcome.set_exception(error)

        self._main.executor.create_task(call)
        return outcome.result()

    def start(self) -> None:
        self._thread.start()

    def _spin(self) -> None:
        with suppress(ExternalShutdownException):
            while not self._closed:
                self._executor.spin_once()

    def close(self) -> None:
        """A request that is still being served gets no answer."""
        self._closed = True
        end_spin(self._executor)
        self._thread.join(_CLOSE_S)
