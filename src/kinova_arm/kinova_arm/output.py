"""The topic that moves the robot, shared by the bridge and its watchdog."""

from __future__ import annotations

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped

from kinova_arm.kinematics import to_driver
from kinova_arm.settings import OutputSettings
from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.signals import Array


class TwistOutput:
    def __init__(self, node: TeleopNode, settings: OutputSettings) -> None:
        self._node, self._frame = node, settings.base_frame
        self._servo = settings.output == "servo"
        kind, topic = (
            (TwistStamped, settings.servo_topic) if self._servo else (Twist, f"{settings.twist_controller}/commands")
        )
        self._publisher = node.create_publisher(kind, topic, messages.LATEST)

    def send(self, twist: Array, tool: Array) -> None:
        """`twist` is SI in the base frame, as Servo takes it. The driver's conventions are applied here alone."""
        values = twist if self._servo else to_driver(twist, tool)
        message = Twist()
        messages.fill(message.linear, values[:3])
        messages.fill(message.angular, values[3:])
        if self._servo:
            message = TwistStamped(twist=message)
            message.header.stamp, message.header.frame_id = self._node.get_clock().now().to_msg(), self._frame
        self._publisher.publish(message)

    def send_zero(self) -> None:
        self.send(np.zeros(6), np.eye(4))
