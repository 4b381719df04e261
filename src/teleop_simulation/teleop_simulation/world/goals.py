"""Where the tool would grasp each object, or set down the one that it holds: what a lab's perception would tell."""

import math
from functools import cache
from itertools import product

import numpy as np

from arm_control.kinematics import Posture, posture_of
from arm_control.model import Arm
from arm_control.solids import Solid
from teleop_common.poses import LIFT_M, pose_from
from teleop_common.signals import Array
from teleop_simulation.world.physics import Physics
from teleop_simulation.world.scene import Scene
from teleop_simulation.world.task import Task

# The guard keeps the fingertips this far off a table.
TIPS_CLEAR_M = 0.02
# An object's centre is gripped this far from where the fingers begin. A fixed jaw passes it by this much.
BASE_OF_PADS_M, JAW_CLEAR_M = 0.023, 0.012
# An open gripper needs this much room round a place.
ROOM_M = 0.11
ABOVE_M = 0.003


def facing(approach: Array, yaw: float = 0.0) -> Array:
    """The tool's rotation, with its fingers opening level. Pointing down, they open along Y turned by `yaw`."""
    forward = approach / np.linalg.norm(approach)
    level = math.hypot(*forward[:2])
    across = (
        np.array([-forward[1], forward[0], 0]) / level if level > 0.1 else np.array([-math.sin(yaw), math.cos(yaw), 0])
    )
    across = across - across.dot(forward) * forward
    across /= np.linalg.norm(across)
    return np.column_stack([across, np.cross(forward, across), forward])


def _pose(rotation: Array, position: Array) -> Array:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = rotation, position
    return pose


def _grasp(solid: Solid, place: Array, approach: Array, arm: Arm) -> Array:
    """An arm without a gripper points its tool at the object instead."""
    turn, tips = pose_from(place[[0, 1, 2, 4, 5, 6, 3]]), arm.gripper.tips if arm.gripper else np.eye(4)
    yaw = math.remainder(math.atan2(turn[1, 0], turn[0, 0]), math.pi / 2) if solid.shape == "box" else 0.0
    rotation = facing(approach, yaw)
    if rotation[:, 0] @ _opening_at_home(arm) < -0.5:  # The same grasp, without half a turn of the wrist.
        rotation[:, :2] *= -1
    # Where the fingertips go, from the object's centre: past it, and with a fixed jaw close beside it.
    offset = np.zeros(3)
    if hand := arm.gripper:
        side = np.sign(hand.jaws[0]) + np.sign(hand.jaws[1])
        offset = rotation @ [-side * (solid.size[0] / 2 + JAW_CLEAR_M), 0, max(hand.finger_length - BASE_OF_PADS_M, 0)]
    offset[2] = max(offset[2], TIPS_CLEAR_M - solid.size[2] / 2)
    return _pose(rotation, place[:3] + offset) @ np.linalg.inv(tips)


@cache
def _opening_at_home(arm: Arm) -> Array:
    return (posture_of(arm, arm.home).tool @ (arm.gripper.tips if arm.gripper else np.eye(4)))[:3, 0]


def _places(goal: Solid, solid: Solid, others: Array) -> list[Array]:
    """Spread over the goal's floor, where no other object is."""
    counts = np.maximum((goal.size[:2] - ROOM_M / 2) // ROOM_M, 1).astype(int).clip(max=3).tolist()
    steps = ((np.arange(count) - (count - 1) / 2) * ROOM_M for count in counts)
    height = (solid.size[2] - goal.size[2]) / 2 + ABOVE_M
    spots = [goal.pose.dot([x, y, height, 1])[:3] for x, y in product(*steps)]
    return [s for s in spots if np.linalg.norm(others - s, axis=1).min(initial=1.0) > 0.7 * ROOM_M] or spots


def goals_of(scene: Scene, physics: Physics, task: Task, posture: Posture) -> list[Array]:
    """The tool's poses, 4 x 4."""
    numbers, tool = range(len(scene.objects)), posture.tool
    if (held := next(filter(task.held, numbers), None)) is None:
        left = [number for number in numbers if number not in task.in_goal()]
        return [_grasp(scene.objects[n], physics.poses[n], np.array(scene.approach), posture.arm) for n in left]
    solid, grip = scene.objects[held], tool[:3, 3] - physics.poses[held, :3]
    if not scene.goal:
        return [_pose(tool[:3, :3], solid.pose[:3, 3] + grip + np.array([0, 0, LIFT_M + 0.03]))]
    others = np.delete(physics.poses[:, :3], held, axis=0)
    return [_pose(tool[:3, :3], spot + grip) for spot in _places(scene.goal, solid, others)]
