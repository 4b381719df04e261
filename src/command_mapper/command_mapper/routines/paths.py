"""Recording the tool's path, and following one. Waypoints are the rows of a routine's step."""

import math

import numpy as np

from teleop_common.poses import capped, pose_error, pose_from
from teleop_common.signals import Array

# Each pair is a distance in metres and an angle in radians.
SPACING = (0.005, 0.02)
LOOK_AHEAD = (0.015, 0.06)
ARRIVED = (0.003, 0.015)
ON_PATH = (0.03, 0.2)
GRIPPER_STEP = 0.02
GAIN = 6.0  # Per second.
# The gripper was taught where it met the object. It closes this much further, to hold it.
GRIP = 0.03
GRIPPER_STALL_S = 0.7
BLOCKED_S = 3.0
MAX_WAYPOINTS = 20_000
# Waypoints in one step of the control loop. A file may have thousands in one place.
MOST_PASSED = 100


def near(a: Array, b: Array, within: tuple[float, float]) -> bool:
    cosine = abs(float(a[3:7] @ b[3:7])) / math.sqrt(float(a[3:7] @ a[3:7]) * float(b[3:7] @ b[3:7]))
    return math.dist(a[:3], b[:3]) <= within[0] and cosine >= math.cos(within[1] / 2)


class PathRecorder:
    """Keeps the way, not the timing: pauses leave no trace."""

    def __init__(self, start: Array) -> None:
        self._kept, self._latest = [start], start

    def note(self, here: Array) -> None:
        last, self._latest = self._kept[-1], here
        change = here[7] - last[7]
        if len(self._kept) >= MAX_WAYPOINTS or (near(here, last, SPACING) and abs(change) < GRIPPER_STEP):
            return
        before = self._kept[-2] if len(self._kept) > 1 else last
        if near(here, before, ARRIVED) and change * (last[7] - before[7]) > 0:
            self._kept[-1] = here  # One stroke of the gripper is one waypoint.
        else:
            if abs(change) >= GRIPPER_STEP and near(here, last, SPACING):
                self._kept.append(np.append(here[:7], last[7]))  # Exactly where the stroke began.
            self._kept.append(here)

    @property
    def full(self) -> bool:
        return len(self._kept) >= MAX_WAYPOINTS

    @property
    def moved(self) -> bool:
        return len(self._kept) > 1

    @property
    def path(self) -> Array:
        return np.array([*self._kept, self._latest])


class PathFollower:
    """Steers by the tool's measured pose, so whatever slows the arm does not take it off the path."""

    def __init__(self, path: Array, here: Array) -> None:
        self._path, self._index = path, 0
        self._stroke = self._stroke_to(path[0, 7], here[7], 3 * GRIPPER_STEP)
        self._mark, self._unmoved_s = here, 0.0

    @staticmethod
    def _stroke_to(goal: float, start: float, least: float = GRIPPER_STEP / 2) -> float:
        return math.copysign(1.0, goal - start) if abs(goal - start) >= least else 0.0

    @property
    def done(self) -> bool:
        return self._index == len(self._path)

    @property
    def blocked(self) -> bool:
        return self._unmoved_s > BLOCKED_S

    def velocity(self, here: Array, speeds: tuple[float, float, float], elapsed_s: float) -> Array:
        """Linear, angular and gripper, each at most its speed."""
        self._unmoved_s += elapsed_s
        if not near(here, self._mark, ARRIVED) or abs(here[7] - self._mark[7]) > GRIPPER_STEP:
            self._mark, self._unmoved_s = here, 0.0
        for _ in range(MOST_PASSED):
            if self.done or not self._passed(here):
                break
            self._index += 1
            self._unmoved_s = 0.0
            if not self.done:
                self._stroke = self._stroke_to(self._path[self._index, 7], self._path[self._index - 1, 7])
        if self.done:
            return np.zeros(7)
        error = GAIN * pose_error(pose_from(here), pose_from(self._path[self._index]))
        return np.concatenate([capped(error[:3], speeds[0]), capped(error[3:], speeds[1]), [self._stroke * speeds[2]]])

    def _passed(self, here: Array) -> bool:
        target, following = self._path[self._index], self._path[self._index + 1 : self._index + 2]
        aim = target[7] + GRIP * (self._stroke > 0)
        if self._stroke * (here[7] - aim) >= 0 or self._unmoved_s > GRIPPER_STALL_S:
            self._stroke = 0.0
        precise = not len(following) or self._stroke_to(following[0, 7], target[7])
        return not self._stroke and near(here, target, ARRIVED if precise else LOOK_AHEAD)
