"""The mapper's topics and service for shared control. Nothing is listened to until it is first turned on."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray
from gesture_msgs.msg import Assistance
from std_msgs.msg import String

from command_mapper.assist.goals import MAX_GOALS, flaw_of
from command_mapper.mapper import Mapper
from teleop_common import messages
from teleop_common.errors import InputError, no_such
from teleop_common.frame_topics import FrameTopics
from teleop_common.frames import Frames
from teleop_common.node import TeleopNode
from teleop_common.poses import pose_from, pose_values
from teleop_common.signals import Array

PERIOD_S = 0.1
# On the wire: seven doubles, and room for any frame's name.
POSE_BYTES, HEADER_BYTES = 56, 500


def _poses(matrices: Array) -> list[Any]:
    poses = [Pose() for _ in matrices]
    for pose, matrix in zip(poses, matrices, strict=True):
        messages.fill_pose(pose, matrix)
    return poses


class AssistTopics:
    def __init__(self, node: TeleopNode, mapper: Mapper, frame: str) -> None:
        self._node, self._mapper, self._frame, self._said = node, mapper, frame, ""
        self._assistance = node.create_publisher(Assistance, "assistance", messages.LATEST)
        self._timer: Any = None
        # These are made when they are first needed, so that a run without a camera pays nothing for them.
        self._frames: FrameTopics | None = None
        self._placed: Any = None
        self._camera: Any = None
        self._camera_problem = ""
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
        assist, stamp_s, now = self._mapper.assist, messages.stamp_of(message), self._node.now()
        if not len(values) and (problem := self._problem_of_camera()):
            assist.refuse_goals(problem, now)
            return
        try:
            if frame != self._frame and not flaw_of(values):
                values = self._in_base_frame(values, frame, stamp_s)
            assist.take_goals(values, self._frame, stamp_s, now)
        except InputError as error:
            assist.refuse_goals(f"the goals are in the frame {frame[:40]!r}, and {error}", now)

    def _problem_of_camera(self) -> str:
        """Why the perception node, if there is one, has no goals."""

        def note(message: Any) -> None:
            self._camera_problem = message.data or "the camera has found nothing to make for"

        self._camera = self._camera or self._node.create_subscription(
            String, "_camera_problem", note, messages.KEPT_LATEST
        )
        return self._camera_problem

    def _in_base_frame(self, values: Array, frame: str, stamp_s: float) -> Array:
        """They are told again as they were taken, since a replay has neither TF nor the arm's past."""
        if not self._frames:
            self._frames = FrameTopics(self._node, Frames(self._frame))
            self._placed = self._node.create_publisher(PoseArray, "_placed_goals", messages.LATEST)
        pose = self._frames.frames.pose_of(frame, stamp_s)
        placed = np.array([pose @ pose_from(row) for row in values])
        self._placed.publish(PoseArray(header=messages.header(stamp_s, self._frame), poses=_poses(placed)))
        return np.array([pose_values(goal) for goal in placed])

    def _publish(self) -> None:
        if self._frames:
            self._frames.read()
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
            message.goals, message.beliefs = _poses(assist.goals.poses), assist.belief.shares.tolist()
            message.path = [Point(x=x, y=y, z=z) for x, y, z in np.reshape(assist.path(here), (-1, 3)).tolist()]
        message.header.frame_id = self._frame
        messages.set_stamp(message, now.clock_s)
        self._assistance.publish(message)
