"""The newest of everything that the graph says, for showing. It only listens, and never makes a publisher wait."""

import json
import math
import threading
import time
from collections import deque
from contextlib import suppress
from itertools import count, takewhile
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import ArmLimit, ArmState, Assistance, DriveState, Emg, Hold, Scene, Steering, TeleopState, World
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Bool, String

from arm_control.solids import Solid, obstacles_from
from operator_console.camera import CameraNews
from operator_console.settings import ViewSettings
from operator_console.sight import KEPT_BLOCKS, STALE_S, Sight
from operator_console.stage import Figure, Stage
from teleop_common import messages
from teleop_common.alarm import AlarmListener
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode
from teleop_common.signals import EmgBlock

STREAMS = {
    "teleop_state": TeleopState,
    "arm_state": ArmState,
    "cmd_twist": TwistStamped,
    "assistance": Assistance,
    "hold": Hold,
    "scene": Scene,
    "world": World,
    "imu": Imu,
}


class Watcher(Sight):
    """Its readers may be on other threads."""

    def __init__(self, node: TeleopNode, settings: ViewSettings) -> None:
        self._node = node
        self._inboxes = {topic: node.inbox(kind, topic) for topic, kind in STREAMS.items()}
        self._newest: dict[str, tuple[float, Any]] = {}
        self._looking = threading.Lock()
        node.every(STALE_S / 2, self._catch_up)
        self._settings, self.stage = settings, Stage(settings.arm, settings.surroundings)
        self._joints = node.inbox(JointState, "joint_states", messages.READ_JOINTS)
        self._angles = np.full(len(settings.joint_names), math.nan)
        self._standing = False
        node.create_subscription(
            Bool, "arm_standing", lambda m: setattr(self, "_standing", m.data), messages.KEPT_LATEST
        )
        self._limit: Any = ArmLimit()
        node.create_subscription(ArmLimit, "arm_limit", lambda m: setattr(self, "_limit", m), messages.KEPT_LATEST)
        self.alarm = AlarmListener(node)
        # Each with a running number.
        self._emg: deque[tuple[int, EmgBlock]] = deque(maxlen=KEPT_BLOCKS)
        self._numbers = count(1)
        self.synthetic = False
        self.drive: Any = DriveState(source=DriveState.SOURCE_ARMBAND)
        self._emg_inbox = node.inbox(
            Emg, "emg", QoSProfile(depth=KEPT_BLOCKS, reliability=ReliabilityPolicy.BEST_EFFORT)
        )
        node.create_subscription(DriveState, "drive_state", lambda m: setattr(self, "drive", m), messages.KEPT_LATEST)
        self.steering: Any = Steering(scheme=Steering.SCHEME_CLASSIC)
        node.create_subscription(Steering, "steering", lambda m: setattr(self, "steering", m), messages.KEPT_LATEST)
        node.create_subscription(String, "scene_obstacles", self._on_scene, messages.EVENTS)
        self._described, self._added = settings.surroundings, list[Solid]()
        self._additions = node.inbox(String, "added_obstacles", messages.KEPT_LATEST)
        self.camera = CameraNews(node)

    def _on_scene(self, message: Any) -> None:
        if self.newest("world"):
            with suppress(InputError):  # The bridge says what is wrong with them, and holds the arm.
                self._set_stage(obstacles_from(message.data), self._added)

    def _set_stage(self, described: list[Solid], added: list[Solid]) -> None:
        self._described, self._added, self.stage = described, added, Stage(self._settings.arm, [*described, *added])

    def _look(self, *topics: str) -> None:
        with self._looking:
            self._node.fill_inboxes()
            for topic in topics or self._inboxes:
                if message := self._inboxes[topic].newest():
                    self._newest[topic] = time.monotonic(), message

    def _catch_up(self) -> None:
        """So that nothing lies in an inbox long enough to pass for new, or to overflow it."""
        self._look()
        self._take_emg()
        if message := self._additions.newest():
            with suppress(InputError, ValueError):  # As JSON, since reading it as YAML would hold STOP up.
                self._set_stage(self._described, obstacles_from(json.loads(message.data)))

    def _take_emg(self) -> None:
        with self._looking:
            self._node.fill_inboxes()
            for message in self._emg_inbox.take():
                self.synthetic = message.origin == Emg.ORIGIN_SYNTHETIC
                with suppress(InputError):
                    self._emg.append((next(self._numbers), messages.from_emg(message)))

    def emg_after(self, number: int) -> list[tuple[int, EmgBlock]]:
        self._take_emg()
        with self._looking:
            return list(takewhile(lambda entry: entry[0] > number, reversed(self._emg)))[::-1]

    def newest(self, topic: str) -> Any:
        self._look(topic)
        heard_s, message = self._newest.get(topic, (-math.inf, None))
        return message if time.monotonic() - heard_s < STALE_S else None

    def figure(self, gripper: float) -> Figure | None:
        wanted = self._settings.joint_names
        with self._looking:
            self._node.fill_inboxes()
            if state := messages.first_with_joints(self._joints.newest_first(), wanted):
                self._angles = np.array([messages.joints_of(state)[name] for name in wanted])
        return self.stage.figure(self._angles, gripper) if np.isfinite(self._angles).all() else None

    @property
    def seen(self) -> Any:
        return self.camera.seen

    @property
    def alarmed(self) -> bool:
        return self.alarm.sounding

    @property
    def standing(self) -> bool:
        """Whether the arm is seen to stand still."""
        return self._standing and self.newest("arm_state") is not None and not self.alarm.sounding
