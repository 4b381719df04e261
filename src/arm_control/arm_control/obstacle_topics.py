"""The bridge's topics `add_obstacle` and `held`. They cost nothing while silent, and little under a flood.

A sideline waits for their messages. It passes the bridge one short message at a time, and sleeps in between.
Messages that come faster than that wait in the DDS queue, which keeps only the newest.
"""

import time
from collections.abc import Callable
from typing import Any

from gesture_msgs.msg import Obstacle
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from arm_control.bridge import Bridge
from arm_control.solids import MAX_SOLIDS, Solid, as_text, solid_at
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.frames import TOOL_FRAME
from teleop_common.node import TeleopNode
from teleop_common.stops import Stop

# The queue is deep enough for the most obstacles that the guard can take, all sent at once.
ADDITIONS = QoSProfile(depth=MAX_SOLIDS)
REST_S = 0.04
# A valid message has about 150 bytes.
MAX_BYTES = 1000


def to_obstacle(solid: Solid, frame: str, stamp_s: float) -> Any:
    message = Obstacle(header=messages.header(stamp_s, frame), name=solid.name, shape=solid.shape, margin=solid.margin)
    messages.fill_pose(message.pose, solid.pose)
    messages.fill(message.size, solid.size)
    return message


def _decoded(data: bytes, frames: tuple[str, ...]) -> tuple[Solid, str]:
    """The solid, and its frame."""
    if len(data) > MAX_BYTES:
        raise InputError(f"the message is longer than {MAX_BYTES} bytes")
    try:
        message = deserialize_message(data, Obstacle)
    except (RuntimeError, UnicodeDecodeError):
        raise InputError("the message is damaged") from None
    if (frame := message.header.frame_id) not in ("", *frames):
        raise InputError(f"it is in the frame {frame[:40]!r}, not {' or '.join(frames)}")
    pose, size = messages.pose_matrix(message.pose), messages.xyz(message.size)
    return solid_at(message.name or "added", message.shape, pose, size, message.margin), frame


class ObstacleTopics:
    def __init__(self, node: TeleopNode, bridge: Bridge, frame: str) -> None:
        self._node, self._bridge, self._frame = node, bridge, frame
        self._added = node.create_publisher(String, "added_obstacles", messages.KEPT_LATEST)
        self._side = node.sideline(f"_{node.get_name()}_obstacles")
        self._subscribe("add_obstacle", ADDITIONS, self._add)
        self._subscribe("held", messages.LATEST, self._hold)

    def _subscribe(self, topic: str, quality: QoSProfile, take: Callable[[bytes], None]) -> None:
        def hand_over(data: bytes) -> None:
            self._side.in_main(self._take, topic, take, data)
            time.sleep(REST_S)

        self._side.subscribe_raw(Obstacle, topic, hand_over, quality)

    def _take(self, topic: str, take: Callable[[bytes], None], data: bytes) -> None:
        """Runs on the bridge's thread. The sender relies on the guard, so a refused message stops the arm."""
        try:
            take(data)
        except InputError as error:
            self._bridge.stop(Stop.OBSTACLES_REFUSED)
            self._node.get_logger().error(f"{topic}: {error}", throttle_duration_sec=1.0)

    def _add(self, data: bytes) -> None:
        if self._bridge.add_obstacle(_decoded(data, (self._frame,))[0]):
            self._added.publish(String(data=as_text(self._bridge.surroundings.added)))

    def _hold(self, data: bytes) -> None:
        solid, frame = _decoded(data, (self._frame, TOOL_FRAME))
        self._bridge.hold(solid, in_tool_frame=frame == TOOL_FRAME)
