"""Between 4 x 4 matrices and geometry_msgs/Pose."""

from __future__ import annotations

from typing import Any

from tf_transformations import quaternion_from_matrix, quaternion_matrix

from teleop_common import messages
from teleop_common.signals import Array

# The frame_id by which the simulator's joint states differ from a real driver's.
SIMULATED = "simulated"


def fill_pose(pose: Any, matrix: Array) -> None:
    messages.fill(pose.position, matrix[:3, 3])
    messages.fill(pose.orientation, quaternion_from_matrix(matrix))


def pose_matrix(pose: Any) -> Array:
    matrix = quaternion_matrix(messages.xyzw(pose.orientation))
    matrix[:3, 3] = messages.xyz(pose.position)
    return matrix
