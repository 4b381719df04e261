"""The topic that moves the robot, shared by the bridge and its watchdog."""

import math
import time

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped

from kinova_arm.kinematics import to_driver, to_servo
from kinova_arm.settings import OutputSettings
from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.signals import Array


class TwistOutput:
    def __init__(self, node: TeleopNode, settings: OutputSettings, servo_tip_m: float = 0.0) -> None:
        """Servo moves the point that is `servo_tip_m` back from the tool."""
        self._node, self._servo, self._servo_tip_m = node, settings.output == "servo", servo_tip_m
        self._frame = settings.base_frame
        topic = settings.servo_topic if self._servo else f"{settings.twist_controller}/commands"
        self._publisher = node.create_publisher(TwistStamped if self._servo else Twist, topic, messages.LATEST)

    def send(self, twist: Array, tool: Array, until_s: float = math.inf) -> None:
        """`twist` is the tool's, SI in the base frame. The receiver's conventions are applied here alone.

        After `until_s` on the steady clock, a zero goes instead: this process may have been paused in mid-step.
        """
        if self._servo:
            message = messages.to_twist(to_servo(twist, tool, self._servo_tip_m), self._node.now().clock_s, self._frame)
        else:
            messages.fill_twist(message := Twist(), to_driver(twist, tool))
        if time.monotonic() < until_s:
            self._publisher.publish(message)
        else:
            self.send_zero()

    def send_zero(self) -> None:
        self.send(np.zeros(6), np.eye(4))
