"""The topics and messages of a ROS bag, whole or cut short. Needs no ROS."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_acquisition.files import salvage
from emg_acquisition.files.recording import warn
from teleop_common.errors import InputError
from teleop_common.signals import Array

OUR_EMG = "gesture_msgs/msg/Emg"
_MAX_SPARE_BYTES = 32
_OUR_DEFINITION = (
    "std_msgs/Header header\nuint64 first_index\nfloat64 rate_hz\nuint16 channels\nuint8 origin\nfloat32[] samples"
)
# What other drivers' EMG messages are made of, for sqlite3 bags from before Iron, which hold no definitions.
_GUESSES = [
    f"{header}{number}[{length}] data"
    for length in ("", "8")
    for header in ("", "std_msgs/Header header\n")
    for number in ("int8", "int16", "int32", "float32", "float64")
]


def known_types() -> Any:
    types = get_typestore(Stores.ROS2_JAZZY)
    types.register(get_types_from_msg(_OUR_DEFINITION, OUR_EMG))
    return types


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each storage and decompressor raises its own kinds on a damaged file.
        raise InputError(
            f"cannot read the bag {path}: {' '.join(str(error).split())[:200] or type(error).__name__}"
        ) from None


def decoded(records: Iterable[salvage.Record], topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
    """The topic, the time in seconds and the message, for those of the records that are on these topics."""
    for topic, time_ns, data in records:
        if topic.name in topics:
            try:
                message = deserialized(types_of(topic), salvage.unpacked(data), topic.kind)
            except Exception:  # The parser and the decoder raise many kinds.
                raise InputError(f"a message on {topic.name} is damaged, or is not a {topic.kind}") from None
            yield topic.name, time_ns * 1e-9, message


def deserialized(types: Any, data: bytes, kind: str) -> Any:
    """Fast DDS may leave spare bytes at a message's end for each empty array in it, and rosbags refuses those."""
    for spare in range(0, _MAX_SPARE_BYTES, 4):
        with suppress(SerdeError):
            return types.deserialize_cdr(data[: len(data) - spare], kind)
    return types.deserialize_cdr(data, kind)


@lru_cache(maxsize=64)
def types_of(topic: salvage.Topic) -> Any:
    """Parsing the definitions takes longer than reading a short bag, and a study's bags all have the same."""
    if not topic.definition:
        return known_types()
    types = get_typestore(Stores.EMPTY)
    types.register(get_types_from_msg(topic.definition, topic.kind))
    return types


class BagStorage:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._salvaged: dict[str, salvage.Topic] = {}
        # The type of each topic that has messages.
        self.types: dict[str, str] = {}
        try:
            with _explained(path), AnyReader([path], default_typestore=known_types()) as reader:
                self.types = {c.topic: c.msgtype for c in reader.connections if c.msgcount}
        except InputError:
            # rosbags also refuses a whole bag over one topic that it cannot describe, such as an action's feedback.
            self._scan()
            if not self.types and path.is_dir() and not (path / "metadata.yaml").exists():
                raise InputError(f"cannot read the bag {path}: its recorder ended before it saved a message") from None
            if not self.types:
                raise

    def _scan(self) -> None:
        damaged: list[Path] = []
        count = 0
        for topic, _, _ in salvage.records(self.path, damaged.append):
            self._salvaged[topic.name], count = topic, count + 1
        if count and damaged:
            warn(f"{self.path} was cut short or is damaged; reading the {count} messages that are left")
        self.types = {name: topic.kind for name, topic in self._salvaged.items()}

    def messages(self, topic: str) -> Iterator[tuple[float, Any]]:
        """With the time each was recorded at, in seconds."""
        kind = self.types[topic]
        with _explained(self.path), self._raw(topic) as (types, ros1, records):
            if not ros1:
                records = ((time_ns, salvage.unpacked(data)) for time_ns, data in records)
            if kind not in types.fielddefs:
                head = list(islice(records, 50))
                types, kind = self._guessed(topic, [data for _, data in head])
                yield from ((time_ns * 1e-9, types.deserialize_cdr(data, kind)) for time_ns, data in head)
            deserialize = types.deserialize_ros1 if ros1 else partial(deserialized, types)
            for time_ns, data in records:
                yield time_ns * 1e-9, deserialize(data, kind)

    def times_s(self, topic: str) -> Array:
        """When each message was recorded. None is decoded."""
        with _explained(self.path), self._raw(topic) as (_, _, records):
            return np.fromiter((time_ns * 1e-9 for time_ns, _ in records), float)

    @contextmanager
    def _raw(self, topic: str) -> Iterator[tuple[Any, bool, Iterator[tuple[int, Any]]]]:
        if found := self._salvaged.get(topic):
            yield types_of(found), found.ros1, self._scanned(topic)
            return
        with AnyReader([self.path], default_typestore=known_types()) as reader:
            connections = [connection for connection in reader.connections if connection.topic == topic]
            types = reader.typestore if connections[0].msgtype in reader.typestore.fielddefs else known_types()
            records = ((time_ns, data) for _, time_ns, data in reader.messages(connections))
            # rosbags finds none where the QoS in metadata.yaml was edited, as people do to change the playback.
            first = next(records, None)
            yield types, not reader.is2, chain([first], records) if first else self._scanned(topic)

    def _scanned(self, topic: str) -> Iterator[tuple[int, Any]]:
        return ((time_ns, data) for its, time_ns, data in salvage.records(self.path) if its.name == topic)

    def _guessed(self, topic: str, head: list[Any]) -> tuple[Any, str]:
        """The layout that every message fills exactly, with numbers of a size that EMG could have."""
        types = known_types()
        for n, definition in enumerate(_GUESSES):
            types.register(get_types_from_msg(definition, name := f"guess/msg/Emg{n}"))
            with suppress(Exception):
                messages = [types.deserialize_cdr(data, name) for data in head]
                sizes = np.abs(np.array([message.data for message in messages], dtype=float))
                spare = [len(data) - len(types.serialize_cdr(m, name)) for data, m in zip(head, messages, strict=True)]
                if sizes.size and max(spare) < 4 and ((sizes == 0) | ((sizes > 1e-12) & (sizes < 2**24))).all():
                    warn(f"{self.path} lacks the definition of {self.types[topic]}; it is read as {definition!r}")
                    return types, name
        raise InputError(f"{self.path} does not hold the definition of {self.types[topic]}, the type of {topic}")
