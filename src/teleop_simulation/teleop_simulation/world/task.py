"""How a scene's task stands: what is held, success, drops and collisions."""

import math

import numpy as np

from teleop_common.poses import LIFT_M
from teleop_simulation.world.physics import Physics
from teleop_simulation.world.scene import Scene

# Contact flickers. A grip lasts through a break of the first length, and a collision through one of the second.
REGRIP_S, SAME_COLLISION_S = 0.1, 0.5
# An object that falls faster than this, as it does after 5 cm, was dropped and not set down. In m/s.
FALLING = 1.0
# One that has been slower than this, and out of the gripper, for this long has been set down.
RESTING, RESTING_S = 0.02, 0.3


class Task:
    def __init__(self, scene: Scene, physics: Physics) -> None:
        self._scene, self._physics, self._time_s = scene, physics, 0.0
        self._gripped_s = [-math.inf] * len(scene.objects)
        self._stirred_s, self._struck_s = [0.0] * len(scene.objects), -math.inf
        self._falling: set[int] = set()
        # Success lasts, whatever happens next.
        self.success, self.drops, self.collisions = False, 0, 0

    def held(self, number: int) -> bool:
        return self._time_s - self._gripped_s[number] < REGRIP_S

    def lift(self, number: int) -> float:
        return float(self._physics.poses[number, 2] - self._scene.objects[number].pose[2, 3])

    def watch(self, elapsed_s: float) -> None:
        self._time_s += elapsed_s
        gripped, struck = self._physics.touches()
        if struck:
            self.collisions += self._time_s - self._struck_s > SAME_COLLISION_S
            self._struck_s = self._time_s
        for number, velocity in enumerate(self._physics.velocities.tolist()):
            if number in gripped:
                self._gripped_s[number] = self._time_s
            if self.held(number) or math.hypot(*velocity) > RESTING:
                self._stirred_s[number] = self._time_s
            if velocity[2] < -FALLING:
                self.drops += number not in self._falling
                self._falling.add(number)
            elif number in gripped or self._at_rest(number):
                self._falling.discard(number)
        self.success = self.success or self._done()

    def _at_rest(self, number: int) -> bool:
        return self._time_s - self._stirred_s[number] > RESTING_S

    def _done(self) -> bool:
        if not self._scene.goal:
            return bool(self._gripped_s) and self.held(0) and self.lift(0) >= LIFT_M
        return sum(map(self._at_rest, self.in_goal())) >= self._scene.needed

    def in_goal(self) -> list[int]:
        if not (goal := self._scene.goal):
            return []
        offsets = (self._physics.poses[:, :3] - goal.pose[:3, 3]).dot(goal.pose[:3, :3])
        return np.flatnonzero((np.abs(offsets) <= goal.size / 2).all(axis=1)).tolist()
