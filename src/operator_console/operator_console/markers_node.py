"""The `markers` node: what rviz needs to show a run."""

import math
from collections import deque
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from gesture_msgs.msg import Assistance
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from operator_console import markers
from operator_console.settings import ViewSettings
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.node import TeleopNode, run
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


class Markers(TeleopNode):
    def __init__(self) -> None:
        super().__init__("markers")
        self._settings = self.read_settings(ViewSettings)
        self._watcher = Watcher(self, self._settings)
        self._markers = self.create_publisher(MarkerArray, "markers", messages.LATEST)
        self._frames = self.create_publisher(TFMessage, "/tf", messages.EVENTS)
        self._path: deque[Array] = deque(maxlen=PATH_POINTS)
        self.every(PERIOD_S, self._publish)

    def _frame(self, name: str, values: Any, stamp: Any) -> Any:
        frame = TransformStamped(child_frame_id=name)
        frame.header.stamp, frame.header.frame_id = stamp, self._settings.base_frame
        messages.fill(frame.transform.translation, values[:3])
        messages.fill(frame.transform.rotation, values[3:])
        return frame

    def _publish(self) -> None:
        watcher, settings, stamp = self._watcher, self._settings, self.get_clock().now().to_msg()
        teleop, arm, world, imu, twist = map(watcher.newest, ("teleop_state", "arm_state", "world", "imu", "cmd_twist"))
        figure, limit = watcher.figure(arm.gripper if arm else 0.0), watcher.limit(arm)
        reason = watcher.why_still(teleop, arm)
        solids = watcher.stage.solids(figure, world)
        shown = [markers.workspace(*settings.box), *markers.surroundings(solids, limit)]
        shown.append(markers.status(teleop, arm, reason))
        shown += markers.assistance(watcher.newest("assistance") or Assistance())

        turn = messages.xyzw(imu.orientation) if imu else np.zeros(4)
        turn = turn / size if 0.5 < (size := np.linalg.norm(turn)) < 2 else np.array([0, 0, 0, 1])
        frames = [self._frame(markers.FOREARM_FRAME, [*markers.FOREARM_AT, *turn], stamp)]
        frames.append(self._frame(markers.FLOOR_FRAME, [0, 0, markers.floor_height(solids), 0, 0, 0, 1], stamp))
        recent = [block.samples for _, block in watcher.emg_after(0)[-LEVEL_BLOCKS:]]
        if imu and teleop and teleop.engage_level > 0 and len({samples.shape[1] for samples in recent}) == 1:
            shown += markers.forearm(np.vstack(recent).std(axis=0) / teleop.engage_level, teleop.clutch_engaged)

        if figure:
            if self._path and math.dist(self._path[-1], figure.tool[:3, 3]) > PATH_JUMP_M:
                self._path.clear()
            if not self._path or math.dist(self._path[-1], figure.tool[:3, 3]) > PATH_STEP_M:
                self._path.append(figure.tool[:3, 3])
            described = self.count_publishers("robot_description") > 0
            shown += markers.arm(figure, limit, markers.runs_away(teleop, arm, reason), over_meshes=described)
            shown.append(markers.path([*self._path, figure.tool[:3, 3]]))
            shown += markers.velocity(figure.tool, twist.twist) if twist else []
            frames.append(self._frame(markers.TOOL_FRAME, pose_values(figure.tool), stamp))
        for marker in shown:
            marker.header.stamp, marker.header.frame_id = stamp, marker.header.frame_id or settings.base_frame
            marker.lifetime.sec = LIFETIME_S
        self._frames.publish(TFMessage(transforms=frames))
        self._markers.publish(MarkerArray(markers=shown))


def main() -> None:
    run(Markers)
