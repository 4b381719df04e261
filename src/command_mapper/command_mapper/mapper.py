"""Who may drive, and at what velocity: Shin's squeeze, tilt and gesture, his jog panel, or a routine.

Standing still is the default.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from command_mapper.armband_watch import ArmbandWatch
from command_mapper.clutch import Clutch
from command_mapper.jog import JogButtons
from command_mapper.modes import Mode, Modes
from command_mapper.neutral import Neutral
from command_mapper.routine_file import Routine
from command_mapper.routines import Phase, Routines
from command_mapper.settings import MapperSettings
from command_mapper.tilt import direction_of
from command_mapper.veto import Veto
from command_mapper.wake import WakeSequence
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError, no_such
from teleop_common.signals import UNKNOWN, Array, EmgBlock, ImuSample
from teleop_common.stops import Stop, explain
from teleop_common.timing import ClockWatch, Freshness, Instant

GESTURE_TIMEOUT_S = 1.0
# After this long unheard, the band may have been put on the other way round.
FORGET_DIRECTION_S = 10.0
SOURCES = ("armband", "jog")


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
        self.gestures = profile.gestures
        self.buttons = JogButtons(settings.timeout_s, settings.max_clock_offset_s)
        self.routines = Routines(settings.base_frame)
        self.jogging = False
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
        self._neutral = Neutral()
        self._veto = Veto(settings.dead_zone_deg)
        self._velocity: Array = np.zeros(7)

    def use_profile(self, profile: Profile) -> None:
        self.disarm()
        self.clutch, self.gestures = Clutch(profile, self._settings.clutch_scale), profile.gestures
        self.watch.expect(profile)
        self._neutral = Neutral()

    def use_source(self, name: str) -> None:
        """One source drives at a time, and a change of it disarms."""
        if name not in SOURCES:
            raise no_such("source", name, SOURCES, list_all=True)
        if self.jogging != (name == "jog"):
            self.disarm()
            self.jogging = not self.jogging

    def use_mode(self, name: str, now: Instant) -> None:
        if self.armed and (self.routines.running or not self._let_go(now)):
            raise InputError("let go, or finish the routine, before changing mode")
        self.modes.choose(name)

    def run_routine(self, name: str, routine: Routine) -> None:
        if self.jogging or not self.armed:
            raise InputError("a routine is run by gestures: choose the armband and arm first")
        self.routines.run(name, routine, self.gestures)

    def cancel_routine(self) -> None:
        """Disarms if one was running, so that a squeeze held meanwhile does not take over."""
        if self.routines.running:
            self.disarm()
        self.routines.cancel()

    def on_emg(self, block: EmgBlock, stamp_s: float, live: bool, now: Instant) -> None:
        self._check(now)
        if not self.watch.admit_emg(block, stamp_s, now):
            return
        if live != self.live:
            self.live = live
            if not self.jogging:
                self.disarm(Stop.STREAM_BROKEN)
        self.clutch.push(block.samples)
        self._veto.on_emg(block, self.clutch)
        if not self.clutch.engaged:
            self._neutral.release()

    def on_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self._settings.band_direction == "calibrate" and self.watch.imu_age_s(now) > FORGET_DIRECTION_S:
            self._direction = None
        if not self.watch.admit_imu(sample, stamp_s, now):
            return
        self._orientation = orientation = sample.orientation
        if self.clutch.engaged:
            self._neutral.note_engaged(orientation, self._direction or 1, now.steady_s)
        else:
            self._neutral.note_open(orientation, self.clutch.relaxed, now.steady_s)
        self._veto.on_orientation(orientation, self.clutch)

    def on_arm_state(self, stop_reason: str, now: Instant) -> None:
        self._check(now)
        self._bridge.touch(now)
        self._bridge_stop = stop_reason
        self._check(now)

    def on_gesture(self, event: Event, stamp_s: float, now: Instant) -> str:
        """Act on a gesture. Returns why not, if a recognised one is ignored."""
        if self.jogging:
            ignored = "the jog panel is driving"
        elif not self._gestures.admit(stamp_s, now):
            ignored = "it came too late"
        else:
            ignored = self._veto.against(event)
        if self._wake.completed_by(Event(event.start, event.end, 0, UNKNOWN, 0) if ignored else event):
            return self._toggle_armed(now)
        if event.label == UNKNOWN:
            return ""
        if not ignored and self._settings.wake_gestures and not self.armed:
            return "waiting for the wake sequence"
        if not ignored and self.routines.running:
            answer = self.routines.on_gesture(event.label)
            if isinstance(answer, Stop):
                self.disarm(answer)
            return answer if isinstance(answer, str) else answer.value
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
            self._begin()  # A gesture that was just recognised ended in a release.
        return ""

    def arm(self, now: Instant) -> None:
        """Raises InputError with the reason if it is not safe to."""
        if refusal := self._refusal(now):
            raise InputError(explain(refusal))
        self._arm_when_ready = False
        self._begin()

    def _begin(self) -> None:
        if not self.armed:
            self._neutral.forget()
        self.armed = True

    def _refusal(self, now: Instant) -> str:
        return self._problem(now) or ("" if self._let_go(now) or self.armed else Stop.NEEDS_RELEASE.word)

    def _let_go(self, now: Instant) -> bool:
        return not self.buttons.pressed(now) if self.jogging else self.clutch.relaxed

    def disarm(self, reason: Stop | str = Stop.DISARMED) -> None:
        if self.armed or reason in (Stop.DISARMED, Stop.SHUTDOWN):
            self._why_disarmed = reason if isinstance(reason, str) else reason.word
            self._arm_when_ready = False
        self.armed = False
        if self.routines.running:
            self.routines.cancel()

    def calibrate_direction(self, now: Instant) -> str:
        if self.armed:
            raise InputError("disarm before calibrating")
        if (problem := self.watch.problem(now)) or self._orientation is None:
            raise InputError(explain((problem or Stop.IMU_SILENT).word))
        self._direction = direction_of(self._orientation)
        return f"the band's +X points to the {'wrist' if self._direction > 0 else 'elbow'}"

    def _problem(self, now: Instant) -> str:
        stop = None if self.jogging else self.watch.problem(now) or (None if self.gestures else Stop.NO_PROFILE)
        if self._settings.needs_bridge:
            stop = stop or self._bridge.problem(now, Stop.BRIDGE_SILENT)
        if not stop and not self.jogging and self.live and self._direction is None:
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
        if self._arm_when_ready and not self.live and not self.jogging and not self._refusal(now):
            self.arm(now)
        wanted = self._wanted(now, elapsed_s) if self.armed else Stop.DISARMED
        if wanted is Stop.ROUTINE_BLOCKED or wanted is Stop.ROUTINE_INTERRUPTED:
            self.disarm(wanted)
        if isinstance(wanted, Stop):
            self._velocity = np.zeros(7)
            return Command(self._velocity, wanted.word if self.armed else self._problem(now) or self._why_disarmed)
        self._velocity = wanted
        return Command(wanted, "")

    def _wanted(self, now: Instant, elapsed_s: float) -> Array | Stop:
        settings, scale = self._settings, self.modes.speed_scale
        if settings.needs_bridge and self._bridge.stale(now):
            return Stop.BRIDGE_SILENT
        if self.jogging:
            held = self.buttons.held(now)
            return held if isinstance(held, Stop) else self.modes.along(held)
        if pause := self.watch.pause(now):
            return pause
        if self.routines.running:
            # While a step is awaited a squeeze does nothing, since it may be the fist that triggers a capture.
            if self.clutch.engaged and self.routines.phase is Phase.MOVING:
                return Stop.ROUTINE_INTERRUPTED
            speeds = (scale * settings.linear_speed, scale * settings.angular_speed, settings.gripper_speed)
            return self.routines.velocity(speeds, elapsed_s)
        if self._neutral.tilt is None:
            return Stop.CLUTCH_OPEN
        if not self._neutral.tilt.steerable:
            return Stop.FOREARM_VERTICAL
        wanted = self.modes.velocity(self._neutral.angles)
        lag = (math.exp(-elapsed_s / settings.smoothing_s) if settings.smoothing_s else 0.0) * (self._velocity - wanted)
        return wanted + lag if max(map(abs, lag.tolist())) > 1e-4 else wanted  # So that it does reach zero.
