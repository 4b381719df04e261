"""The last minute of a run, and the state that held when that minute began."""

import heapq
from collections import deque
from collections.abc import Iterator

from operator_console.recording import Channel, Entry

MINUTE_NS = 60 * 10**9
# What Python needs to hold an entry, beside the message itself.
_OVERHEAD_BYTES = 160


class Memory:
    """Where bytes are short, users' topics go first, so that a camera cannot push the run itself out."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes, self.held_bytes = max_bytes, 0
        self._own: deque[Entry] = deque()
        self._added: deque[Entry] = deque()
        # Of each topic that holds a state: its newest entry, and the newest that has been forgotten.
        self.state: dict[Channel, Entry] = {}
        self._earlier: dict[Channel, Entry] = {}

    def add(self, entry: Entry) -> None:
        (self._added if entry.channel.added else self._own).append(entry)
        self.held_bytes += len(entry.data) + _OVERHEAD_BYTES
        if entry.channel.state:
            self.state[entry.channel] = entry
        while self.held_bytes > self._max_bytes:
            self._forget(self._added or self._own)

    def age(self, now_ns: int) -> None:
        """Forgets all that is over a minute old, or as far ahead, which it is when the clock has been set back."""
        for entries in (self._own, self._added):
            while entries and abs(now_ns - entries[0].time_ns) > MINUTE_NS:
                self._forget(entries)

    def _forget(self, entries: deque[Entry]) -> None:
        entry = entries.popleft()
        self.held_bytes -= len(entry.data) + _OVERHEAD_BYTES
        if entry.channel.state:
            self._earlier[entry.channel] = entry

    def entries(self) -> Iterator[Entry]:
        """Oldest first, beginning with the state."""
        if firsts := [entries[0].time_ns for entries in (self._own, self._added) if entries]:
            yield from (entry._replace(time_ns=min(firsts)) for entry in self._earlier.values())
            yield from heapq.merge(self._own, self._added, key=lambda entry: entry.time_ns)
