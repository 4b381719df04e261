"""The mapper's topics and service for shared control. Nothing is listened to until it is first turned on."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray
from gesture_msgs.msg import Assistance

from command_mapper.assist.goals import MAX_GOALS
from command_mapper.mapper import Mapper
from teleop_common import messages
from teleop_common.errors import no_such
from teleop_common.node import TeleopNode

PERIOD_S = 0.1
# On the wire: seven doubles, and room for any frame's name.
POSE_BYTES, HEADER_BYTES = 56, 500


class AssistTopics:
    def __init__(self, node: TeleopNode, mapper: Mapper, frame: str) -> None:
        self._node, self._mapper, self._frame, self._said = node, mapper, frame, ""
        self._assistance = node.create_publisher(Assistance, "assistance", messages.LATEST)
        self._timer: Any = None
        node.offer_named("set_assist", self._set)
        if mapper.assist.on:
            self._listen()

    def _listen(self) -> None:
        self._goals = self._node.inbox(PoseArray, "goals")
        self._timer = self._node.every(PERIOD_S, self._publish)

    def _set(self, word: str) -> str:
        if word not in ("on", "off"):
            raise no_such("setting", word, ("on", "off"), list_all=True)
        self._mapper.use_assist(word == "on", self._node.now())
        if self._mapper.assist.on and not self._timer:
            self._listen()
        return word

    def _take_goals(self) -> None:
        """Only the newest, and a long list is not even decoded: that would hold the control loop up."""
        self._node.fill_inboxes()
        newest = self._goals.take_raw()[-1:]
        if newest and len(newest[0]) > MAX_GOALS * POSE_BYTES + HEADER_BYTES:
            self._mapper.assist.refuse_goals(f"there are more than {MAX_GOALS} goals", self._node.now())
        elif message := next(self._goals.decoded(newest), None):
            self._on_goals(message)

    def _on_goals(self, message: Any) -> None:
        rows = [[*messages.xyz(pose.position), *messages.xyzw(pose.orientation)] for pose in message.poses]
        values, frame = np.array(rows).reshape(-1, 7), message.header.frame_id
        self._mapper.assist.take_goals(values, frame, messages.stamp_of(message), self._node.now())

    def _publish(self) -> None:
        assist, here, now = self._mapper.assist, self._mapper.here, self._node.now()
        if not assist.on:
            return
        self._take_goals()
        unplaced = "the robot has not said where its tool is" if here is None else ""
        message = Assistance(problem=assist.goals.problem(now) or unplaced)
        if message.problem != self._said:
            self._said = message.problem
            self._node.get_logger().info(f"assist is idle: {self._said}" if self._said else "assist is ready")
        if not message.problem and here is not None:
            message.goals, message.beliefs = [Pose() for _ in assist.goals.poses], assist.belief.shares.tolist()
            for pose, matrix in zip(message.goals, assist.goals.poses, strict=True):
                messages.fill_pose(pose, matrix)
            message.path = [Point(x=x, y=y, z=z) for x, y, z in np.reshape(assist.path(here), (-1, 3)).tolist()]
        message.header.frame_id = self._frame
        messages.set_stamp(message, now.clock_s)
        self._assistance.publish(message)
