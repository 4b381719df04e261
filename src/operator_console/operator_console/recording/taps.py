"""The recorder's subscriptions. Messages wait in DDS, which notes their times, until they are fetched in a batch."""

import time
from operator import attrgetter
from typing import Any

from operator_console.recording import Entry
from operator_console.recording.definitions import message_class
from operator_console.recording.topics import Topic
from teleop_common.inbox import Mailroom

# A message that took longer than this is a latched one from the past, or has another computer's clock.
_IN_FLIGHT_NS = 2 * 10**9
# The newest wait for the next batch, since older ones on other topics may still be on their way.
_HELD_BACK_NS = 50 * 10**6


class Taps:
    def __init__(self, mailroom: Mailroom) -> None:
        self._mailroom = mailroom
        self._subscriptions: dict[str, Any] = {}
        self._arrived: list[Entry] = []

    def has(self, topic: Topic) -> bool:
        return topic.name in self._subscriptions

    def add(self, topic: Topic) -> None:
        def on_message(data: bytes, sent_ns: int, received_ns: int) -> None:
            received_ns = received_ns or time.time_ns()
            time_ns = sent_ns if 0 <= received_ns - sent_ns < _IN_FLIGHT_NS else received_ns
            self._arrived.append(Entry(time_ns, topic.channel, data))

        kind = message_class(topic.channel.kind)
        self._subscriptions[topic.name] = self._mailroom.tap(kind, topic.name, topic.quality, on_message)

    def remove(self, topic: Topic) -> None:
        self._mailroom.remove(self._subscriptions.pop(topic.name))

    def fetch(self, to_the_last: bool) -> list[Entry]:
        """In the order of their times, which are by the system's clock."""
        now_ns = time.time_ns()
        self._mailroom.deliver()
        due, self._arrived = sorted(self._arrived, key=attrgetter("time_ns")), []
        while due and not to_the_last and -_HELD_BACK_NS < due[-1].time_ns - now_ns < _IN_FLIGHT_NS:
            self._arrived.append(due.pop())
        self._arrived.reverse()
        return due
