"""The order and units of a motion sensor's numbers, by their evidence.

Myo drivers often give g and deg/s, and some copy the band's w, x, y, z into x, y, z, w. The data tell: gravity has
a known size and stays put, and the gyroscope must agree with the change in orientation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from emg_acquisition.files.recording import warn
from teleop_common.signals import GRAVITY, Array, ImuSample

HEAD_ROWS, LEAST_ROWS = 1000, 10
# How to roll four numbers to get x, y, z, w.
AS_GIVEN, SCALAR_FIRST = 0, -1
# No order is believed whose misfit is more than this: gravity about 30 degrees off.
MOST_MISFIT = 0.5


@dataclass(frozen=True)
class ImuConvention:
    scalar_first: bool
    acceleration_unit: float
    rate_unit: float

    def to_si(self, row: Array) -> ImuSample:
        """`row` has the message's orientation, angular velocity and acceleration, in field order."""
        orientation = np.roll(row[:4], SCALAR_FIRST) if self.scalar_first else row[:4]
        parts = (orientation, row[4:7] * self.rate_unit, row[7:] * self.acceleration_unit)
        return ImuSample(*(tuple(part.tolist()) for part in parts))


def in_si(rows: Iterator[tuple[float, Array]], ordered: bool = True) -> Iterator[tuple[float, ImuSample]]:
    """Timed rows, as `to_si` takes them, by the convention that the first of them show.

    Unless something says that the quaternion is `ordered` x, y, z, w, there are none where its order stays in doubt.
    """
    if head := list(islice(rows, HEAD_ROWS)):
        times_s, first_rows = map(np.array, zip(*head, strict=True))
        if not ordered and len(fitting_orders(first_rows)[0]) != 1:
            warn("the quaternion may have w first or last; head it qw, qx, qy, qz; going on without motion")
            return
        convention = infer(times_s, first_rows)
        for time_s, row in chain(head, rows):
            yield time_s, convention.to_si(row)


def infer(times_s: Array, rows: Array) -> ImuConvention:
    """Anything the data leave in doubt is taken as the message definition says."""
    sound = _sound(rows)
    if sound.sum() < LEAST_ROWS:
        return ImuConvention(False, 1.0, 1.0)
    in_g = 0.5 < float(np.median(np.linalg.norm(rows[sound, 7:], axis=1))) < 2
    degrees = in_g if (seen := in_degrees(times_s, rows)) is None else seen
    scalar_first = fitting_orders(rows)[0] == [SCALAR_FIRST]
    return ImuConvention(scalar_first, GRAVITY if in_g else 1.0, math.pi / 180 if degrees else 1.0)


def in_degrees(times_s: Array, rows: Array) -> bool | None:
    """Whether the angular velocity is; None if the sensor has turned too little to tell."""
    sound = _sound(rows)
    if (turned := np.linalg.norm(_turns(rows[sound, :4]), axis=1).sum()) <= 0.5:
        return None
    return bool(np.linalg.norm(rows[sound, 4:7], axis=1).mean() * np.ptp(times_s[sound]) > 10 * turned)


def fitting_orders(rows: Array, rolls: Sequence[int] = (AS_GIVEN, SCALAR_FIRST)) -> tuple[list[int], bool]:
    """Those of the rolls that the evidence leaves standing, and whether the gyroscope had a say."""
    rows = rows[_sound(rows)]
    if len(rows) < LEAST_ROWS:
        return list(rolls), False
    orders = [np.roll(rows[:, :4], roll, axis=1) for roll in rolls]
    by_gravity = np.array([_off_vertical(quaternions, rows[:, 7:]) for quaternions in orders])
    by_gyro = np.array([_off_gyro(quaternions, rows[:, 4:7]) for quaternions in orders])
    # A witness that fits no order has nothing to say: the sensor lay still, or it takes gravity out.
    gyro_speaks = bool(by_gyro.min() < MOST_MISFIT / 2)
    misfits = by_gravity * (by_gravity.min() < MOST_MISFIT) + by_gyro * gyro_speaks
    return [roll for roll, misfit in zip(rolls, misfits, strict=True) if misfit < 2 * misfits.min() + 0.1], gyro_speaks


def _sound(rows: Array) -> np.ndarray:
    return np.asarray(np.isfinite(rows).all(axis=1) & (np.abs(np.linalg.norm(rows[:, :4], axis=1) - 1) < 0.1))


def _off_vertical(quaternions: Array, accelerations: Array) -> float:
    """How far the acceleration is from straight up, in units of its own size."""
    x, y, z, w = (quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).T
    up = np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
    size = float(np.median(np.linalg.norm(accelerations, axis=1)))
    return float(np.linalg.norm(accelerations / size - up, axis=1).mean()) if size else 2.0


def _off_gyro(quaternions: Array, rates: Array) -> float:
    """0 if the turns between orientations are in step with the gyroscope, and about 1 if they are unrelated."""
    turns, rates = _turns(quaternions), rates[1:] + rates[:-1]
    size = float(np.linalg.norm(turns) * np.linalg.norm(rates))
    return 1 - float((turns * rates).sum()) / size if size else 1.0


def _turns(quaternions: Array) -> Array:
    """From each orientation to the next, in radians about the sensor's own axes. They must be small."""
    before, after = quaternions[:-1], quaternions[1:]
    half = before[:, 3:] * after[:, :3] - after[:, 3:] * before[:, :3] - np.cross(before[:, :3], after[:, :3])
    return 2 * half * np.sign((before * after).sum(axis=1, keepdims=True))
