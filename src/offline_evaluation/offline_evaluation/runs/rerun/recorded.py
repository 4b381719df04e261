"""What a rerun needs of a bag that describes its run. Needs no ROS."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from emg_acquisition.files.reader import is_bag
from gesture_recognizer.recognizer import Event
from offline_evaluation.runs.fields import pose_row, twist_row, xyz
from teleop_common.run_info import RECORDED, TOPIC, RunInfo, info_from


class State(NamedTuple):
    armed: bool
    mode: str
    speed_scale: float
    engaged: bool
    reason: str


class Drive(NamedTuple):
    source: str = "armband"
    # Of a routine: teaching, waiting or moving.
    phase: str = ""

    @property
    def by_routine(self) -> bool:
        return self.phase in ("waiting", "moving")


class Series:
    """Values, each with the time that it was recorded at."""

    def __init__(self) -> None:
        self.times_s: list[float] = []
        self.values: list[Any] = []

    def __iter__(self) -> Iterator[tuple[float, Any]]:
        return zip(self.times_s, self.values, strict=True)

    def at(self, time_s: float, otherwise: Any = None) -> Any:
        """The newest value at that time, or the first before there is one."""
        return self.values[max(bisect_right(self.times_s, time_s) - 1, 0)] if self.values else otherwise

    def changes(self) -> Iterator[tuple[float, Any]]:
        """The first value too."""
        return (entry for n, entry in enumerate(self) if not n or entry[1] != self.values[n - 1])


# What is kept of each topic's messages.
_KEPT: dict[str, Callable[[Any], Any]] = {
    "/calls": lambda m: (m.service, m.argument) if m.success else ("", ""),
    "/teleop_state": lambda m: State(m.armed, m.mode, m.speed_scale, m.clutch_engaged, m.stop_reason),
    "/cmd_twist": lambda m: twist_row(m.twist),
    "/cmd_gripper": lambda m: m.rate,
    "/arm_state": lambda m: m.stop_reason,
    "/drive_state": lambda m: Drive(m.source, m.phase),
    "/steering": lambda m: list(m.tilts),
    "/menu": lambda m: m.open,
    "/gestures": lambda m: Event(m.start_s, m.end_s, m.decided_s, m.label, m.confidence),
    # The stream's time at its first sample, and after its last.
    "/emg": lambda m: (m.first_index / m.rate_hz, (m.first_index + len(m.samples) / m.channels) / m.rate_hz),
    "/jog": lambda m: xyz(m.direction),
    f"{RECORDED}/joy": lambda m: m.buttons.tolist(),
    f"{RECORDED}/goals": lambda m: (m.header.frame_id, [pose_row(pose) for pose in m.poses]),
    f"{RECORDED}/home": lambda m: pose_row(m.pose),
}


@dataclass(frozen=True)
class Recorded:
    path: Path
    # By the last part of each topic's name. A topic that the bag lacks has an empty one.
    topics: defaultdict[str, Series]

    @property
    def infos(self) -> list[RunInfo]:
        """From the first that knows the mapper."""
        return self.topics["run_info"].values

    def first_with(self, node: str) -> RunInfo:
        """Nodes are heard one by one as a run starts. Of a node that never was, this knows nothing."""
        return next((info for info in self.infos if node in info.parameters), RunInfo())

    @property
    def start_s(self) -> float:
        """When the first sample was taken, or without a band, when the mapper was first heard."""
        if not (emg := self.topics["emg"]).values:
            return self.topics["teleop_state"].times_s[0]
        return emg.times_s[0] - (emg.values[0][1] - emg.values[0][0])

    @property
    def missed_s(self) -> float:
        """How much of the band's stream went before the bag."""
        return float(self.topics["emg"].at(0.0, (0.0, 0.0))[0])


def messages_in(path: Path, topics: list[str]) -> Iterator[tuple[str, float, Any]]:
    """In their order, but for EMG that has no shape."""
    from emg_acquisition.files import salvage  # zstandard and rosbags are slow to import.
    from emg_acquisition.files.bag_storage import decoded

    for topic, time_s, message in decoded(salvage.records(path), topics):
        if topic != "/emg" or (message.rate_hz > 0 and message.channels):
            yield topic, time_s, message


def read_recorded(path: Path) -> Recorded | None:
    """None for a table, for a bag of an earlier release or another program, and for one that heard no mapper."""
    if not (path.exists() and is_bag(path) and next(messages_in(path, [TOPIC]), None)):
        return None
    topics: defaultdict[str, Series] = defaultdict(Series)
    for topic, time_s, message in messages_in(path, [TOPIC, *_KEPT]):
        value = info_from(message.data, f"{TOPIC} in {path}") if topic == TOPIC else _KEPT[topic](message)
        if topic != TOPIC or "mapper" in value.parameters:
            timeline = topics[topic.rpartition("/")[2]]
            timeline.times_s.append(time_s)
            timeline.values.append(value)
    return Recorded(path, topics) if topics["run_info"].values and topics["teleop_state"].values else None
