"""What the armband says: whether it can be trusted, what the hand holds, and how the forearm tilts."""

import math

from command_mapper.band.hand import Hand
from command_mapper.band.neutral import Neutral
from command_mapper.band.tilt import direction_of
from command_mapper.band.watch import ArmbandWatch
from command_mapper.settings import MapperSettings
from gesture_recognizer.misfit import Misfit
from gesture_recognizer.profile import Profile, blank_profile
from teleop_common.errors import InputError
from teleop_common.signals import MIN_RATE_HZ, EmgBlock, ImuSample
from teleop_common.stops import Stop, explain
from teleop_common.timing import Instant

# After this long unheard, the band may have been put on the other way round.
FORGET_DIRECTION_S = 10.0


class Band:
    def __init__(self, settings: MapperSettings, profile: Profile) -> None:
        self._settings, self.watch = settings, ArmbandWatch(settings, profile)
        self._direction = {"wrist": 1, "elbow": -1}.get(settings.band_direction)
        self._orientation: tuple[float, ...] | None = None
        self.live, self.direct = False, settings.scheme == "direct"
        self.use_profile(profile)

    def use_profile(self, profile: Profile) -> None:
        self._profile, self.gestures = profile, profile.gestures
        self.postures = tuple(posture.label for posture in profile.postures)
        self._conditioner, self.misfit = profile.conditioning.start(), Misfit(profile)
        self.use_scheme(self.direct)
        self.watch.expect(profile)

    def use_scheme(self, direct: bool) -> None:
        self.direct, self.neutral = direct, Neutral(math.radians(self._settings.dead_zone_deg))
        self.hand = Hand(self._profile, self._settings.clutch_scale, with_postures=direct)
        self.clutch = self.hand.fist

    def take_emg(self, block: EmgBlock, stamp_s: float, live: bool, now: Instant) -> bool:
        """Returns whether it was fit to use, as `take_imu` does."""
        shape = (block.rate_hz, block.samples.shape[1])
        other_sensor = shape != (self._profile.rate_hz, self._profile.channels) and MIN_RATE_HZ <= shape[0] < 1e6
        if other_sensor and not self.gestures:
            self.use_profile(blank_profile(*shape))  # Before training, any sensor will do.
        if not self.watch.admit_emg(block, stamp_s, now):
            return False
        self.live = live
        before = self.hand.held
        samples = self._conditioner.push(block).samples
        self.misfit.push(samples)
        self.hand.push(samples)
        if self.hand.held is None or self.hand.held != before:
            self.neutral.release()
        return True

    def take_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> bool:
        if self._settings.band_direction == "calibrate" and self.watch.imu_age_s(now) > FORGET_DIRECTION_S:
            self._direction = None
        if not self.watch.admit_imu(sample, stamp_s, now):
            return False
        self._orientation = sample.orientation
        if self.hand.held is not None:
            self.neutral.note_engaged(sample.orientation, self._direction or 1, now.steady_s, self.hand.held)
            self.neutral.drift.note_unshown(self.watch.gyro.drift)
        else:
            self.neutral.note_open(sample.orientation, self.hand.relaxed, now.steady_s)
        return True

    def calibrate(self, now: Instant) -> str:
        if (problem := self.watch.problem(now)) or self._orientation is None:
            raise InputError(explain((problem or Stop.IMU_SILENT).word))
        self._direction = direction_of(self._orientation)
        return f"the band's +X points to the {'wrist' if self._direction > 0 else 'elbow'}"

    @property
    def wrong_level(self) -> Stop | None:
        """What forbids arming, though it does not disarm. A squeeze is only a squeeze, however long it lasts."""
        wrong, squeezing = self.misfit.wrong_level, self.hand.held is not None or not self.clutch.seen_open
        return None if wrong is Stop.EMG_TOO_STRONG and squeezing else wrong

    def problem(self, now: Instant) -> Stop | None:
        if problem := self.watch.problem(now):
            return problem
        if not self.gestures:
            return Stop.NO_PROFILE
        if self.misfit.has_offset:
            return Stop.EMG_OFFSET
        return Stop.NEEDS_DIRECTION if self.live and self._direction is None else None
