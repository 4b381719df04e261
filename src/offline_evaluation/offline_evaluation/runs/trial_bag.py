"""A recorded run and the trials in it, as arrays. Needs no ROS."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from command_mapper.modes import Mode
from emg_acquisition.files.reader import is_bag
from emg_acquisition.files.recording import warn
from gesture_recognizer.recognizer import Event
from offline_evaluation.runs.fields import arm_values, stamp_s, twist_row
from offline_evaluation.runs.marks import Label, ResetWatch, Span, marked_spans
from teleop_common.errors import InputError
from teleop_common.signals import Array

if TYPE_CHECKING:
    from offline_evaluation.runs.bag_stream import BagStream

MODES = tuple(mode.value for mode in Mode)
# The bridge reports at 20 Hz or more. A longer silence could hide a whole stop or move.
_GAP_S = 0.5
# The bridge sees the arm jump back to its start within this time of the simulator's news of a fresh scene.
_SETTLE_S = 0.3
# A table's topic, and what makes a row of a message.
Column = tuple[str, Callable[[Any], list[Any]]]
Rows = dict[str, list[list[Any]]]


@dataclass(frozen=True, eq=False)
class Trial:
    """Each array has a row a message, which begins with the time it was recorded at."""

    path: Path
    # Then the tool's position and quaternion, and the gripper's closure.
    arm: Array
    # Then armed, the mode's place in MODES, and the speed scale.
    state: Array
    # Then the commanded twist.
    twist: Array
    # Then whether the jog panel, and whether a routine, was driving.
    drive: Array
    # Then whether the object is held, and its lift. Only the simulator tells.
    scene: Array
    # An event's own times count from the bag's first EMG sample.
    gestures: list[tuple[float, Event]]
    # Then success, drops and collisions, from a simulator that has scenes; and the scene's name.
    world: Array = field(default_factory=lambda: np.zeros(0))
    scene_name: str | None = None
    # Then whether the scheme was direct, and whether assist was on.
    steering: Array = field(default_factory=lambda: np.zeros((1, 3)))
    # The scene's task, in words.
    task: str = ""
    # The text of each run_info, from the one in force at the start. Older bags have none.
    infos: list[tuple[float, str]] = field(default_factory=list)
    # The rows of the further tables that were asked for.
    more: Rows = field(default_factory=dict)

    @property
    def lost_s(self) -> float:
        """How much of arm_state is missing."""
        # Arming needs the bridge, so it was also reporting at the first and the last armed moment.
        armed_s = self.state[self.state[:, 1] > 0, 0]
        steps_s = np.diff(np.sort([*self.arm[:, 0], *armed_s[:1], *armed_s[-1:]]))
        return float(steps_s[steps_s > _GAP_S].sum())


@dataclass(frozen=True, eq=False)
class Part:
    """A stretch of a bag that was meant as a trial."""

    label: Label
    # None if it cannot be read, and then `problem` says why.
    trial: Trial | None
    problem: str = ""
    # Whether damage to the bag took its end.
    cut: bool = False


def held_at(rows: Array, times_s: Array) -> Array:
    """The newest row at each time, without its own time; the first row before there is one."""
    return rows[np.maximum(np.searchsorted(rows[:, 0], times_s, "right") - 1, 0), 1:]


_COLUMNS: dict[str, Column] = {
    "arm": ("arm_state", arm_values),
    "state": ("teleop_state", lambda m: [m.armed, MODES.index(m.mode) if m.mode in MODES else 0, m.speed_scale]),
    "twist": ("cmd_twist", lambda m: twist_row(m.twist)),
    "drive": ("drive_state", lambda m: [m.source == "jog", m.phase in ("waiting", "moving")]),
    "scene": ("scene", lambda m: [m.held, m.lift]),
    "world": ("world", lambda m: [m.success, m.drops, m.collisions]),
    "names": ("world", lambda m: [m.name, m.task]),
    "steering": ("steering", lambda m: [m.scheme == "direct", m.assist]),
    "gestures": ("gestures", lambda m: [m]),
    "infos": ("run_info", lambda m: [m.data]),
}
# These topics are sent only on a change, so their last message before a trial still holds in it.
_LASTING = ("drive_state", "steering", "run_info", "sent_motion")


def is_trial(path: Path) -> bool:
    """A bag of a run, unless someone has labelled it for training."""
    if not (path.exists() and is_bag(path)):
        return False
    from emg_acquisition.files.bag_storage import BagStorage  # rosbags is slow to import.
    from offline_evaluation.runs.bag_stream import STATE

    types = BagStorage(path).types
    return STATE in types.values() and not any(topic.endswith("/label") for topic in types)


def read_trial(path: Path) -> Trial:
    """The whole bag as one trial."""
    from offline_evaluation.runs.bag_stream import BagStream

    bag = BagStream(path)
    [(_, rows)] = _between_marks(bag, _COLUMNS, [Span(-math.inf, math.inf, Label())])
    trial = _trial(bag, rows)
    if trial.lost_s:
        warn(f"{path} lacks {trial.lost_s:.1f} s of arm_state, so the times and the path measured in it may be wrong")
    return trial


def read_parts(bag: "BagStream", more: Mapping[str, Column]) -> Iterator[Part]:
    """Its trials, one at a time: between its marks, or else between the simulator's scenes, or else the whole."""
    columns, spans = _COLUMNS | dict(more), marked_spans(bag.marks)
    for span, rows in _between_marks(bag, columns, spans) if spans else _between_scenes(bag, columns):
        cut = bag.damaged and span.end_s == math.inf
        try:
            yield Part(span.label, _trial(bag, rows), cut=cut)
        except InputError as error:
            yield Part(span.label, None, str(error), cut)


