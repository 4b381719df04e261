"""ros2_control's joint_trajectory_controller, with its refusals and habits as its source has them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arm_control.drivers.trajectory import Trajectory
from teleop_common.errors import InputError
from teleop_common.signals import Array

KIND = "joint_trajectory_controller/JointTrajectoryController"


def _seconds(time: Any) -> float:
    return float(time.sec + time.nanosec * 1e-9)


def trajectory_of(message: Any, joint_names: Sequence[str], clock_s: float) -> Trajectory:
    """Raises InputError for a message that the controller would refuse. Velocities that are left out count as zero."""
    if sorted(message.joint_names) != sorted(joint_names):
        raise InputError("its joints are not the controller's")
    points, order = message.points, [message.joint_names.index(name) for name in joint_names]
    if not points or any(len(p.positions) != len(order) or len(p.velocities) not in (0, len(order)) for p in points):
        raise InputError("it has no points, or a point does not have one value for each joint")
    angles = np.array([point.positions for point in points])[:, order]
    rates = np.array([point.velocities or [0.0] * len(order) for point in points])[:, order]
    times_s = tuple(_seconds(point.time_from_start) for point in points)
    return Trajectory(_seconds(message.header.stamp) or clock_s, times_s, angles, rates)


class TrajectoryController:
    def __init__(self) -> None:
        self._trajectory: Trajectory | None = None
        # The physics may be a few milliseconds behind the clock, and so still need the one that was replaced.
        self._replaced: Trajectory | None = None

    def restart(self, last_command: Array | None) -> None:
        """It holds what was last written to the arm, even if the arm never got there."""
        still = None if last_command is None else last_command[None]
        self._trajectory = None if still is None else Trajectory(-math.inf, (0.0,), still, 0 * still)

    def take(self, trajectory: Trajectory, angles: Array, rates: Array, clock_s: float) -> None:
        """It replaces the last at once. The way to a first point that is still to come starts from these joints."""
        if not (np.isfinite(trajectory.angles).all() and np.isfinite(trajectory.rates).all()):
            raise InputError("a value is not finite")
        if (np.diff(trajectory.times_s) <= 0).any():
            raise InputError("its times do not increase")
        if np.abs(trajectory.rates[-1]).max() > 1e-7:
            raise InputError("it does not end at rest")
        if (since_s := clock_s - trajectory.start_s) > trajectory.times_s[-1]:
            raise InputError("it ends in the past")
        if since_s < trajectory.times_s[0] - 1e-9:
            angles, rates = np.vstack([angles, trajectory.angles]), np.vstack([rates, trajectory.rates])
            trajectory = replace(trajectory, times_s=(since_s, *trajectory.times_s), angles=angles, rates=rates)
        self._replaced, self._trajectory = self._trajectory, trajectory

    def command(self, clock_s: float) -> Array | None:
        """The angles that it writes to the arm. None while it only holds the arm where it found it."""
        if not (trajectory := self._trajectory):
            return None
        begun = clock_s >= trajectory.start_s + trajectory.times_s[0] - 1e-6
        return (trajectory if begun else self._replaced or trajectory).at(clock_s)[0]

    def running(self, clock_s: float) -> bool:
        return self._trajectory is not None and clock_s < self._trajectory.start_s + self._trajectory.times_s[-1]
