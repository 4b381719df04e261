"""The `recorder` node: writes a run to a standard MCAP bag."""

import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from geometry_msgs.msg import TwistStamped
from gesture_msgs import msg
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import Imu, JointState

from emg_acquisition.files.bag_writer import BagWriter
from operator_console.settings import RecorderSettings
from teleop_common import messages
from teleop_common.folders import made, require_new_bag, unused
from teleop_common.node import TeleopNode, run

FLUSH_S = 1.0
# Best effort for what control reads, so that a stalled disk cannot hold a publisher up. The driver's
# own command topic is left out: playing it back would move a real arm with nothing in between.
TOPICS = {
    "imu": (Imu, messages.READ_STREAM),
    "gestures": (msg.Gesture, messages.KEPT_EVENTS),
    "jog": (msg.Jog, messages.READ_STREAM),
    "cmd_twist": (TwistStamped, messages.READ_STREAM),
    "cmd_gripper": (msg.GripperRate, messages.READ_STREAM),
    "teleop_state": (msg.TeleopState, messages.READ_STREAM),
    "drive_state": (msg.DriveState, messages.KEPT_LATEST),
    "steering": (msg.Steering, messages.KEPT_LATEST),
    "assistance": (msg.Assistance, messages.READ_STREAM),
    "arm_state": (msg.ArmState, messages.READ_STREAM),
    "joint_states": (JointState, messages.READ_STREAM),
    "world": (msg.World, messages.READ_STREAM),
    "scene": (msg.Scene, messages.READ_STREAM),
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
        self._writer: BagWriter | None = BagWriter(self._file, _types())
        self._problem = ""
        self.create_subscription(msg.Emg, "emg", self._on_emg, messages.READ_STREAM)
        for topic, (kind, quality) in TOPICS.items():
            self.create_subscription(kind, topic, partial(self._write, topic, kind), quality, raw=True)
        self.every(FLUSH_S, self._flush)
        self.get_logger().info(f"recording in {folder}")

    def _on_emg(self, message: Any) -> None:
        """Marked as a replay, so that playing the bag cannot pass for a person."""
        message.origin = msg.Emg.ORIGIN_REPLAY
        self._write("emg", msg.Emg, serialize_message(message))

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
