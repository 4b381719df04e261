"""The `perception` node: depth images in; goals, and what was found, out. No node of the control loop waits for it."""

from array import array
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import Pose, PoseArray
from gesture_msgs.msg import Obstacle, Seen, Thing
from sensor_msgs.msg import CompressedImage
from std_msgs.msg import String

from arm_control.obstacle_topics import ADDITIONS, to_obstacle
from arm_control.solids import obstacles_from
from scene_perception.live import DepthImage, Eye
from scene_perception.live.picture import picture_of
from scene_perception.ros.images import DepthImages
from scene_perception.settings import PerceptionSettings
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.frame_topics import FrameTopics
from teleop_common.frames import TOOL_FRAME
from teleop_common.node import TeleopNode, run
from teleop_common.signals import Array
from teleop_common.timing import Instant


def _thing(name: str, role: str, pose: Array, size: Array) -> Any:
    thing = Thing(name=name, role=role, shape="box")
    messages.fill_pose(thing.pose, pose)
    messages.fill(thing.size, size)
    return thing


class PerceptionNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("perception")
        self._settings = settings = self.read_settings(PerceptionSettings)
        self._eye = Eye(settings)
        self._frames, self._images = FrameTopics(self, self._eye.frames), DepthImages(self, settings.depth_topic)
        self._goals = self.create_publisher(PoseArray, "goals", messages.LATEST)
        self._seen = self.create_publisher(Seen, "seen", messages.LATEST)
        self._picture = self.create_publisher(CompressedImage, "camera_picture", messages.LATEST)
        self._held = self.create_publisher(Obstacle, "held", messages.LATEST)
        self._additions = self.create_publisher(Obstacle, "add_obstacle", ADDITIONS)
        self._problems = self.create_publisher(String, "_camera_problem", messages.KEPT_LATEST)
        # The last of each is enough, and there may be many changes between two images.
        self._obstacles = {
            self.inbox(String, "scene_obstacles", messages.KEPT_LATEST): self._eye.on_scene,
            self.inbox(String, "added_obstacles", messages.KEPT_LATEST): self._eye.on_added,
        }
        self._joints_s, self._holding = 0.0, False
        self._said: str | None = None
        self.offer("look_round", self._look_round)
        self.offer("accept_obstacles", self._accept)
        self.offer("discard_obstacles", self._discard)
        self.every(1 / settings.images_hz, self._step)
        self.every(1.0, lambda: self.report(self._said or "", {"things": len(self._eye.sight.things)}))

    def _step(self) -> None:
        eye = self._eye
        for state in self._frames.read():
            joints, stamp_s = messages.joints_of(state), messages.stamp_of(state)
            if self._settings.gripper_joint in joints:
                eye.on_gripper(joints[self._settings.gripper_joint], stamp_s)
                self._joints_s = stamp_s
        for inbox, take in self._obstacles.items():
            if message := inbox.newest():
                with suppress(InputError):  # The bridge says what is wrong with them.
                    take(obstacles_from(message.data))
        try:
            if image := self._images.take():
                eye.on_image(image, self.now())
                self._show(image)
        except InputError as error:
            eye.refuse_image(str(error), self.now())
        self._publish(self.now())

    def _show(self, image: DepthImage) -> None:
        if self._picture.get_subscription_count():
            header, data = messages.header(image.stamp_s, image.frame), picture_of(image.depth, self._eye.view)
            self._picture.publish(CompressedImage(header=header, format="jpeg", data=array("B", data)))

    def _publish(self, now: Instant) -> None:
        eye, header = self._eye, messages.header(now.clock_s, self._settings.base_frame)
        goals, problem = PoseArray(header=header), eye.problem(now)
        if problem != self._said:
            self._said = problem
            self._problems.publish(String(data=problem))
            self.get_logger().info(f"the camera is not used: {problem}" if problem else "the camera is ready")
        for matrix in eye.goals(now, self._joints_s):
            goals.poses.append(pose := Pose())
            messages.fill_pose(pose, matrix)
        self._goals.publish(goals)
        if (held := eye.held) and not self._holding:
            self._held.publish(to_obstacle(held, TOOL_FRAME, now.clock_s))
        self._holding = held is not None
        things = [_thing(f"thing_{t.number}", Seen.ROLE_THING, t.box.pose, t.box.size) for t in eye.sight.things]
        things += [_thing(solid.name, Seen.ROLE_PROPOSED, solid.pose, solid.size) for solid in eye.proposed or ()]
        self._seen.publish(Seen(header=header, problem=problem, things=things, looking_round=eye.proposed is not None))

    def _look_round(self) -> str:
        self._eye.look_round(self.now())
        return "looking round; let the camera see the workspace, then accept what was found"

    def _accept(self) -> str:
        accepted = self._eye.accept(now := self.now())
        for solid in accepted:
            self._additions.publish(to_obstacle(solid, self._settings.base_frame, now.clock_s))
        sent = "sent to the guard" if self._additions.get_subscription_count() else "not sent, since no bridge runs"
        return f"{len(accepted)} more saved in {self._settings.obstacles_path()}, and {sent}"

    def _discard(self) -> str:
        self._eye.proposed = None
        return "nothing was added"


def main() -> None:
    run(PerceptionNode)
