"""Shin's interface: squeeze, tilt and gesture in; velocity out. Standing still is the default."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from command_mapper.armband_watch import ArmbandWatch
from command_mapper.clutch import Clutch
from command_mapper.modes import Mode, Modes
from command_mapper.settings import MapperSettings
from command_mapper.tilt import Tilt, band_axis
from command_mapper.wake import WakeSequence
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError
from teleop_common.signals import UNKNOWN, Array, EmgBlock, ImuSample
from teleop_common.stops import Stop, explain
from teleop_common.timing import ClockWatch, Freshness, Instant

GESTURE_TIMEOUT_S = 1.0
# Tension with the forearm held this far past the dead zone, for this long, is steering and no gesture.
STEERING_FACTOR = 1.5
STEERING_S = 0.3
RAISED = math.radians(30)
# After this long unheard, the band may have been put on the other way round.
FORGET_DIRECTION_S = 10.0


@dataclass(frozen=True, eq=False)
class Command:
    # Linear (m/s) and angular (rad/s) in the base frame, then gripper (strokes/s).
    velocity: Array
    stop_reason: str


class Mapper:
    def __init__(self, settings: MapperSettings, profile: Profile) -> None:
        self._settings = settings
        self.clutch = Clutch(profile, settings.clutch_scale)
        self.modes = Modes(settings)
        self.watch = ArmbandWatch(settings, profile)
        self._wake = WakeSequence(settings.wake_gestures, settings.wake_gap_s)
        self._clock = ClockWatch(settings.timeout_s)
        self._bridge = Freshness(settings.timeout_s)
        self._gestures = Freshness(GESTURE_TIMEOUT_S, settings.max_clock_offset_s)
        self.armed = self.live = False
        self._arm_when_ready = settings.arm_on_start
        self._why_disarmed = Stop.DISARMED.word
        self._bridge_stop = ""
        self._direction = {"wrist": 1, "elbow": -1}.get(settings.band_direction)
        self._orientation: tuple[float, ...] | None = None
        # Since the clutch engaged, and since the muscles tensed.
        self._tilt: Tilt | None = None
        self._wander: Tilt | None = None
        self._tilted_s = 0.0
        self._steered_at_s: deque[float] = deque(maxlen=1000)
        self._velocity: Array = np.zeros(7)

    def on_emg(self, block: EmgBlock, stamp_s: float, live: bool, now: Instant) -> None:
        self._check(now)
        if not self.watch.admit_emg(block, stamp_s, now):
            return
        if live != self.live:
            self.live = live
            self.disarm(Stop.STREAM_BROKEN)
        if self._steered_at_s and self._steered_at_s[-1] > block.end_index / block.rate_hz:
            self._steered_at_s.clear()
        self.clutch.push(block.samples)
        if not self.clutch.engaged:
            self._tilt = None
        if self.clutch.relaxed:
            self._wander, self._tilted_s = None, 0.0
        elif self._wander and np.linalg.norm(self._wander.angles) > self._steering_angle:
            self._tilted_s += len(block.samples) / block.rate_hz
        if self.clutch.engaged or self._tilted_s > STEERING_S:
            self._steered_at_s.append(block.end_index / block.rate_hz)

    @property
    def _steering_angle(self) -> float:
        return STEERING_FACTOR * math.radians(self._settings.dead_zone_deg)

    def on_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self._settings.band_direction == "calibrate" and self.watch.imu_age_s(now) > FORGET_DIRECTION_S:
            self._direction = None
        if not self.watch.admit_imu(sample, stamp_s, now):
            return
        self._orientation = orientation = sample.orientation
        if self.clutch.engaged:
            self._tilt = self._tilt or Tilt(orientation, self._direction or 1)
            self._tilt.update(orientation)
        elif not self.clutch.relaxed:
            self._wander = self._wander or Tilt(orientation, 1)
            self._wander.update(orientation)

    def on_arm_state(self, stop_reason: str, now: Instant) -> None:
        self._check(now)
        self._bridge.touch(now)
        self._bridge_stop = stop_reason
        self._check(now)

    def on_gesture(self, event: Event, stamp_s: float, now: Instant) -> str:
        """Act on a gesture. Returns why not, if a recognised one is ignored."""
        ignored = ""
        if not self._gestures.admit(stamp_s, now):
            ignored = "it came too late"
        elif self.clutch.engaged or any(event.start <= time_s <= event.end for time_s in self._steered_at_s):
            ignored = "the clutch was engaged or the forearm was steering"
        if self._wake.completed_by(Event(event.start, event.end, 0, UNKNOWN, 0) if ignored else event):
            return self._toggle_armed(now)
        if event.label == UNKNOWN:
            return ""
        if not ignored and self._settings.wake_gestures and not self.armed:
            return "waiting for the wake sequence"
        if not ignored:
            self.modes.apply(event.label)
        return ignored

    def _toggle_armed(self, now: Instant) -> str:
        self.modes.mode, self.modes.slow = Mode.ARM, False  # The sequence itself has toggled them.
        if self.armed:
            self.disarm()
        elif problem := self._problem(now):
            return explain(problem)
        else:
            self.armed = True  # A gesture that was just recognised ended in a release.
        return ""

    def arm(self, now: Instant) -> None:
        """Raises InputError with the reason if it is not safe to."""
        if refusal := self._refusal(now):
            raise InputError(explain(refusal))
        self.armed, self._arm_when_ready = True, False

    def _refusal(self, now: Instant) -> str:
        return self._problem(now) or ("" if self.clutch.relaxed or self.armed else Stop.NEEDS_RELEASE.word)

    def disarm(self, reason: Stop | str = Stop.DISARMED) -> None:
        if self.armed or reason in (Stop.DISARMED, Stop.SHUTDOWN):
            self._why_disarmed = reason if isinstance(reason, str) else reason.word
            self._arm_when_ready = False
        self.armed = False

    def calibrate_direction(self, now: Instant) -> str:
        """With the hand held well above the elbow, gravity tells which way round the band is."""
        if self.armed:
            raise InputError("disarm before calibrating")
        if (problem := self.watch.problem(now)) or self._orientation is None:
            raise InputError(explain((problem or Stop.IMU_SILENT).word))
        height = band_axis(self._orientation)[2]
        if abs(height) < math.sin(RAISED):
            raise InputError("point the forearm up, with the hand well above the elbow, and try again")
        self._direction = 1 if height > 0 else -1
        return f"the band's +X points to the {'wrist' if height > 0 else 'elbow'}"

    def _problem(self, now: Instant) -> str:
        stop = self.watch.problem(now)
        if self._settings.needs_bridge:
            stop = stop or self._bridge.problem(now, Stop.BRIDGE_SILENT)
        if not stop and self.live and self._direction is None:
            stop = Stop.NEEDS_DIRECTION
        return stop.word if stop else self._bridge_stop

    def _check(self, now: Instant) -> None:
        """Also run before new input is taken, so that it cannot hide the silence before it."""
        if self.armed and (problem := self._problem(now)):
            self.disarm(problem)

    def step(self, now: Instant) -> Command:
        elapsed_s, hiccup = self._clock.step(now)
        if hiccup:
            self.disarm(hiccup)
        self._check(now)
        if self._arm_when_ready and not self.live and not self._refusal(now):
            self.arm(now)
        if not self.armed:
            reason = self._problem(now) or self._why_disarmed
        elif self._tilt is None:
            reason = Stop.CLUTCH_OPEN.word
        elif not self._tilt.steerable:
            reason = Stop.FOREARM_VERTICAL.word
        else:
            wanted = self.modes.velocity(self._tilt.angles)
            kept = math.exp(-elapsed_s / self._settings.smoothing_s) if self._settings.smoothing_s else 0.0
            lag = kept * (self._velocity - wanted)
            self._velocity = wanted + lag if np.abs(lag).max() > 1e-4 else wanted  # So that it does reach zero.
            return Command(self._velocity, "")
        self._velocity = np.zeros(7)
        return Command(self._velocity, reason)
