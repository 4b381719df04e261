"""What is recorded, and what keeps each topic from moving an arm or passing for live when its bag is played.

A topic keeps its name only if it is marked as not live, or if nothing acts on it. Any other goes under /recorded,
where nothing listens. The driver's own command topic is left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from gesture_msgs.msg import Emg
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message

from operator_console.recording import Channel
from operator_console.recording.definitions import definition_of, message_class
from teleop_common import messages
from teleop_common.run_info import RECORDED, TOPIC

_STRING = "std_msgs/msg/String"
_IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_CAMERA = (*_IMAGES, "sensor_msgs/msg/CameraInfo")
# Best effort, so that a stalled disk cannot hold a publisher up, and deep enough for a stall of seconds.
_BACKLOG = QoSProfile(depth=400, reliability=ReliabilityPolicy.BEST_EFFORT)
_FAST_BACKLOG = QoSProfile(depth=3000, reliability=ReliabilityPolicy.BEST_EFFORT)
# Rare messages that must not be lost are reliable. Their publishers keep only the last few, and so never wait.
_KEPT = messages.KEPT_EVENTS
_IMAGES_DEPTH = 60


@dataclass(frozen=True)
class Topic:
    name: str
    channel: Channel
    quality: QoSProfile
    # Its publisher spares itself the work unless somebody listens.
    on_demand: bool = False


def _as_replay(message: Any) -> None:
    message.origin = Emg.ORIGIN_REPLAY


def _not_live(message: Any) -> None:
    """So that the bridge of a real arm refuses the bag's commands whatever their stamps."""
    message.live = False


def _stale(message: Any) -> None:
    """So that no allowance for another computer's clock can make a held button of it."""
    message.header.stamp = Time()


def _marked(kind: Any, change: Callable[[Any], None], data: bytes) -> bytes | None:
    try:
        change(message := deserialize_message(data, kind))
    except (RuntimeError, UnicodeDecodeError):
        return None
    return bytes(serialize_message(message))


def _own(
    name: str,
    kind: str,
    quality: QoSProfile = _BACKLOG,
    mark: Callable[[Any], None] | None = None,
    acted_on: bool = False,
    state: bool = False,
    on_demand: bool = False,
) -> Topic:
    kind = kind.replace("/", "/msg/") if "/" in kind else f"gesture_msgs/msg/{kind}"
    latched = 1 if state else quality.depth if quality is _KEPT else 0
    marker = partial(_marked, message_class(kind), mark) if mark else None
    channel = Channel(
        f"{RECORDED * acted_on}/{name.lstrip('/_')}", kind, definition_of(kind), latched, state, mark=marker
    )
    return Topic(name, channel, _KEPT if state else quality, on_demand)


RUN_INFO = Channel(TOPIC, _STRING, definition_of(_STRING), latched=1, state=True)
# These two go into the run's description, and not into the bag as they are.
PARAMETERS = _own("_parameters", "std_msgs/String", _KEPT)
URDF = _own("robot_description", "std_msgs/String", _KEPT)
CALLS = _own("calls", "Call", messages.EVENTS)
_GOALS = _own("goals", "geometry_msgs/PoseArray", acted_on=True, on_demand=True)
OWN = (
    _own("emg", "Emg", mark=_as_replay),
    _own("imu", "sensor_msgs/Imu"),
    _own("gestures", "Gesture", _KEPT),
    _own("jog", "Jog", mark=_stale),
    _own("joy", "sensor_msgs/Joy", acted_on=True),
    _GOALS,
    # Those that came in another frame, as the mapper took them. A replay finds them among the others.
    replace(_GOALS, name="_placed_goals", on_demand=False),
    _own("seen", "Seen"),
    _own("held", "Obstacle", acted_on=True),
    _own("added_obstacles", "std_msgs/String", acted_on=True, state=True),
    _own("cmd_twist", "geometry_msgs/TwistStamped"),
    _own("cmd_gripper", "GripperRate"),
    _own("teleop_state", "TeleopState", mark=_not_live),
    _own("drive_state", "DriveState", state=True),
    _own("steering", "Steering", state=True),
    _own("menu", "Menu", state=True),
    _own("hold", "Hold", on_demand=True),
    _own("assistance", "Assistance"),
    _own("sent_motion", "SentMotion"),
    _own("arm_state", "ArmState"),
    _own("arm_limit", "ArmLimit", state=True),
    _own("arm_standing", "std_msgs/Bool", state=True),
    _own("_home", "geometry_msgs/PoseStamped", acted_on=True, state=True),
    _own("_stops", "std_msgs/String", messages.EVENTS, acted_on=True),
    _own("runaway", "std_msgs/Empty", acted_on=True),
    _own("joint_states", "sensor_msgs/JointState", _FAST_BACKLOG),
    _own("world", "World"),
    _own("scene", "Scene"),
    _own("scene_obstacles", "std_msgs/String", acted_on=True, state=True),
    _own("trial_marks", "TrialMark", messages.EVENTS),
    _own("/diagnostics", "diagnostic_msgs/DiagnosticArray"),
    CALLS,
)


def added(name: str, kind: str, offers: list[QoSProfile]) -> Topic:
    """A user's topic, given what its publishers offer. Anything might listen to it, so only a camera keeps its name."""
    reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
    state = reliable and all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
    quality = _KEPT if state else _FAST_BACKLOG
    if kind in _IMAGES:  # An image is many packets, and with best effort one lost packet loses it all.
        quality = QoSProfile(depth=_IMAGES_DEPTH, reliability=(offers[0] if reliable else _BACKLOG).reliability)
    in_bag = f"{RECORDED * (kind not in _CAMERA)}/{name.lstrip('/')}"
    return Topic(name, Channel(in_bag, kind, definition_of(kind), int(state), state, added=True), quality)
