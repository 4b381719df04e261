"""Filling `Frames` from TF and the joint states. Nothing here wakes the node, and each reading is of bounded length."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.frames import Chain, Frames
from teleop_common.inbox import Inbox
from teleop_common.node import TeleopNode

# Internal: the arm's kinematics, from the bridge.
LINKS = "_links"
STATIC = QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A reading decodes about so many joint states, and so many bytes of each of TF's topics. A transform has 100.
JOINT_STATES, MOVING_BYTES, STATIC_BYTES = 10, 16_000, 64_000


class FrameTopics:
    def __init__(self, node: TeleopNode, frames: Frames) -> None:
        """Frames that have no chain get the bridge's."""
        self._node, self.frames = node, frames
        self._links = None if frames.chain else node.inbox(String, LINKS, messages.KEPT_LATEST)
        self._static = node.inbox(TFMessage, "/tf_static", STATIC)
        self._moving = node.inbox(TFMessage, "/tf", messages.READ_STREAM)
        self._joints = node.inbox(JointState, "joint_states", messages.READ_JOINTS)

    def read(self) -> list[Any]:
        """Call it several times a second. Returns the joint states that it has used, oldest first."""
        self._node.fill_inboxes()
        if self._links and (links := self._links.newest()):
            with suppress(InputError):
                self.frames.chain = Chain.from_text(links.data)
        for static, inbox, most in ((True, self._static, STATIC_BYTES), (False, self._moving, MOVING_BYTES)):
            for message in _newest(inbox, most):
                note_transforms(self.frames, message, static)
        arrived = self._joints.take_raw()
        # An odd stride, so that two publishers who take turns are both heard.
        states = list(self._joints.decoded(arrived[:: -(len(arrived) // JOINT_STATES | 1)][::-1]))
        for state in states:
            self.frames.note_joints(messages.joints_of(state), messages.stamp_of(state))
        return states


def note_transforms(frames: Frames, message: Any, static: bool) -> None:
    for each in message.transforms:
        values = np.append(messages.xyz(each.transform.translation), messages.xyzw(each.transform.rotation))
        stamp_s = None if static else messages.stamp_of(each)
        frames.note_transform(each.header.frame_id, each.child_frame_id, values, stamp_s)


def _newest(inbox: Inbox, most_bytes: int) -> Iterator[Any]:
    """The newest messages that fit, oldest first."""
    arrived = [data for data in reversed(inbox.take_raw()) if len(data) <= most_bytes]
    fitting = [data for data, total in zip(arrived, accumulate(map(len, arrived)), strict=True) if total <= most_bytes]
    return inbox.decoded(reversed(fitting))
