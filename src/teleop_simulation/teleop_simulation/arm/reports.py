"""The simulator's world as the messages `scene`, `world` and `goals`."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Pose, PoseArray
from gesture_msgs.msg import Scene, Thing, World

from arm_control.solids import Solid
from teleop_common import messages
from teleop_simulation.arm.robot import SimulatedArm


def _thing(solid: Solid, role: str) -> Any:
    thing = Thing(name=solid.name, role=role, shape=solid.shape)
    messages.fill_pose(thing.pose, solid.pose)
    messages.fill(thing.size, solid.size)
    return thing


class Reports:
    """Each message is made once, and brought up to date."""

    def __init__(self, arm: SimulatedArm, frame: str) -> None:
        self._arm, scene = arm, arm.scene
        self._objects = [_thing(solid, Thing.ROLE_OBJECT) for solid in scene.objects]
        things = [*self._objects, *(_thing(solid, Thing.ROLE_FIXTURE) for solid in scene.fixtures)]
        things += [_thing(scene.goal, Thing.ROLE_GOAL)] if scene.goal else []
        self._world, self._scene = World(name=scene.name, task=scene.task, things=things), Scene()
        self._world.header.frame_id = self._scene.header.frame_id = frame

    def scene(self, stamp_s: float) -> Any:
        """Its one object is the one that is held, or else the nearest."""
        scene, task, tool, places = self._scene, self._arm.task, self._arm.posture.tool, self._arm.physics.poses[:, :3]
        distances = np.linalg.norm(places - tool[:3, 3], axis=1)
        number = min(range(len(places)), key=lambda n: (not task.held(n), distances[n]))
        scene.held, scene.lift = task.held(number), task.lift(number)
        messages.set_stamp(scene, stamp_s)
        messages.fill_pose(scene.tool, tool)
        messages.fill(scene.object, places[number])
        return scene

    def goals(self, stamp_s: float) -> Any:
        goals = PoseArray(header=self._world.header)
        for matrix in self._arm.goals:
            goals.poses.append(pose := Pose())
            messages.fill_pose(pose, matrix)
        messages.set_stamp(goals, stamp_s)
        return goals

    def world(self, stamp_s: float) -> Any:
        world, task = self._world, self._arm.task
        for number, (thing, (*place, w, x, y, z)) in enumerate(
            zip(self._objects, self._arm.physics.poses.tolist(), strict=True)
        ):
            messages.fill(thing.pose.position, place)
            messages.fill(thing.pose.orientation, (x, y, z, w))
            thing.held = task.held(number)
        world.success, world.drops, world.collisions = task.success, task.drops, task.collisions
        messages.set_stamp(world, stamp_s)
        return world
