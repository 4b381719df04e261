"""A recorded run, as arrays. Needs no ROS."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from command_mapper.modes import Mode
from emg_acquisition.files.reader import is_bag
from emg_acquisition.files.recording import warn
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError
from teleop_common.signals import Array

MODES = tuple(mode.value for mode in Mode)
_STATE = "gesture_msgs/msg/TeleopState"
# The bridge reports at 20 Hz or more. A longer silence could hide a whole stop or move.
_GAP_S = 0.5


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


def held_at(rows: Array, times_s: Array) -> Array:
    """The newest row at each time, without its own time; the first row before there is one."""
    return rows[np.maximum(np.searchsorted(rows[:, 0], times_s, "right") - 1, 0), 1:]


def _stamp_s(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)


def is_trial(path: Path) -> bool:
    """A bag of a run, unless someone has labelled it for training."""
    if not (path.exists() and is_bag(path)):
        return False
    from emg_acquisition.files.bag_storage import BagStorage  # rosbags is slow to import.

    types = BagStorage(path).types
    return _STATE in types.values() and not any(topic.endswith("/label") for topic in types)


def read_trial(path: Path) -> Trial:
    from emg_acquisition.files.bag_storage import OUR_EMG, BagStorage

    storage = BagStorage(path)
    [prefix, *others] = [topic.rpartition("/")[0] for topic, kind in storage.types.items() if kind == _STATE]
    if others:
        raise InputError(f"{path} holds more than one run, under {', '.join(f'{p}/' for p in [prefix, *others])}")

    def messages(name: str) -> Any:
        return storage.messages(f"{prefix}/{name}") if f"{prefix}/{name}" in storage.types else ()

    def rows(name: str, values: Callable[[Any], list[float]], needed: bool = True) -> Array:
        table = np.array([[time_s, *values(message)] for time_s, message in messages(name)], dtype=float)
        if needed and not len(table):
            raise InputError(f"{path} has no {name}, so it is not the bag of a whole run; record one with record:=true")
        if not np.isfinite(table).all():
            raise InputError(f"{path} has values on {name} that are not finite")
        return table

    def xyz(vector: Any) -> list[float]:
        return [vector.x, vector.y, vector.z]

    def event(m: Any) -> Event:
        return Event(m.start_s - missed_s, m.end_s - missed_s, m.decided_s - missed_s, m.label, m.confidence)

    first = next((m for _, m in messages("emg")), None) if storage.types.get(f"{prefix}/emg") == OUR_EMG else None
    missed_s = first.first_index / first.rate_hz if first and first.rate_hz > 0 else 0.0
    # A recorder that starts during a run is handed the latched gestures from before its time.
    began_s = _stamp_s(first) if first else -np.inf
    arm = rows(
        "arm_state", lambda m: [*xyz(m.tool.position), *xyz(m.tool.orientation), m.tool.orientation.w, m.gripper]
    )
    state = rows("teleop_state", lambda m: [m.armed, MODES.index(m.mode) if m.mode in MODES else 0, m.speed_scale])
    # Arming needs the bridge, so it was also reporting at the first and the last armed moment.
    armed_s = state[state[:, 1] > 0, 0]
    steps_s = np.diff(np.sort([*arm[:, 0], *armed_s[:1], *armed_s[-1:]]))
    if lost_s := steps_s[steps_s > _GAP_S].sum():
        warn(f"{path} lacks {lost_s:.1f} s of arm_state, so the times and the path measured in it may be wrong")
    steering = rows("steering", lambda m: [m.scheme == "direct", m.assist], needed=False)
    return Trial(
        path,
        arm,
        state,
        rows("cmd_twist", lambda m: [*xyz(m.twist.linear), *xyz(m.twist.angular)]),
        rows("drive_state", lambda m: [m.source == "jog", m.phase in ("waiting", "moving")], needed=False),
        rows("scene", lambda m: [m.held, m.lift], needed=False),
        [(time_s, event(m)) for time_s, m in messages("gestures") if _stamp_s(m) >= began_s],
        rows("world", lambda m: [m.success, m.drops, m.collisions], needed=False),
        next((m.name for _, m in messages("world")), None),
        steering if len(steering) else np.zeros((1, 3)),
    )
