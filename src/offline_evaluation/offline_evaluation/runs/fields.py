"""Plain numbers from the messages of a bag, which are decoded without ROS."""

from typing import Any


def xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


def xyzw(quaternion: Any) -> list[float]:
    return [*xyz(quaternion), quaternion.w]


def pose_row(pose: Any) -> list[float]:
    return [*xyz(pose.position), *xyzw(pose.orientation)]


def twist_row(twist: Any) -> list[float]:
    return [*xyz(twist.linear), *xyz(twist.angular)]


def arm_values(state: Any) -> list[float]:
    """Of an ArmState: the tool's position and quaternion, and the gripper's closure."""
    return [*pose_row(state.tool), state.gripper]


def stamp_s(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)
