"""A synthetic forearm with a limitation. The figures are made up, and describe nobody."""

import math
from dataclasses import dataclass

import numpy as np
from tf_transformations import quaternion_multiply

from teleop_common.signals import SQUEEZE, Array, ImuSample
from teleop_simulation.person.forearm import Forearm

TREMOR_HZ = 5.0


@dataclass(frozen=True)
class Body:
    # How far it can roll, pitch and yaw, in degrees: clockwise, down and left; and the opposite ways.
    reach_deg: tuple[tuple[float, float, float], tuple[float, float, float]] = ((32, 32, 32), (32, 32, 32))
    # The tremor's amplitude about each axis, and the tilt from which the person expects the arm to move.
    tremor_deg: float = 0.5
    dead_zone_deg: float = 7.0
    # The way that the person faces, anticlockwise from the base's +X.
    seat_deg: float = 0.0
    # What the hand makes when it means to squeeze, and its muscles' share of the usual strength.
    posture: str = SQUEEZE
    strength: float = 1.0


class LimitedForearm(Forearm):
    def __init__(self, body: Body, seed: int, band_reversed: bool = False) -> None:
        """With `band_reversed`, the band's +X points to the elbow."""
        super().__init__(seed)
        self.body, self.strength, self._reversed = body, body.strength, band_reversed
        self._most, self._least = np.radians(body.reach_deg[0]), -np.radians(body.reach_deg[1])
        self._phases, self._time_s = self._random.uniform(0, math.tau, 3), 0.0

    def emg(self, count: int) -> Array:
        self.posture = self.body.posture if self.posture == SQUEEZE else self.posture
        return super().emg(count)

    def imu(self, elapsed_s: float) -> ImuSample:
        self._time_s += elapsed_s
        self.wanted_tilt = np.clip(self.wanted_tilt, self._least, self._most)
        self.tremor = math.radians(self.body.tremor_deg) * np.sin(math.tau * TREMOR_HZ * self._time_s + self._phases)
        sample = super().imu(elapsed_s)
        if not self._reversed:
            return sample
        turned = tuple(map(float, quaternion_multiply(sample.orientation, (0.0, 0.0, 1.0, 0.0))))
        return ImuSample(turned, *((-x, -y, z) for x, y, z in (sample.angular_velocity, sample.acceleration)))
