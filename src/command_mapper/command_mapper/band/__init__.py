"""What the armband says: whether it can be trusted, what the hand holds, and how the forearm tilts."""

import math
from collections.abc import Sequence

from command_mapper.band.clutch import Clutch
from command_mapper.band.hand import Hand
from command_mapper.band.neutral import Neutral
from command_mapper.band.switch import Switch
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
# Which way round it is worn, for each value of band_direction.
DIRECTIONS = {"wrist": 1, "elbow": -1, "calibrate": None}


class Band:
    def __init__(self, settings: MapperSettings, profile: Profile) -> None:
        self._profile, self.watch = profile, ArmbandWatch(settings, profile)
        self.direction = DIRECTIONS[settings.band_direction]
        self._orientation: tuple[float, ...] | None = None
        self.live = False
        self.use_settings(settings)
        self.use_profile(profile)

    def use_settings(self, settings: MapperSettings) -> None:
        """Takes a person's own settings. A switch has no postures, so with one the scheme is always classic."""
        self._settings, self.switch = settings, Switch(settings) if settings.clutch == "switch" else None
        # Yaw is the same whichever way round the band is worn, so with yaw alone the direction does not matter.
        self.has_direction = settings.usable_tilts != ("yaw",)
        self.use_scheme(settings.scheme == "direct" and not self.switch)

    def use_profile(self, profile: Profile) -> None:
        self._profile, self.gestures = profile, profile.gestures
        self.postures = tuple(posture.label for posture in profile.postures)
        self._conditioner, self.misfit = profile.conditioning.start(), Misfit(profile)
        self.use_scheme(self.direct)
        self.watch.expect(profile)

    def use_scheme(self, direct: bool) -> None:
        self.direct: bool = direct
        self.neutral = Neutral(math.radians(self._settings.dead_zone_deg))
        muscles = Hand(self._profile, self._settings.clutch_scale, with_postures=direct)
        self.hand: Hand | Switch = self.switch or muscles
        self.clutch: Clutch | Switch = self.switch or muscles.fist

    def take_emg(self, block: EmgBlock, stamp_s: float, live: bool, now: Instant) -> bool:
        """Takes a block of EMG, and returns whether it was fit to use."""
        shape = (block.rate_hz, block.samples.shape[1])
        other_sensor = shape != (self._profile.rate_hz, self._profile.channels) and MIN_RATE_HZ <= shape[0] < 1e6
        if other_sensor and not self._profile.trained:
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

    def take_switch(self, buttons: Sequence[int], sender: object, stamp_s: float, now: Instant) -> None:
        if self.switch:
            self.switch.take(buttons, sender, stamp_s, now)
            if not self.switch.engaged:
                self.neutral.release()

    def take_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> bool:
        if self._settings.band_direction == "calibrate" and self.watch.imu_age_s(now) > FORGET_DIRECTION_S:
            self.direction = None
        if not self.watch.admit_imu(sample, stamp_s, now):
            return False
        self._orientation = sample.orientation
        if self.hand.held is not None:
            self.neutral.note_engaged(sample.orientation, self.direction or 1, now.steady_s, self.hand.held)
            self.neutral.drift.note_unshown(self.watch.gyro.drift)
        else:
            self.neutral.note_open(sample.orientation, self.hand.relaxed, now.steady_s)
        return True

    def calibrate(self, now: Instant) -> str:
        if (problem := self.watch.problem(now)) or self._orientation is None:
            raise InputError(explain((problem or Stop.IMU_SILENT).word))
        self.direction = direction_of(self._orientation)
        return "calibrated: it now knows which way round the band is worn. Lower the forearm, and arm when ready"

    def settle_direction(self, as_measured: bool) -> None:
        """Sets the direction from a roll or pitch that the operator was asked for, and whether it read that way."""
        self.direction = (self.direction or 1) * (1 if as_measured else -1)
        self.neutral.release()

    @property
    def wrong_level(self) -> Stop | None:
        """Why the EMG's level forbids arming, if it does. This never disarms, and a long squeeze is not too strong."""
        if self.switch:
            return None
        wrong, squeezing = self.misfit.wrong_level, self.hand.held is not None or not self.clutch.seen_open
        return None if wrong is Stop.EMG_TOO_STRONG and squeezing else wrong

    def problem(self, now: Instant) -> Stop | None:
        of_clutch = self.switch.problem(now) if self.switch else self._problem_of_muscles
        if problem := self.watch.problem(now) or of_clutch:
            return problem
        return Stop.NEEDS_DIRECTION if self.live and self.direction is None and self.has_direction else None

    @property
    def _problem_of_muscles(self) -> Stop | None:
        if not self._profile.trained:
            return Stop.NO_PROFILE
        return Stop.EMG_OFFSET if self.misfit.has_offset else None

    def pause(self, now: Instant) -> Stop | None:
        """A silence that holds the arm still, and becomes a problem if it lasts."""
        return self.watch.pause(now) or (self.switch.pause(now) if self.switch else None)