class _Collector:
    """Turns messages into rows, and keeps those of one trial."""

    def __init__(self, bag: "BagStream", columns: Mapping[str, Column]) -> None:
        self._bag, self._columns = bag, columns
        self.tables: dict[str, list[str]] = defaultdict(list)
        for table, (name, _) in columns.items():
            self.tables[bag.topic(name)].append(table)
        self._rows: Rows = {table: [] for table in columns}

    def add(self, topic: str, time_s: float, message: Any, in_trial: bool) -> None:
        for table in self.tables[topic]:
            name, values = self._columns[table]
            try:
                if in_trial:
                    self._rows[table].append([time_s, *values(message)])
                elif name in _LASTING:
                    self._rows[table] = [[time_s, *values(message)]]
            except AttributeError:
                raise InputError(f"{self._bag.path} has {self._bag.types[topic]} on {topic}, unlike a run") from None

    def take(self) -> Rows:
        rows = self._rows
        self._rows = {table: rows[table][-1:] * (name in _LASTING) for table, (name, _) in self._columns.items()}
        return {table: sorted(own, key=lambda row: row[0]) for table, own in rows.items()}


def _between_marks(bag: "BagStream", columns: Mapping[str, Column], spans: list[Span]) -> Iterator[tuple[Span, Rows]]:
    collector, done = _Collector(bag, columns), 0
    for topic, time_s, message in bag.messages(collector.tables):
        while time_s > spans[done].end_s:
            yield spans[done], collector.take()
            if (done := done + 1) == len(spans):
                return
        collector.add(topic, time_s, message, in_trial=time_s >= spans[done].start_s)
    for span in spans[done:]:
        yield span, collector.take()


def _between_scenes(bag: "BagStream", columns: Mapping[str, Column]) -> Iterator[tuple[Span, Rows]]:
    """A scene in which the arm was never armed and told to move is no trial, unless the bag has no other."""
    collector, watch = _Collector(bag, columns), ResetWatch()
    resets = {bag.topic("world"): watch.world_was_reset, bag.topic("scene"): watch.arm_was_put_back}
    start_s, found = -math.inf, False
    for topic, time_s, message in bag.messages(collector.tables):
        if bag.types[topic].startswith("gesture_msgs/") and topic in resets and resets[topic](message):
            if _driven(rows := collector.take()):
                found, rows["arm"] = True, [row for row in rows["arm"] if row[0] < time_s - _SETTLE_S]
                yield Span(start_s, time_s, Label()), rows
            start_s = time_s + _SETTLE_S
        collector.add(topic, time_s, message, in_trial=time_s >= start_s)
    if _driven(rows := collector.take()) or not found:
        yield Span(start_s, math.inf, Label()), rows


def _driven(rows: Rows) -> bool:
    return any(any(row[1:]) for row in rows["twist"])


def _trial(bag: "BagStream", rows: Rows) -> Trial:
    def table(key: str, needed: bool = False) -> Array:
        name, values = _COLUMNS[key][0], np.array(rows[key], dtype=float)
        if needed and bag.topic(name) not in bag.types:
            raise InputError(
                f"{bag.path} has no {name}, so it is not the bag of a whole run; record one with record:=true"
            )
        if needed and not len(values):
            raise InputError(f"{bag.path} has no {name} during the trial")
        if not np.isfinite(values).all():
            raise InputError(f"{bag.path} has values on {name} that are not finite")
        return values

    _, scene_name, task = rows["names"][-1] if rows["names"] else (0.0, None, "")
    return Trial(
        bag.path,
        table("arm", needed=True),
        table("state", needed=True),
        table("twist", needed=True),
        table("drive"),
        table("scene"),
        _events(bag, rows["gestures"]),
        table("world"),
        scene_name,
        table("steering") if rows["steering"] else np.zeros((1, 3)),
        task,
        [(time_s, text) for time_s, text in rows["infos"]],
        {key: own for key, own in rows.items() if key not in _COLUMNS},
    )


def _events(bag: "BagStream", gestures: list[list[Any]]) -> list[tuple[float, Event]]:
    from emg_acquisition.files.bag_storage import OUR_EMG

    first = bag.first(bag.topic("emg")) if bag.types.get(bag.topic("emg")) == OUR_EMG else None
    missed_s = first.first_index / first.rate_hz if first and first.rate_hz > 0 else 0.0
    # A recorder that starts during a run is handed the latched gestures from before its time.
    began_s = stamp_s(first) if first else -np.inf
    return [
        (time_s, Event(m.start_s - missed_s, m.end_s - missed_s, m.decided_s - missed_s, m.label, m.confidence))
        for time_s, m in gestures
        if stamp_s(m) >= began_s
    ]
