"""The messages of a run's bag, whole or cut short, many topics in one pass. Needs no ROS."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from emg_acquisition.files import salvage
from emg_acquisition.files.bag_storage import deserialized, types_of
from teleop_common.errors import InputError

STATE = "gesture_msgs/msg/TeleopState"
_MARK = "gesture_msgs/msg/TrialMark"


class BagStream:
    """Opening one reads it through once, to learn what it holds and whether it is whole."""

    def __init__(self, path: Path) -> None:
        self.path = path
        damaged: list[Path] = []
        self._firsts: dict[str, salvage.Record] = {}
        marks = []
        try:
            for record in salvage.records(path, damaged.append):
                self._firsts.setdefault(record[0].name, record)
                if record[0].kind == _MARK:
                    marks.append(record)
        except OSError as error:
            raise InputError(f"cannot read the bag {path}: {error.strerror}") from None
        # Nothing can be read past the first damage.
        self.damaged = bool(damaged)
        # The type of each topic that has messages.
        self.types = {name: topic.kind for name, (topic, _, _) in self._firsts.items()}
        self._prefix = self._namespace()
        # Each with the time it was recorded at.
        self.marks = [(record[1] * 1e-9, self._decoded(record)) for record in marks]

    def _namespace(self) -> str:
        prefixes = [topic.rpartition("/")[0] for topic, kind in self.types.items() if kind == STATE]
        if len(prefixes) > 1:
            raise InputError(f"{self.path} holds more than one run, under {', '.join(f'{p}/' for p in prefixes)}")
        if not prefixes and self.damaged:
            raise InputError(f"{self.path} was cut short or is damaged, and nothing of the run is left")
        if not prefixes:
            raise InputError(f"{self.path} has no teleop_state, so it is not the bag of a run")
        return prefixes[0]

    def topic(self, name: str) -> str:
        """The full name of one of the run's own topics."""
        return f"{self._prefix}/{name}"

    def first(self, topic: str) -> Any:
        return self._decoded(self._firsts[topic])

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """Each with its topic and the time it was recorded at, in the order in which they were written."""
        for record in salvage.records(self.path):
            if record[0].name in topics:
                yield record[0].name, record[1] * 1e-9, self._decoded(record)

    def _decoded(self, record: salvage.Record) -> Any:
        topic, _, data = record
        try:
            return deserialized(types_of(topic), salvage.unpacked(data), topic.kind)
        except MemoryError:
            raise
        except Exception:  # The parser and the decoder each raise their own kinds.
            problem = "a damaged message" if topic.definition else f"no definition of {topic.kind}, the type of those"
            raise InputError(f"{self.path} has {problem} on {topic.name}") from None
