"""One run's own topics out of a bag, in a single pass and for as far as the bag can be read. Needs no ROS."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_acquisition.files import salvage
from emg_acquisition.files.bag_storage import deserialized
from emg_acquisition.files.reader import is_bag
from teleop_common.errors import InputError
from teleop_common.run_info import RECORDED

# Each topic's type. Whatever else a bag holds, such as a user's camera, is passed over.
KINDS = {
    "emg": "gesture_msgs/msg/Emg",
    "imu": "sensor_msgs/msg/Imu",
    "gestures": "gesture_msgs/msg/Gesture",
    "hold": "gesture_msgs/msg/Hold",
    "jog": "gesture_msgs/msg/Jog",
    "menu": "gesture_msgs/msg/Menu",
    "teleop_state": "gesture_msgs/msg/TeleopState",
    "drive_state": "gesture_msgs/msg/DriveState",
    "steering": "gesture_msgs/msg/Steering",
    "assistance": "gesture_msgs/msg/Assistance",
    "cmd_twist": "geometry_msgs/msg/TwistStamped",
    "sent_motion": "gesture_msgs/msg/SentMotion",
    "arm_state": "gesture_msgs/msg/ArmState",
    "arm_limit": "gesture_msgs/msg/ArmLimit",
    "joint_states": "sensor_msgs/msg/JointState",
    "scene": "gesture_msgs/msg/Scene",
    "world": "gesture_msgs/msg/World",
    "scene_obstacles": "std_msgs/msg/String",
    "runaway": "std_msgs/msg/Empty",
    "calls": "gesture_msgs/msg/Call",
    "trial_marks": "gesture_msgs/msg/TrialMark",
    "run_info": "std_msgs/msg/String",
    "diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}
# A driver may send a thousand joint states a second. They are only drawn, so one in this time is kept.
JOINTS_EVERY_S = 0.015
# A stamp is believed if its message was recorded within this time of it.
LATEST_S = 5.0
_STATES = ("teleop_state", "arm_state")

# Seconds from the bag's start, and the message in CDR.
Entry = tuple[float, bytes]


@dataclass(eq=False)
class RunBag:
    """Times come from the messages' stamps, since a busy recorder writes late and in bursts. They never go back.

    A latched message from before the recording has a negative time.
    """

    path: Path
    namespace: str
    length_s: float
    entries: dict[str, list[Entry]]
    # What could not be read, in sentences. Decoding may add to them.
    flaws: list[str]
    _types: Any = field(repr=False)

    def note(self, flaw: str) -> None:
        if flaw not in self.flaws:
            self.flaws.append(flaw)

    def messages(self, name: str) -> Iterator[tuple[float, Any]]:
        """None at all for a topic that the bag lacks."""
        for time_s, data in self.entries.get(name, ()):
            try:
                message = deserialized(self._types, data, KINDS[name])
            except Exception:  # The decoder raises many kinds.
                self.note(f"Messages on {name} could not be decoded, and are left out.")
            else:
                yield time_s, message


def read_run(path: Path, names: Iterable[str], namespace: str | None = None, messages: Path | None = None) -> RunBag:
    """Reads the topics of these `names`. A bag of several runs needs the `namespace` of one.

    `messages` is the folder of gesture_msgs' definitions, for sqlite3 bags from before Iron, which hold none.
    """
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if not is_bag(path):
        raise InputError(f"{path} is not a bag; give the folder that was recorded, or the .mcap or .db3 file in it")
    wanted, damaged = {*names, *_STATES}, list[Path]()
    found, definitions, first_s, last_s = _collected(salvage.records(path, damaged.append), wanted)
    if first_s > last_s:
        raise InputError(f"cannot read the bag {path}: it has no whole message")
    namespace = _chosen(path, {space for space, name in found if name in _STATES}, namespace)
    own = {name: entries for (space, name), entries in found.items() if space in (namespace, RECORDED)}
    if diagnostics := found.get(("", "diagnostics")):  # They are in no namespace.
        own["diagnostics"] = diagnostics
    states = next(own[name] for name in _STATES if name in own)
    lag_s = median(time_s - _stamp_s(data) for time_s, data in states)
    entries = {name: _retimed(each, KINDS[name], lag_s, first_s) for name, each in own.items()}
    flaws = [f"The bag was cut short or is damaged; {last_s - first_s:.1f} s of it could be read."] * bool(damaged)
    return RunBag(path, namespace, last_s - first_s, entries, flaws, _types(definitions, messages))


def _collected(
    records: Iterable[salvage.Record], wanted: set[str]
) -> tuple[dict[tuple[str, str], list[Entry]], dict[str, str], float, float]:
    """The entries by namespace and name, each type's definition, and the bag's first and last time."""
    found: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    definitions, joints_s = {}, dict[tuple[str, int], float]()
    first_s, last_s = math.inf, -math.inf
    for topic, time_ns, data in records:
        time_s, (space, _, name) = time_ns * 1e-9, topic.name.rpartition("/")
        first_s, last_s = min(first_s, time_s), max(last_s, time_s)
        if name not in wanted or topic.kind != KINDS[name] or topic.ros1:
            continue
        if name == "joint_states":  # By size too, so that a gripper's states do not crowd the arm's out.
            if abs(time_s - joints_s.get((space, len(data)), -math.inf)) < JOINTS_EVERY_S:
                continue
            joints_s[space, len(data)] = time_s
        definitions[topic.kind] = topic.definition
        found[space, name].append((time_s, salvage.unpacked(data)))
    return found, definitions, first_s, last_s


def _chosen(path: Path, spaces: set[str], wanted: str | None) -> str:
    if not spaces:
        raise InputError(f"{path} has neither teleop_state nor arm_state, so it is not the bag of a run")
    matching = [space for space in spaces if wanted is None or space.strip("/") == wanted.strip("/")]
    if len(matching) != 1:
        problem = "more than one run" if matching else f"no run under {wanted}"
        choices = " or ".join(f"--namespace {space or '/'}" for space in sorted(spaces))
        raise InputError(f"{path} has {problem}; choose with {choices}")
    return matching[0]


def _stamp_s(data: bytes) -> float:
    """Of a message that begins with a header. CDR's second byte says whether it is little-endian."""
    if len(data) < 12:
        return 0.0
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] else ">iI", data, 4)
    return float(seconds + nanoseconds * 1e-9)


