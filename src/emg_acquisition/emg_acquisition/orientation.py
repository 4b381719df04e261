"""The forearm's orientation from any motion sensor: passed on if it has one, and otherwise fused by VQF."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from tf_transformations import quaternion_multiply

from teleop_common.extras import extra
from teleop_common.signals import GRAVITY, Array, ImuSample

# The sensor's axis that lies along the forearm, and the turn that makes it X.
_TURNS = {"x": (0.0, 0.0, 0.0, 1.0), "y": (0.5, 0.5, 0.5, 0.5), "z": (-0.5, -0.5, -0.5, 0.5)}
FOREARM_AXES = tuple(_TURNS)
# The samples from whose times a sensor's rate is measured.
TIMED_SAMPLES = 25
# A turn about the vertical is taken for drift if it is slower than this many times VQF's doubt about the gyro's bias.
# That is 2 deg/s at first, and a tenth of it once the sensor has lain still.
DOUBTS = 4.0
TURN_SMOOTHING_S, DRIFT_SMOOTHING_S = 0.3, 2.0


class Orienter:
    """Of one sensor. Rates are in rad/s and accelerations in m/s², a row a sample."""

    def __init__(self, forearm_axis: str, rate_hz: float = 0.0) -> None:
        """Without `rate_hz`, it is measured before anything is fused."""
        self._shift, self._turn = -FOREARM_AXES.index(forearm_axis), _TURNS[forearm_axis]
        self._rate_hz = rate_hz
        self._times_s: list[float] = []
        self._filter: Any = None
        self._newest: tuple[float, ...] = ()
        self._sample: ImuSample | None = None
        self._turning = self._drift = self._drifted = 0.0

    def given(self, orientation: Sequence[float] | Array, rate: Array, acceleration: Array) -> ImuSample:
        turned = quaternion_multiply(orientation, self._turn) if self._shift else orientation
        rate, acceleration = (np.roll(each, self._shift) if self._shift else each for each in (rate, acceleration))
        return ImuSample(tuple(map(float, turned)), tuple(rate.tolist()), tuple(acceleration.tolist()))

    def fused(self, rates: Array, accelerations: Array, times_s: Sequence[float]) -> ImuSample | None:
        """As of the last row; None while the rate is not known, or if a value is not finite."""
        if not (np.isfinite(rates).all() and np.isfinite(accelerations).all()):
            return None
        if not self._rate_hz:
            self._times_s += times_s
            if len(self._times_s) < TIMED_SAMPLES or self._times_s[-1] - self._times_s[0] < 0.5:
                return None
            self._rate_hz = (len(self._times_s) - 1) / (self._times_s[-1] - self._times_s[0])
        self._filter = self._filter or extra("vqf", "a motion sensor without an orientation").VQF(1 / self._rate_hz)
        for rate, acceleration in zip(np.ascontiguousarray(rates), np.ascontiguousarray(accelerations), strict=True):
            self._filter.update(rate, acceleration)
        w, x, y, z = self._filter.getQuat6D().tolist()
        bias, doubt = self._filter.getBiasEstimate()
        up = (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y))
        self._hold_heading(float((rates.mean(axis=0) - bias).dot(up)), doubt, len(rates) / self._rate_hz)
        back = (0.0, 0.0, -math.sin(self._drifted / 2), math.cos(self._drifted / 2))
        # A sensor that has frozen must look it, and not seem to turn for ever at its last rate.
        if (newest := (*rates[-1].tolist(), *accelerations[-1].tolist())) != self._newest:
            self._sample = self.given(quaternion_multiply(back, (x, y, z, w)), rates[-1] - bias, accelerations[-1])
        self._newest = newest
        return self._sample

    def _hold_heading(self, turning: float, doubt: float, elapsed_s: float) -> None:
        """Nothing but the gyro tells the heading, so its bias would steer the arm sideways during a long hold."""
        self._turning += (turning - self._turning) * (1 - math.exp(-elapsed_s / TURN_SMOOTHING_S))
        drifting = abs(self._turning) < DOUBTS * doubt
        if drifting:
            self._drift += (self._turning - self._drift) * (1 - math.exp(-elapsed_s / DRIFT_SMOOTHING_S))
        # During a real turn, the drift is taken to go on as before.
        self._drifted += (self._turning if drifting else self._drift) * elapsed_s


def in_g(accelerations: Array) -> bool:
    """Whether these are in g, by their size. Such a sensor nearly always gives deg/s too."""
    return bool(np.median(np.linalg.norm(accelerations, axis=1)) < GRAVITY / 3)
