"""A Trajectory as a ROS message."""

import array
from collections.abc import Sequence
from typing import Any

from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from arm_control.drivers.trajectory import Trajectory
from teleop_common import messages


def to_message(trajectory: Trajectory, joint_names: Sequence[str]) -> Any:
    message = JointTrajectory(joint_names=joint_names)
    messages.set_stamp(message, trajectory.start_s)
    for time_s, angles, rates in zip(trajectory.times_s, trajectory.angles, trajectory.rates, strict=True):
        point = JointTrajectoryPoint(positions=array.array("d", angles), velocities=array.array("d", rates))
        messages.to_stamp(time_s, point.time_from_start)
        message.points.append(point)
    return message
