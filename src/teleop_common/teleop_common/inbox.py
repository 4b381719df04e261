"""Topics that are read when wanted, and wake nobody. A driver may send a thousand messages a second."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from inspect import signature
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from teleop_common.sideline import side_node


class Inbox:
    """The messages of one topic that have been delivered, still encoded, so that one that is skipped costs little."""

    def __init__(self, kind: Any, depth: int) -> None:
        self._kind = kind
        self._arrived: deque[bytes] = deque(maxlen=depth)

    @property
    def waiting(self) -> int:
        return len(self._arrived)

    def put(self, data: bytes) -> None:
        self._arrived.append(data)

    def take_raw(self) -> list[bytes]:
        """What has been delivered since the last call, oldest first."""
        return [self._arrived.popleft() for _ in range(len(self._arrived))]

    def decoded(self, arrived: Iterable[bytes]) -> Iterator[Any]:
        """A damaged message counts as silence."""
        for data in arrived:
            with suppress(RuntimeError, UnicodeDecodeError):
                yield deserialize_message(data, self._kind)

    def take(self) -> list[Any]:
        return list(self.decoded(self.take_raw()))

    def any_true(self) -> bool | None:
        """For a topic of Bool: whether any message delivered since the last call is true. None if there is none."""
        flags = [flag for data in self.take_raw() if (flag := _flag(data, self._kind)) is not None]
        return any(flags) if flags else None

    def newest_first(self) -> Iterator[Any]:
        return self.decoded(reversed(self.take_raw()))

    def newest(self) -> Any:
        """None if nothing has been delivered since the last call."""
        return next(self.newest_first(), None)


@lru_cache(maxsize=8)
def _flag(data: bytes, kind: Any) -> bool | None:
    """Such a topic only repeats its two messages, so each is decoded once. None if it is damaged."""
    with suppress(RuntimeError):
        return bool(deserialize_message(data, kind).data)
    return None


class Mailroom:
    """Subscriptions on a hidden node, whose executor spins only inside `deliver`. Until then messages wait in DDS."""

    def __init__(self, main: Any, executor: Any) -> None:
        self._main, self._executor = main, executor
        self._node = side_node(main, f"_{main.get_name()}_inboxes")
        self._lock, self._delivered = threading.Lock(), 0
        self._closed = False
        # The plain executor spends one spin on ending each of its rounds, though more messages may wait.
        self._idle_spins = 2 if isinstance(executor, SingleThreadedExecutor) else 1
        executor.add_node(self._node)

    def inbox(self, kind: Any, topic: str, quality: QoSProfile) -> Inbox:
        inbox = Inbox(kind, quality.depth)

        def put(data: bytes) -> None:
            inbox.put(data)
            self._delivered += 1

        self._subscribe(kind, topic, quality, put)
        return inbox

    def tap(self, kind: Any, topic: str, quality: QoSProfile, on_message: Callable[[bytes, int, int], None]) -> Any:
        """`on_message` gets each message, and when DDS says that it was sent and received, in nanoseconds."""

        def put(*given: Any) -> None:
            data, info = given if len(given) == 2 else given[0]  # The events executor passes the two as one pair.
            on_message(data, info["source_timestamp"], info["received_timestamp"] or 0)
            self._delivered += 1

        # rclpy gives a message's info only to a callback whose signature needs two arguments.
        put.__signature__ = signature(lambda data, info: None)  # type: ignore[attr-defined]
        return self._subscribe(kind, topic, quality, put)

    def _subscribe(self, kind: Any, topic: str, quality: QoSProfile, put: Callable[..., None]) -> Any:
        with self._lock:
            return self._node.create_subscription(kind, self._main.resolve_topic_name(topic), put, quality, raw=True)

    def remove(self, tap: Any) -> None:
        with self._lock:
            self._node.destroy_subscription(tap)

    def deliver(self) -> None:
        """Fills every inbox with what has come. Any thread may call it."""
        with self._lock:
            idle = 0
            while idle < self._idle_spins and not self._closed:
                idle = 0 if self._spin() else idle + 1

    def _spin(self) -> bool:
        before = self._delivered
        self._executor.spin_once(0)
        return self._delivered > before

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._executor.shutdown()
            self._node.destroy_node()
