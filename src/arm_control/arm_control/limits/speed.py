"""The tool's top speed and acceleration. These shape the command before any other limit sees it."""

import numpy as np

from arm_control.settings import BridgeSettings
from teleop_common.poses import capped, norm
from teleop_common.signals import Array


class Ramp:
    """Limits the speed and acceleration of a linear or an angular velocity. Slowing down is always immediate."""

    def __init__(self, top_speed: float, acceleration: float) -> None:
        self._top_speed, self._acceleration = top_speed, acceleration
        self.halt()

    def halt(self) -> None:
        self._velocity = np.zeros(3)
        # The speed that the other limits last allowed. Once they stop acting, the speed builds up again from this.
        self.sent_speed = 0.0

    def exceeded_by(self, wanted: Array) -> bool:
        return norm(wanted) > self._top_speed + 1e-12

    def follow(self, wanted: Array, elapsed_s: float) -> tuple[Array, Array]:
        """Returns the velocity ramped towards `wanted`, and that velocity capped at the speed reachable by now."""
        if not norm(wanted):
            self._velocity = wanted
            return wanted, wanted
        wanted, last, step = capped(wanted, self._top_speed), self._velocity, self._acceleration * elapsed_s
        still_wanted = last * min(max(float(wanted.dot(last)) / max(norm(last) ** 2, 1e-18), 0.0), 1.0)
        self._velocity = still_wanted + capped(wanted - still_wanted, step)
        return self._velocity, capped(self._velocity, self.sent_speed + step)


def ramps(settings: BridgeSettings) -> tuple[Ramp, Ramp]:
    """Returns the ramps of the linear and of the angular velocity."""
    return (
        Ramp(min(settings.max_linear_speed, settings.arm.max_linear_speed), settings.max_linear_acceleration),
        Ramp(min(settings.max_angular_speed, settings.arm.max_angular_speed), settings.max_angular_acceleration),
    )
