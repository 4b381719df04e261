"""The forearm's motion from another node's sensor_msgs/Imu topic, for a band that has none."""

import math

import numpy as np

from emg_acquisition.orientation import Orienter
from emg_acquisition.sources.listening import PACE_S
from teleop_common import messages
from teleop_common.signals import ImuSample


class ImuRelay:
    def __init__(self, forearm_axis: str) -> None:
        self._orienter, self._passed_s = Orienter(forearm_axis), -math.inf

    def take(self, data: bytes, clock_s: float) -> tuple[ImuSample, float] | None:
        """What to publish, if it is time to. It keeps its stamp, so that a late or replayed message shows as such."""
        values = messages.IMU.unpack(data)
        stamp_s, orientation, rate, push = values[0] or clock_s, values[2:6], values[15:18], values[27:30]
        due = not 0 <= stamp_s - self._passed_s < PACE_S
        if values[6] == -1 or not any(orientation):  # The message's way of saying that it has no orientation.
            sample = self._orienter.fused(np.array([rate]), np.array([push]), [stamp_s])
        else:
            sample = self._orienter.given(orientation, np.array(rate), np.array(push)) if due else None
        if not (sample and due):
            return None
        self._passed_s = stamp_s
        return sample, stamp_s
