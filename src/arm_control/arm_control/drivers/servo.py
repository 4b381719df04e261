"""Twists for MoveIt Servo, which commands the trajectory controller itself."""

from collections.abc import Callable
from typing import Any

import numpy as np

from arm_control.drivers import Driver, Motion
from arm_control.kinematics import Posture
from teleop_common.signals import Array
from teleop_common.timing import Instant


def twist_further_back(twist: Array, tool: Array, back_m: float) -> Array:
    """The same motion, as the twist of the point that is `back_m` back from the tool along its Z."""
    return np.concatenate([twist[:3] + np.cross(twist[3:], -back_m * tool[:3, 2]), twist[3:]])


class ServoDriver(Driver[Array]):
    # Servo adds its own loop, a filter and a trajectory controller to the arm's driver.
    latency_s = 0.3

    def move(self, motion: Motion, measured: Posture, now: Instant) -> Array:
        back_m = measured.arm.flange_m if self.settings.servo_tip == "flange" else 0.0
        return twist_further_back(motion.twist, measured.tool, back_m)

    def stand(self, now: Instant) -> Array:
        return np.zeros(6)

    def connect(self, node: Any) -> Callable[[Array], None]:
        from geometry_msgs.msg import TwistStamped

        from teleop_common import messages

        publisher = node.create_publisher(TwistStamped, self.settings.servo_topic, messages.LATEST)
        return lambda twist: publisher.publish(messages.to_twist(twist, node.now().clock_s, self.settings.base_frame))
