"""A recorded run at any of its moments. Its messages are only ever decoded and drawn, never published."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import ArmLimit, DriveState, Emg, Gesture, Menu, Steering, Thing, World
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, String

from arm_control.solids import obstacles_from
from operator_console.settings import ViewSettings
from operator_console.sight import KEPT_BLOCKS, STALE_S, Sight
from operator_console.stage import Figure, Stage
from operator_console.watcher import STREAMS
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.limit_words import limit_in
from teleop_common.signals import EmgBlock

TOPICS = STREAMS | {
    "emg": Emg,
    "gestures": Gesture,
    "menu": Menu,
    "drive_state": DriveState,
    "steering": Steering,
    "arm_limit": ArmLimit,
    "joint_states": JointState,
    "scene_obstacles": String,
    "runaway": Empty,
    "diagnostics": DiagnosticArray,
}
# So many joint states are looked through for this arm's, since the topic may carry others.
JOINT_STATES = 50
OBJECT_M = 0.05


@dataclass(frozen=True, eq=False)
class Recorded:
    # For each of TOPICS that the bag has: seconds from its start, in order, and the message in CDR.
    entries: Mapping[str, Sequence[tuple[float, bytes]]]
    length_s: float
    namespace: str
    settings: ViewSettings


class Tape(Sight):
    """For one thread. Call `wind_to` before reading it."""

    def __init__(self, recorded: Recorded) -> None:
        self._entries, self._settings = recorded.entries, recorded.settings
        self._stage_with = lru_cache(maxsize=4)(self._new_stage)
        self.wind_to(0.0)

    def wind_to(self, time_s: float) -> None:
        self._time_s = time_s
        self.drive = self.last("drive_state") or DriveState(source=DriveState.SOURCE_ARMBAND)
        self.steering = self.last("steering") or Steering(scheme=Steering.SCHEME_CLASSIC)
        kind, part, near = limit_in(arm.limit if (arm := self.newest("arm_state")) else "")
        self._limit = self.last("arm_limit") or ArmLimit(kind=kind, part=part, near=near)
        scene = self.last("scene_obstacles") if "world" in self._entries else None
        self.stage = self._stage_with(scene and scene.data)

    def _new_stage(self, obstacles: str | None) -> Stage:
        if obstacles is not None:
            with suppress(InputError):
                return Stage(self._settings.arm, obstacles_from(obstacles))
        return Stage(self._settings.arm, self._settings.surroundings)

    def _numbered(self, topic: str, within_s: float, after: int = 0) -> Iterator[tuple[int, Any]]:
        """Newest first, counted from 1. A damaged message counts as silence."""
        entries = self._entries.get(topic, ())
        for number in range(bisect_right(entries, self._time_s, key=itemgetter(0)), after, -1):
            time_s, data = entries[number - 1]
            if self._time_s - time_s > within_s:
                return
            with suppress(RuntimeError, UnicodeDecodeError):
                yield number, deserialize_message(data, TOPICS[topic])

    def past(self, topic: str, within_s: float = math.inf) -> Iterator[Any]:
        """Newest first."""
        return (message for _, message in self._numbered(topic, within_s))

    def last(self, topic: str) -> Any:
        return next(self.past(topic), None)

    def newest(self, topic: str) -> Any:
        if topic == "world" and "world" not in self._entries:
            return _world_of(scene) if (scene := self.newest("scene")) else None
        return next(self.past(topic, STALE_S), None)

    def emg_after(self, number: int) -> list[tuple[int, EmgBlock]]:
        blocks = []
        for its_number, message in islice(self._numbered("emg", math.inf, number), KEPT_BLOCKS):
            with suppress(InputError):
                blocks.append((its_number, messages.from_emg(message)))
        return blocks[::-1]

    def figure(self, gripper: float) -> Figure | None:
        wanted = self._settings.joint_names
        if not (state := messages.first_with_joints(islice(self.past("joint_states"), JOINT_STATES), wanted)):
            return None
        angles = np.array([messages.joints_of(state)[name] for name in wanted])
        return self.stage.figure(angles, gripper) if np.isfinite([*angles, gripper]).all() else None

    @property
    def alarmed(self) -> bool:
        return self.newest("runaway") is not None

    def misses_m(self) -> float:
        """How far the drawn tool is from the recorded one; infinite if this arm's joints are not in the bag."""
        arm = self.newest("arm_state")
        figure = self.figure(arm.gripper if arm else 0.0)
        if not figure:
            return math.inf
        return math.dist(figure.tool[:3, 3], messages.xyz(arm.tool.position)) if arm else 0.0


def _world_of(scene: Any) -> Any:
    """The first release's simulator told only where its one object was."""
    thing = Thing(name="object", role=Thing.ROLE_OBJECT, shape="sphere", held=scene.held)
    thing.pose.position, thing.pose.orientation.w = scene.object, 1.0
    messages.fill(thing.size, [OBJECT_M] * 3)
    return World(things=[thing])
