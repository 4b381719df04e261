"""Whether the armband's signals can be trusted just now."""

import math

import numpy as np

from command_mapper.band.gyro import GyroCheck
from command_mapper.band.jumps import JumpFilter, Turn
from command_mapper.settings import MapperSettings
from emg_acquisition.conditioning import MYO_LIMIT
from gesture_recognizer.profile import Profile
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock, ImuSample
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

STUCK_S = 0.07
# Comparing samples this far apart also catches one Myo packet, or two, sent over and over.
REPEAT_SAMPLES = 4
SATURATED_SHARE = 0.9
# A strong fist can swing a channel from one end of its range to the other for 120 ms, but not for this long.
CLIPPING_S = 0.6
# A fault that is over in an instant is still reported for this long.
SHOWN_S = 0.5


class ArmbandWatch:
    def __init__(self, settings: MapperSettings, profile: Profile) -> None:
        self._given_rail = settings.saturation_level
        self.expect(profile)
        self._emg = Freshness(settings.timeout_s, settings.max_clock_offset_s)
        self._imu = Freshness(settings.timeout_s, settings.max_clock_offset_s)
        self._next_index = 0
        self._last_imu: ImuSample | None = None
        self._imu_changed_s = -math.inf
        self._jumps, self.gyro = JumpFilter(), GyroCheck()
        self._flaw, self._flaw_at_s = Stop.INVALID_INPUT, -math.inf

    def expect(self, profile: Profile) -> None:
        self._profile, sensor = profile, profile.conditioning
        self._rail = sensor.saturation_level if self._given_rail == MYO_LIMIT else self._given_rail
        self._lively = np.flatnonzero(sensor.lively)
        self._size = round(STUCK_S * profile.rate_hz) + REPEAT_SAMPLES
        self._kept = round(CLIPPING_S * profile.rate_hz)
        self._recent: Array = np.empty((0, profile.channels))

    def flag(self, flaw: Stop, now: Instant) -> None:
        self._flaw, self._flaw_at_s = flaw, now.steady_s

    def admit_emg(self, block: EmgBlock, stamp_s: float, now: Instant) -> bool:
        try:
            self._profile.check_fits("the EMG", block.rate_hz, block.samples.shape[1])
        except InputError:
            self.flag(Stop.EMG_MISMATCH, now)
            return False
        if not self._emg.admit(stamp_s, now):
            return False
        if block.first_index < self._next_index:
            self.flag(Stop.STREAM_BROKEN, now)
        self._next_index = block.end_index
        self._recent = np.concatenate([self._recent, block.samples])[-self._kept :]
        if len(recent := self._recent[-self._size :]) == self._size:
            newest = recent[REPEAT_SAMPLES:]
            if self._saturated(newest):
                self.flag(Stop.EMG_SATURATED, now)
            elif not np.count_nonzero(newest - recent[:-REPEAT_SAMPLES]):
                self.flag(Stop.EMG_FROZEN, now)
            elif len(self._lively) and not np.ptp(recent, axis=0)[self._lively].all():
                self.flag(Stop.EMG_SATURATED, now)
        return True

    def _saturated(self, newest: Array) -> bool:
        """Whether the EMG is stuck at the end of its range. A strong muscle clips only briefly, and changes sign."""
        railed = np.abs(newest) >= self._rail
        if not np.count_nonzero(railed):
            return False
        at_one_end = max((railed & side).mean(axis=0).max() for side in (newest > 0, newest < 0))
        for_long = (np.abs(self._recent) >= self._rail).sum(axis=0).max() / self._kept
        everywhere = railed.mean() if newest.shape[1] > 1 else 0.0
        return bool(max(at_one_end, for_long, everywhere) >= SATURATED_SHARE)

    def admit_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> bool:
        if not 0.9 < math.hypot(*sample.orientation) < 1.1:
            self.flag(Stop.INVALID_INPUT, now)
            return False
        if not self._imu.admit(stamp_s, now):
            return False
        if sample != self._last_imu:
            self._last_imu, self._imu_changed_s = sample, now.steady_s
        elif now.steady_s - self._imu_changed_s > STUCK_S:
            self.flag(Stop.IMU_FROZEN, now)
        verdict = self._jumps.judge(sample, stamp_s)
        if verdict is Turn.BROKEN:
            self.flag(Stop.IMU_JUMPED, now)
        if verdict is Turn.SOUND:
            self.gyro.push(sample, stamp_s)
        return verdict is Turn.SOUND

    def imu_age_s(self, now: Instant) -> float:
        return self._imu.age_s(now)

    def problem(self, now: Instant) -> Stop | None:
        if now.steady_s - self._flaw_at_s < SHOWN_S:
            return self._flaw
        silence = _either(self._emg.problem(now, Stop.EMG_SILENT), self._imu.problem(now, Stop.IMU_SILENT))
        return silence or (Stop.IMU_STUCK if self.gyro.stuck else None)

    def pause(self, now: Instant) -> Stop | None:
        """A silence that holds the arm still, and becomes a problem if it lasts."""
        return _either(
            Stop.EMG_SILENT if self._emg.paused(now) else None, Stop.IMU_SILENT if self._imu.paused(now) else None
        )


def _either(emg: Stop | None, imu: Stop | None) -> Stop | None:
    return Stop.ARMBAND_SILENT if (emg, imu) == (Stop.EMG_SILENT, Stop.IMU_SILENT) else emg or imu
