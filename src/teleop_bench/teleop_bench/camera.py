"""The simulated camera and the perception beside a Loop, joined as their nodes join them."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from arm_control.settings import BridgeSettings
from scene_perception.depth import Intrinsics
from scene_perception.live import DepthImage, Eye
from scene_perception.settings import PerceptionSettings
from teleop_bench.loop import STEP_S, Loop
from teleop_common.poses import pose_values
from teleop_common.signals import Array
from teleop_common.timing import Instant
from teleop_simulation.camera import LAG_S, DepthCamera, looking_at, post_in, shapes_round
from teleop_simulation.camera.settings import FRAME
from teleop_simulation.world.goals import goals_of


@dataclass(frozen=True)
class Mount:
    fixed: bool
    off_m: float = 0.0
    off_deg: float = 0.0


MOUNTS = {
    "fixed": Mount(True),
    "fixed_askew": Mount(True, 0.01, 2.0),
    "wrist": Mount(False),
    "wrist_askew": Mount(False, 0.01, 2.0),
}
# A look before the task lasts for so many images, from this far off.
LOOKS, LOOK_M = 4, 0.5
# The operator takes a shown grasp this near to an object for one of that object.
SAME_THING_M = 0.08


class Eyes:
    def __init__(self, mount: Mount, robot: BridgeSettings, loop: Loop, seed: int) -> None:
        self._loop, self._robot = loop, robot
        settings = PerceptionSettings(robot=robot.robot, gripper=robot.gripper, obstacles=robot.obstacles)
        self.eye, self._every = Eye(settings), round(1 / settings.images_hz / STEP_S)
        post = post_in(loop.arm.scene) if mount.fixed else None
        self.camera = DepthCamera(robot.arm, post, mount.off_m, mount.off_deg, seed)
        self._intrinsics = Intrinsics(*self.camera.lens.intrinsics)
        self._on_the_way: deque[DepthImage] = deque()
        self._steps, self._holding = 0, False
        # As they would be on the topic.
        self.goals: list[Array] = []
        if post is None:
            self._look_first()
        else:
            self.eye.frames.note_transform(robot.base_frame, FRAME, pose_values(post), None)

    def _look_first(self) -> None:
        """At home a wrist camera looks over the table. It is shown the objects, and the goal, from the tool's side."""
        arm, tool = self._loop.arm, self._loop.arm.posture.tool[:3, 3]
        places = [arm.physics.poses[:, :3].mean(axis=0)]
        for place in [arm.scene.goal.pose[:3, 3], *places] if arm.scene.goal else places:
            back = tool - place
            self.camera.post = pose = looking_at(place, place + LOOK_M * back / np.linalg.norm(back))
            for _ in range(LOOKS):  # The arm is not where it would be for this, so it is left out of the image.
                depth = self.camera.image(shapes_round(arm), arm.posture, 0.0, with_arm=False) / 1000
                self.eye.sight.see(depth, self._intrinsics, pose, arm.posture, 0.0)
        self.camera.post = None

    def step(self) -> None:
        loop, eye, arm = self._loop, self.eye, self._loop.arm
        now, joints = Instant(loop.time_s, loop.time_s), arm.joint_positions
        eye.frames.note_joints(joints, now.clock_s)
        eye.on_gripper(arm.gripper, now.clock_s)
        if self._steps % self._every == 0:
            depth = self.camera.image(shapes_round(arm), arm.posture, arm.physics.closure) / 1000
            self._on_the_way.append(DepthImage(depth, self._intrinsics, FRAME, now.clock_s + LAG_S))
        self._steps += 1
        if self._on_the_way and self._on_the_way[0].stamp_s <= now.clock_s + 1e-9:
            eye.on_image(self._on_the_way.popleft(), now)
            self.goals = eye.goals(now, now.clock_s)
            if (held := eye.held) and not self._holding:
                loop.bridge.hold(held, in_tool_frame=True)
            self._holding = held is not None

    def wanted(self) -> list[Array]:
        """The operator sees where things really are. It grasps each from the side that assist shows, if that does."""
        arm, wanted = self._loop.arm, self._loop.arm.goals
        if any(map(arm.task.held, range(len(arm.scene.objects)))):
            return wanted
        for n, goal in enumerate(list(wanted)):
            for shown in self.goals:
                if math.dist(shown[:3, 3], goal[:3, 3]) < SAME_THING_M:
                    scene = replace(arm.scene, approach=tuple(shown[:3, 2]))
                    wanted[n] = goals_of(scene, arm.physics, arm.task, arm.posture)[n]
        return wanted
