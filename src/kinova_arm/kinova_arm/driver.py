"""Twists for kortex_driver's twist controller. The arm keeps the last one for ever, so zeros are always sent."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from arm_control.drivers import Driver, Motion
from arm_control.kinematics import Posture
from arm_control.settings import DriverSettings
from kinova_arm.controllers import KortexControllers
from kinova_arm.models import ARMS
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_common.timing import Instant

_DRIVER_UNITS = np.repeat([1.0, math.degrees(1)], 3)


def to_driver(twist: Array, tool: Array) -> Array:
    """From SI in the base frame to what kortex_driver takes: the tool frame, and degrees a second."""
    return twist.reshape(2, 3).dot(tool[:3, :3]).ravel() * _DRIVER_UNITS


class KortexDriver(Driver[Array]):
    # The driver's loop takes up to 65 ms, and its report 25 more.
    latency_s = 0.09

    def __init__(self, settings: DriverSettings) -> None:
        super().__init__(settings)
        self.controllers = KortexControllers(settings)

    @classmethod
    def check(cls, settings: DriverSettings) -> None:
        if settings.robot not in ARMS:
            raise InputError(f"the output kortex drives {', '.join(ARMS)}; for {settings.robot}, choose joints")

    def move(self, motion: Motion, measured: Posture, now: Instant) -> Array:
        return to_driver(motion.twist, measured.tool)

    def stand(self, now: Instant) -> Array:
        return np.zeros(6)

    def connect(self, node: Any) -> Callable[[Array], None]:
        from geometry_msgs.msg import Twist

        from teleop_common import messages

        publisher = node.create_publisher(Twist, f"{self.settings.twist_controller}/commands", messages.LATEST)
        message = Twist()

        def send(twist: Array) -> None:
            messages.fill_twist(message, twist)
            publisher.publish(message)

        return send
