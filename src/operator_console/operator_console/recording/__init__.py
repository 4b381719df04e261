"""The recorder's parts. All but `topics` and `taps` work without ROS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, eq=False)
class Channel:
    """A topic as a bag has it."""

    name: str
    kind: str
    definition: str
    # How many messages a late subscriber gets when the bag is played.
    latched: int = 0
    # Whether its last message still holds, so that every bag begins with it.
    state: bool = False
    # Whether a user added it.
    added: bool = False
    # Changes a message so that it cannot pass for a live one. It gives None for one that cannot be read.
    mark: Callable[[bytes], bytes | None] | None = None


class Entry(NamedTuple):
    time_ns: int
    channel: Channel
    data: bytes
    # The content of the files that the message names, by their hashes.
    files: Mapping[str, bytes] = {}
