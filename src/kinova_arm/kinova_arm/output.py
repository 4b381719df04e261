"""The topic that moves the robot, shared by the bridge and its watchdog."""

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped

from kinova_arm.kinematics import to_driver
from kinova_arm.settings import OutputSettings
from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.signals import Array


class TwistOutput:
    def __init__(self, node: TeleopNode, settings: OutputSettings) -> None:
        self._node, self._servo = node, settings.output == "servo"
        self._frame, self._message = settings.base_frame, Twist()
        topic = settings.servo_topic if self._servo else f"{settings.twist_controller}/commands"
        self._publisher = node.create_publisher(TwistStamped if self._servo else Twist, topic, messages.LATEST)

    def send(self, twist: Array, tool: Array) -> None:
        """`twist` is SI in the base frame, as Servo takes it. The driver's conventions are applied here alone."""
        if self._servo:
            self._publisher.publish(messages.TWIST.pack(self._node.now().clock_s, self._frame, *twist.tolist()))
        else:
            messages.fill_twist(self._message, to_driver(twist, tool))
            self._publisher.publish(self._message)

    def send_zero(self) -> None:
        self.send(np.zeros(6), np.eye(4))
