"""The forearm's motion from another node's sensor_msgs/Imu topic, for a band that has none."""

import math
from typing import Any

import numpy as np

from emg_acquisition.orientation import Orienter
from emg_acquisition.sources.listening import PACE_S
from teleop_common import messages
from teleop_common.signals import ImuSample


class ImuRelay:
    def __init__(self, forearm_axis: str) -> None:
        self._orienter, self._passed_s = Orienter(forearm_axis), -math.inf

    def take(self, message: Any, clock_s: float) -> tuple[ImuSample, float] | None:
        """What to publish, if it is time to. It keeps its stamp, so that a late or replayed message shows as such."""
        stamp_s, orientation = messages.stamp_of(message) or clock_s, messages.xyzw(message.orientation)
        rate, push = messages.xyz(message.angular_velocity), messages.xyz(message.linear_acceleration)
        due = not 0 <= stamp_s - self._passed_s < PACE_S
        # These are the message's ways of saying that it has no orientation.
        if message.orientation_covariance[0] == -1 or not orientation.any():
            sample = self._orienter.fused(np.array([rate]), np.array([push]), [stamp_s])
        else:
            sample = self._orienter.given(orientation, rate, push) if due else None
        if not (sample and due):
            return None
        self._passed_s = stamp_s
        return sample, stamp_s
