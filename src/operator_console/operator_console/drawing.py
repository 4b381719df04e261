"""All that rviz needs to show a run, live or recorded."""

import math
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from gesture_msgs.msg import Assistance
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from operator_console import markers
from operator_console.settings import ViewSettings
from operator_console.sight import Sight
from teleop_common import messages
from teleop_common.frames import TOOL_FRAME
from teleop_common.poses import pose_values
from teleop_common.signals import Array

PERIOD_S = 1 / 15
# Markers vanish after this, so that a dead graph does not go on looking alive.
LIFETIME_S = 1
PATH_STEP_M = 0.01
PATH_POINTS = 300
# Further than the tool can go in a period. A new scene puts it elsewhere, and a line to there would be false.
PATH_JUMP_M = 0.1
LEVEL_BLOCKS = 5


class Drawing:
    """Publishes the markers and their frames from a node."""

    def __init__(self, node: Any, settings: ViewSettings) -> None:
        self._node, self._settings = node, settings
        self._markers = node.create_publisher(MarkerArray, "markers", messages.LATEST)
        self._frames = node.create_publisher(TFMessage, "/tf", messages.EVENTS)
        self._path: deque[Array] = deque(maxlen=PATH_POINTS)

    def _frame(self, name: str, values: Any, stamp: Any) -> Any:
        frame = TransformStamped(child_frame_id=name)
        frame.header.stamp, frame.header.frame_id = stamp, self._settings.base_frame
        messages.fill(frame.transform.translation, values[:3])
        messages.fill(frame.transform.rotation, values[3:])
        return frame

    def forget_path(self) -> None:
        self._path.clear()

    def publish(self, sight: Sight, more: Iterable[Any] = ()) -> None:
        """`more` are further markers."""
        settings, stamp = self._settings, self._node.get_clock().now().to_msg()
        teleop, arm, world, imu, twist = map(sight.newest, ("teleop_state", "arm_state", "world", "imu", "cmd_twist"))
        figure, limit = sight.figure(arm.gripper if arm else 0.0), sight.limit(arm)
        reason = sight.why_still(teleop, arm)
        solids = sight.solids(figure, world)
        shown = [markers.workspace(*settings.box), *markers.surroundings(solids, limit), *more]
        shown.append(markers.status(teleop, arm, reason))
        shown += markers.assistance(sight.newest("assistance") or Assistance())

        turn = messages.xyzw(imu.orientation) if imu else np.zeros(4)
        turn = turn / size if 0.5 < (size := np.linalg.norm(turn)) < 2 else np.array([0, 0, 0, 1])
        frames = [self._frame(markers.FOREARM_FRAME, [*markers.FOREARM_AT, *turn], stamp)]
        frames.append(self._frame(markers.FLOOR_FRAME, [0, 0, markers.floor_height(solids), 0, 0, 0, 1], stamp))
        recent = [block.samples for _, block in sight.emg_after(0)[-LEVEL_BLOCKS:]]
        if imu and teleop and teleop.engage_level > 0 and len({samples.shape[1] for samples in recent}) == 1:
            shown += markers.forearm(np.vstack(recent).std(axis=0) / teleop.engage_level, teleop.clutch_engaged)

        if figure:
            if self._path and math.dist(self._path[-1], figure.tool[:3, 3]) > PATH_JUMP_M:
                self._path.clear()
            if not self._path or math.dist(self._path[-1], figure.tool[:3, 3]) > PATH_STEP_M:
                self._path.append(figure.tool[:3, 3])
            described = self._node.count_publishers("robot_description") > 0
            shown += markers.arm(figure, limit, markers.runs_away(teleop, arm, reason), over_meshes=described)
            shown.append(markers.path([*self._path, figure.tool[:3, 3]]))
            shown += markers.velocity(figure.tool, twist.twist) if twist else []
            frames.append(self._frame(TOOL_FRAME, pose_values(figure.tool), stamp))
        for marker in shown:
            marker.header.stamp, marker.header.frame_id = stamp, marker.header.frame_id or settings.base_frame
            marker.lifetime.sec = LIFETIME_S
        self._frames.publish(TFMessage(transforms=frames))
        self._markers.publish(MarkerArray(markers=shown))
