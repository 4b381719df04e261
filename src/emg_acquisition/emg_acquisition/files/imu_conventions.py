"""Putting other drivers' IMU messages right.

Myo drivers often fill sensor_msgs/Imu with g and deg/s, and some copy the band's w, x, y, z into
x, y, z, w. The data tell: gravity has a known size and stays put, and the gyroscope must agree
with the change in orientation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from tf_transformations import quaternion_matrix

from teleop_common.signals import GRAVITY, Array, ImuSample

HEAD_ROWS = 1000


@dataclass(frozen=True)
class ImuConvention:
    scalar_first: bool
    acceleration_unit: float
    rate_unit: float

    def to_si(self, row: Array) -> ImuSample:
        """`row` has the message's orientation, angular velocity and acceleration, in field order."""
        orientation = np.roll(row[:4], -1) if self.scalar_first else row[:4]
        parts = (orientation, row[4:7] * self.rate_unit, row[7:] * self.acceleration_unit)
        return ImuSample(*(tuple(part.tolist()) for part in parts))


def in_si(rows: Iterator[tuple[float, Array]]) -> Iterator[tuple[float, ImuSample]]:
    """Timed rows, as `to_si` takes them, by the convention that the first of them show."""
    if head := list(islice(rows, HEAD_ROWS)):
        convention = infer(*map(np.array, zip(*head, strict=True)))
        for time_s, row in chain(head, rows):
            yield time_s, convention.to_si(row)


def infer(times_s: Array, rows: Array) -> ImuConvention:
    """Anything the data leave in doubt is taken as the message definition says."""
    sound = np.isfinite(rows).all(axis=1) & (np.abs(np.linalg.norm(rows[:, :4], axis=1) - 1) < 0.1)
    times_s, rows = times_s[sound], rows[sound]
    if len(rows) < 10:
        return ImuConvention(False, 1.0, 1.0)
    quaternions = rows[:, :4] / np.linalg.norm(rows[:, :4], axis=1, keepdims=True)
    rates, accelerations = rows[:, 4:7], rows[:, 7:]
    size = float(np.median(np.linalg.norm(accelerations, axis=1)))
    in_g = 0.5 < size < 2

    def off_vertical(candidates: Array) -> float:
        world = [quaternion_matrix(q)[:3, :3] @ a for q, a in zip(candidates, accelerations, strict=True)]
        return float(np.mean(np.linalg.norm(np.array(world) - [0, 0, size], axis=1)))

    scalar_first = size > 0 and off_vertical(np.roll(quaternions, -1, axis=1)) < 0.5 * off_vertical(quaternions)
    turned = 2 * np.arccos(np.minimum(1, np.abs((quaternions[1:] * quaternions[:-1]).sum(axis=1)))).sum()
    integrated = np.linalg.norm(rates, axis=1).mean() * (times_s[-1] - times_s[0])
    in_degrees = integrated > 10 * turned if turned > 0.5 else in_g
    return ImuConvention(scalar_first, GRAVITY if in_g else 1.0, math.pi / 180 if in_degrees else 1.0)
