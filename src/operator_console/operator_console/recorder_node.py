"""The `recorder` node: writes a run to a standard MCAP bag."""

import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from geometry_msgs.msg import TwistStamped
from gesture_msgs import msg
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import Imu, JointState

from emg_acquisition.files.bag_writer import BagWriter
from operator_console.settings import RecorderSettings
from teleop_common import messages
from teleop_common.folders import made, require_new_bag, unused
from teleop_common.node import TeleopNode, run

FLUSH_S = 1.0
# Best effort, so that a stalled disk cannot hold a publisher up, and deep enough for a stall of seconds.
_BACKLOG = QoSProfile(depth=400, reliability=ReliabilityPolicy.BEST_EFFORT)
# The driver's own command topic is left out: playing it back would move a real arm with nothing in between.
TOPICS = {
    "imu": (Imu, _BACKLOG),
    "gestures": (msg.Gesture, messages.KEPT_EVENTS),
    "jog": (msg.Jog, _BACKLOG),
    "cmd_twist": (TwistStamped, _BACKLOG),
    "cmd_gripper": (msg.GripperRate, _BACKLOG),
    "drive_state": (msg.DriveState, messages.KEPT_LATEST),
    "steering": (msg.Steering, messages.KEPT_LATEST),
    "assistance": (msg.Assistance, _BACKLOG),
    "arm_state": (msg.ArmState, _BACKLOG),
    "arm_limit": (msg.ArmLimit, messages.KEPT_LATEST),
    "joint_states": (JointState, _BACKLOG),
    "world": (msg.World, _BACKLOG),
    "scene": (msg.Scene, _BACKLOG),
}
LATCHED = {
    f"/{topic}": quality.depth
    for topic, (_, quality) in TOPICS.items()
    if quality.durability == DurabilityPolicy.TRANSIENT_LOCAL
}


def _types() -> Any:
    types = get_typestore(Stores.ROS2_JAZZY)
    for file in Path(get_package_share_directory("gesture_msgs"), "msg").glob("*.msg"):
        types.register(get_types_from_msg(file.read_text(encoding="utf-8"), f"gesture_msgs/msg/{file.stem}"))
    return types


class Recorder(TeleopNode):
    def __init__(self) -> None:
        super().__init__("recorder")
        settings = self.read_settings(RecorderSettings)
        folder = (
            Path(settings.bag).expanduser()
            if settings.bag
            else unused(settings.folder("trials"), time.strftime("%Y%m%d-%H%M%S"))
        )
        require_new_bag(folder)
        self._path = made(folder) / f"{folder.name}_0.mcap"
        self._file = open(self._path, "xb")  # noqa: SIM115
        self._writer: BagWriter | None = BagWriter(self._file, _types(), LATCHED)
        self._problem = ""
        self.create_subscription(msg.Emg, "emg", self._on_emg, _BACKLOG)
        self.create_subscription(msg.TeleopState, "teleop_state", self._on_state, _BACKLOG)
        for topic, (kind, quality) in TOPICS.items():
            self.create_subscription(kind, topic, partial(self._write, topic, kind), quality, raw=True)
        self.every(FLUSH_S, self._flush)
        self.get_logger().info(f"recording in {folder}")

    def _on_emg(self, message: Any) -> None:
        """Marked as a replay, so that playing the bag cannot pass for a person."""
        message.origin = msg.Emg.ORIGIN_REPLAY
        self._write("emg", msg.Emg, serialize_message(message))

    def _on_state(self, message: Any) -> None:
        """Marked as not live, so that the bridge of a real arm refuses the bag's commands whatever their stamps."""
        message.live = False
        self._write("teleop_state", msg.TeleopState, serialize_message(message))

    def _write(self, topic: str, kind: Any, data: bytes) -> None:
        # On simulated time the clock is zero until it is first heard.
        if self._writer and (time_ns := self.get_clock().now().nanoseconds):
            self._guarded(
                self._writer.write,
                f"/{topic}",
                f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}",
                time_ns,
                data,
            )

    def _flush(self) -> None:
        if self._writer:
            self._guarded(self._writer.flush)
        self.report(self._problem or self.unheard("emg", "teleop_state", "arm_state"), {"bag": self._path.parent})

    def _guarded(self, action: Any, *arguments: Any) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self._writer, self._problem = None, f"recording has stopped: cannot write {self._path}: {error.strerror}"
            self.get_logger().error(self._problem)

    def wind_down(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            self._guarded(writer.finish)
        with suppress(OSError):
            self._file.close()
        if writer and not self._problem:
            writer.describe(self._path)


def main() -> None:
    run(Recorder)
