"""Between ROS messages and plain data, and the quality of service each kind of topic has.

Making a message costs more than filling one. So a node keeps one for each quick topic, and fills it for every send.
"""

import array
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import Emg
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu
from std_msgs.msg import Header

from teleop_common.errors import InputError
from teleop_common.poses import pose_from, pose_values
from teleop_common.signals import Array, EmgBlock, ImuSample

# Deep enough that a busy moment loses no samples.
STREAM = QoSProfile(depth=200)
EVENTS = QoSProfile(depth=50)
# A subscriber that asks for it also gets what was published before it was discovered.
KEPT_EVENTS = QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KEPT_LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Publishers are reliable so that any subscriber matches. Control reads only the newest message,
# without waiting for lost ones to be sent again.
LATEST = QoSProfile(depth=1)
READ_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
READ_STREAM = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
# Deep enough that other arms' joint states, at a thousand a second each, do not push ours out.
READ_JOINTS = QoSProfile(depth=400, reliability=ReliabilityPolicy.BEST_EFFORT)


def to_stamp(seconds: float, reused: Any = None) -> Any:
    stamp = reused or Time()
    stamp.sec, stamp.nanosec = divmod(round(seconds * 1e9), 10**9)
    return stamp


def set_stamp(message: Any, seconds: float) -> None:
    to_stamp(seconds, message.header.stamp)


def header(stamp_s: float, frame: str) -> Any:
    return Header(stamp=to_stamp(stamp_s), frame_id=frame)


def stamp_of(message: Any) -> float:
    stamp = message.header.stamp
    return stamp.sec + stamp.nanosec * 1e-9


def xyz(vector: Any) -> Array:
    return np.array([vector.x, vector.y, vector.z])


def xyzw(quaternion: Any) -> Array:
    return np.array([quaternion.x, quaternion.y, quaternion.z, quaternion.w])


def fill(target: Any, values: Iterable[float]) -> None:
    """Set a vector, point or quaternion."""
    for name, value in zip("xyzw", values, strict=False):
        setattr(target, name, float(value))


def fill_twist(twist: Any, values: Array) -> None:
    """From linear and then angular velocity."""
    v, w = twist.linear, twist.angular
    v.x, v.y, v.z, w.x, w.y, w.z = map(float, values.tolist()[:6])


def twist_values(twist: Any) -> Array:
    v, w = twist.linear, twist.angular
    return np.array([v.x, v.y, v.z, w.x, w.y, w.z])


def fill_pose(pose: Any, matrix: Array) -> None:
    values = pose_values(matrix).tolist()
    fill(pose.position, values[:3])
    fill(pose.orientation, values[3:])


def pose_matrix(pose: Any) -> Array:
    return pose_from(np.concatenate([xyz(pose.position), xyzw(pose.orientation)]))


def to_twist(values: Array, stamp_s: float, frame: str) -> Any:
    message = TwistStamped(header=header(stamp_s, frame))
    fill_twist(message.twist, values)
    return message


def to_emg(block: EmgBlock, **more: Any) -> Any:
    """`more` are the message's other fields."""
    fill_emg(message := Emg(**more), block)
    return message


def fill_emg(message: Any, block: EmgBlock) -> None:
    message.first_index, message.rate_hz = block.first_index, float(block.rate_hz)
    message.channels = block.samples.shape[1]
    message.samples = array.array("f", block.samples.astype(np.float32).tobytes())


def from_emg(message: Any) -> EmgBlock:
    values, channels = np.array(message.samples, dtype=float), message.channels
    if not channels or not len(values) or len(values) % channels:
        raise InputError(f"{len(values)} EMG values do not make whole samples of {channels} channels")
    if not math.isfinite(values.dot(values)):  # Squares of 32-bit values cannot overflow.
        raise InputError("an EMG value is not finite")
    return EmgBlock(message.first_index, values.reshape(-1, channels), message.rate_hz)


def to_imu(sample: ImuSample, stamp_s: float, frame: str) -> Any:
    fill_imu(message := Imu(header=header(stamp_s, frame)), sample)
    return message


def fill_imu(message: Any, sample: ImuSample) -> None:
    fill(message.orientation, sample.orientation)
    fill(message.angular_velocity, sample.angular_velocity)
    fill(message.linear_acceleration, sample.acceleration)


def from_imu(message: Any) -> ImuSample:
    q, w, a = message.orientation, message.angular_velocity, message.linear_acceleration
    return ImuSample((q.x, q.y, q.z, q.w), (w.x, w.y, w.z), (a.x, a.y, a.z))


def waypoint_of(state: Any) -> list[float]:
    """From an ArmState: the tool's position and quaternion, and the gripper's closure."""
    p, q = state.tool.position, state.tool.orientation
    return [p.x, p.y, p.z, q.x, q.y, q.z, q.w, state.gripper]


def joints_of(message: Any) -> dict[str, float]:
    """A joint state's positions, by name."""
    return dict(zip(message.name, message.position, strict=False))


def first_with_joints(states: Iterable[Any], names: Iterable[str]) -> Any:
    """The first joint state that has all these joints, or None. The topic may carry another robot's too."""
    wanted = set(names)
    return next((state for state in states if wanted.issubset(state.name[: len(state.position)])), None)


def newest_with_joints(newest_first: Iterable[Any], names: Iterable[str]) -> list[Any]:
    """The fewest of the newest joint states that together have all these joints, or else all. Oldest first."""
    missing, kept = set(names), []
    for state in newest_first:
        kept.append(state)
        missing.difference_update(state.name)
        if not missing:
            break
    return kept[::-1]
