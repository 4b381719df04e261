"""A topic that is looked at when wanted and need wake nobody. A driver may send a thousand messages a second."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from rclpy.serialization import deserialize_message


class Inbox:
    """Of a raw subscription, so that a message that is never looked at is never decoded."""

    def __init__(self, subscription: Any) -> None:
        self.subscription = subscription

    def take_raw(self) -> list[bytes]:
        """What has arrived since the last call, oldest first."""
        found, handle = [], self.subscription.handle
        with handle:
            while taken := handle.take_message(self.subscription.msg_type, True):
                found.append(taken[0])
        return found

    def decoded(self, arrived: Iterable[bytes]) -> Iterator[Any]:
        """A damaged message counts as silence."""
        for data in arrived:
            with suppress(RuntimeError, UnicodeDecodeError):
                yield deserialize_message(data, self.subscription.msg_type)

    def take(self) -> list[Any]:
        return list(self.decoded(self.take_raw()))

    def newest(self) -> Any:
        """None if nothing has arrived since the last call."""
        return next(self.decoded(reversed(self.take_raw())), None)