def _retimed(entries: list[Entry], kind: str, lag_s: float, start_s: float) -> list[Entry]:
    """`lag_s` is the recorder's usual delay, and any difference between its clock and the nodes'."""
    retimed, last_s = [], -math.inf
    for time_s, data in entries:
        if not kind.startswith("std_msgs/") and (stamp_s := _stamp_s(data)):
            late_s = time_s - (stamp_s + lag_s)
            latched = late_s > 0 and time_s - start_s < LATEST_S
            time_s -= late_s if latched or abs(late_s) < LATEST_S else 0.0
        last_s = max(last_s, time_s - start_s)
        retimed.append((last_s, data))
    return retimed


def _types(definitions: dict[str, str], messages: Path | None) -> Any:
    """A released message never changes, so today's definitions serve for a bag that lacks its own."""
    types = get_typestore(Stores.ROS2_JAZZY)
    files = messages.glob("*.msg") if messages else ()
    ours = {f"gesture_msgs/msg/{file.stem}": file.read_text(encoding="utf-8") for file in files}
    for kind, definition in (definitions | ours).items():
        try:
            parts = get_types_from_msg(definition, kind) if definition else {}
            types.register({name: part for name, part in parts.items() if name not in types.fielddefs})
        except Exception:  # The parser raises many kinds. Decoding then says which topics are lost.
            continue
    return types
