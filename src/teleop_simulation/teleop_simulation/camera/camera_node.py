"""The `camera_simulator` node: the simulated depth camera, on the topics of Kinova's vision driver.

It is a process of its own, at ordinary priority, so that drawing an image never holds the simulated arm up.
"""

from array import array
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from gesture_msgs.msg import Thing, World
from sensor_msgs.msg import CameraInfo, Image
from tf2_msgs.msg import TFMessage

from arm_control.kinematics import posture_of
from scene_perception.settings import DEPTH_TOPIC, info_topic_of
from teleop_common import messages
from teleop_common.frame_topics import FrameTopics
from teleop_common.frames import Frames
from teleop_common.node import TeleopNode, run
from teleop_common.poses import pose_values
from teleop_simulation.camera import LAG_S, DepthCamera, post_for
from teleop_simulation.camera.rays import Shape
from teleop_simulation.camera.settings import FRAME, CameraSettings

# How old a late image's stamp is.
LATE_S = 1.5


class CameraNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("camera_simulator")
        self._settings = settings = self.read_settings(CameraSettings)
        self._camera = DepthCamera(settings.arm, None, settings.camera_off_m, settings.camera_off_deg)
        self._obstacles = [Shape(solid.shape, solid.pose, solid.size) for solid in settings.surroundings]
        self._frames = FrameTopics(self, Frames(settings.base_frame, settings.chain))
        self._world = self.inbox(World, "world", messages.READ_STREAM)
        self._worlds: deque[Any] = deque(maxlen=10)
        self._closure, self._scene = 0.0, None
        self._faults: set[str] = set()
        self._images = self.create_publisher(Image, DEPTH_TOPIC, messages.LATEST)
        self._infos = self.create_publisher(CameraInfo, info_topic_of(DEPTH_TOPIC), messages.LATEST)
        self._static = self.create_publisher(TFMessage, "/tf_static", messages.KEPT_LATEST)
        lens = self._camera.lens
        fx, fy, cx, cy = lens.intrinsics
        self._image = Image(height=lens.height, width=lens.width, encoding="16UC1", step=2 * lens.width)
        self._info = CameraInfo(height=lens.height, width=lens.width, distortion_model="plumb_bob", d=[0.0] * 5)
        matrix = np.array([[fx, 0, cx, 0], [0, fy, cy, 0], [0, 0, 1, 0]], dtype=float)
        self._info.k, self._info.r, self._info.p = matrix[:, :3].ravel(), np.eye(3).ravel(), matrix.ravel()
        self.offer("~/toggle_silence", self._toggle("silent"))
        self.offer("~/toggle_freeze", self._toggle("frozen"))
        self.offer("~/toggle_lateness", self._toggle("late"))
        self.every(1 / settings.camera_hz, self._step)

    def _toggle(self, fault: str) -> Callable[[], str]:
        def toggle() -> str:
            self._faults ^= {fault}
            return " and ".join(sorted(self._faults)) or "working"

        return toggle

    def _step(self) -> None:
        settings, stamp_s = self._settings, self.now().clock_s
        for joints in map(messages.joints_of, self._frames.read()):
            if settings.arm.gripper and settings.gripper_joint in joints:
                self._closure = settings.arm.gripper.closure_at(joints[settings.gripper_joint])
        self._worlds.extend(self._world.take())
        angles = self._frames.frames.angles_at(stamp_s - LAG_S)
        if angles is None or not self._worlds or "silent" in self._faults:
            return
        world = min(self._worlds, key=lambda world: abs(messages.stamp_of(world) - stamp_s + LAG_S))
        if world.name != self._scene and not settings.on_wrist:
            self._put_up_post(world)
        if "frozen" not in self._faults or not self._image.data:
            solid = (thing for thing in world.things if thing.role != Thing.ROLE_GOAL)
            shapes = [Shape(each.shape, messages.pose_matrix(each.pose), messages.xyz(each.size)) for each in solid]
            depth = self._camera.image([*shapes, *self._obstacles], posture_of(settings.arm, angles), self._closure)
            self._image.data = array("B", depth.astype("<u2").tobytes())
        self._image.header = self._info.header = messages.header(stamp_s - LATE_S * ("late" in self._faults), FRAME)
        self._infos.publish(self._info)
        self._images.publish(self._image)

    def _put_up_post(self, world: Any) -> None:
        objects, goals = (
            [messages.xyz(thing.pose.position) for thing in world.things if thing.role == role]
            for role in (Thing.ROLE_OBJECT, Thing.ROLE_GOAL)
        )
        self._scene, self._camera.post = world.name, (post := post_for(objects, goals))
        told = TransformStamped(header=world.header, child_frame_id=FRAME)
        messages.fill(told.transform.translation, pose_values(post)[:3])
        messages.fill(told.transform.rotation, pose_values(post)[3:])
        self._static.publish(TFMessage(transforms=[told]))


def main() -> None:
    run(CameraNode)
