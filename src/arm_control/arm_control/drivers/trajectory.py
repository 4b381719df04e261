"""A short joint trajectory, and how ros2_control's trajectory controller reads one."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teleop_common.signals import Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    # On the ROS clock. The points' times count from this.
    start_s: float
    times_s: tuple[float, ...]
    # A row for each point, and a column for each joint.
    angles: Array
    rates: Array

    @classmethod
    def through(cls, start_s: float, angles: Array, times_s: Sequence[float], rates: Array) -> "Trajectory":
        """Builds a trajectory that starts at these angles, with rates that change linearly between the points."""
        steps = np.diff(times_s)[:, None] * (rates[:-1] + rates[1:]) / 2
        return cls(start_s, tuple(times_s), np.cumsum([angles, *steps], axis=0), rates)

    def at(self, clock_s: float) -> tuple[Array, Array]:
        """The angles and rates. The controller joins the points by cubics, and holds the last."""
        time_s = max(clock_s - self.start_s, self.times_s[0])
        if (after := bisect_right(self.times_s, time_s)) == len(self.times_s):
            return self.angles[-1], np.zeros_like(self.rates[-1])
        span_s = self.times_s[after] - self.times_s[after - 1]
        (start, end), (first, last) = self.angles[after - 1 : after + 1], self.rates[after - 1 : after + 1]
        mean, t = (end - start) / span_s, (time_s - self.times_s[after - 1]) / span_s
        square, cube = 3 * mean - 2 * first - last, first + last - 2 * mean
        return start + span_s * t * (first + t * (square + t * cube)), first + t * (2 * square + 3 * t * cube)
