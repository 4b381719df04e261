"""Decides what drives the arm. It stands by default, and the one active driver is asked only while armed."""

from collections.abc import Sequence
from dataclasses import replace

from command_mapper.arming import Arming, State
from command_mapper.assist import Assist
from command_mapper.band import Band
from command_mapper.drivers import Command, Driver, still
from command_mapper.drivers.classic import ClassicDriver
from command_mapper.drivers.direct import DirectDriver
from command_mapper.drivers.home import HomeDriver
from command_mapper.drivers.jog import JogDriver
from command_mapper.drivers.routine import RoutineDriver
from command_mapper.gestures import Ignored
from command_mapper.gestures.correction import Corrections
from command_mapper.gestures.veto import Veto
from command_mapper.gestures.wake import WakeSequence
from command_mapper.modes import Modes
from command_mapper.routines import Teaching
from command_mapper.routines.file import Routine
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError, no_such
from teleop_common.signals import UNKNOWN, Array, EmgBlock, ImuSample
from teleop_common.stops import ALARM_LASTS_S, Reason, Reported, Stop, explain
from teleop_common.timing import ClockWatch, Freshness, Instant

# A motion that was started from a console page ends once that page has been silent for this long.
PAGE_SILENT_S = 1.0


class Mapper:
    """A refused request raises InputError. Faults are checked before each input, so that it cannot hide a silence."""

    def __init__(self, settings: MapperSettings, profile: Profile) -> None:
        settings = settings.in_force()
        self._arming, self.band = Arming(settings.arm_on_start), Band(settings, profile)
        self._fit(settings)
        self.driver: Driver = self._armband
        # While the arm goes home, this drives in place of `driver`.
        self.homing: HomeDriver | None = None
        # The heartbeat of the console page that started going home or a routine, if a page did.
        self._page: Freshness | None = None
        # How often it has been disarmed, or a routine cancelled.
        self.interruptions = 0
        self.assist = Assist(settings)
        self.teaching: Teaching | None = None
        # The routine that is running, or else the last that ran, unless another has been taught since.
        self.last_run: RoutineDriver | None = None
        self._clock, self._bridge = ClockWatch(settings.timeout_s), Freshness(settings.timeout_s)
        self.bridge_stop: Reported | None = None
        self._alarm = Freshness(ALARM_LASTS_S)
        # The present tool pose and gripper as a waypoint, and the home pose. Both are None until the bridge sends them.
        self.here: Array | None = None
        self.home: Array | None = None
        self._last = still(Stop.DISARMED)
        # While disarmed, what prevents arming now. That may differ from the past fault that disarmed it.
        self.hindered: Reason | None = None
        # How long it has been armed with nothing to move, if `idle_disarm_s` is set.
        self._idle_s = 0.0

    def _fit(self, settings: MapperSettings) -> None:
        """Builds everything that depends on a person's own settings, except the band."""
        self.settings, self.modes = settings, Modes(settings)
        self.jog, self.corrections = JogDriver(settings, self.modes), Corrections(self.modes)
        self._classic, self._direct = (
            kind(self.band, self.modes, settings.smoothing_s) for kind in (ClassicDriver, DirectDriver)
        )
        self._veto, self._wake = Veto(settings), WakeSequence(settings.wake_gestures, settings.wake_gap_s)
        # Nothing moves while the menu is open. The menu sets this.
        self.menu_open = False

    @property
    def armed(self) -> bool:
        return self._arming.state is State.ARMED

    @property
    def _armband(self) -> Driver:
        return self._direct if self.band.direct else self._classic

    @property
    def jogging(self) -> bool:
        return self.driver is self.jog

    @property
    def routine(self) -> RoutineDriver | None:
        return self.driver if isinstance(self.driver, RoutineDriver) else None

    @property
    def standing(self) -> Reason | None:
        """Why nothing moves, as of the last step; None while something drives or is about to."""
        under_way = self.homing or (self.routine and self.routine.follower) or self._last.velocity.any()
        return None if under_way else self._last.stop or Stop.CLUTCH_OPEN

    def step(self, now: Instant) -> Command:
        elapsed_s, hiccup = self._clock.step(now)
        if hiccup:
            self._trip(hiccup)
        self._check(now)
        if self._arming.state is State.STARTING and not (self.band.live or self.jogging or self._refusal(now)):
            self.arm(now)
        if not self.armed:
            self.hindered = self._problem(now) or self._wrong_level
            self._last = still(self.hindered or self._arming.reason)
        elif self.settings.needs_bridge and self._bridge.stale(now):
            self._last = still(Stop.BRIDGE_SILENT)
        elif self.menu_open:
            self._last = still(Stop.MENU_OPEN)
        else:
            self._last = (self.homing or self.driver).drive(now, elapsed_s, self._last)
        if self.settings.idle_disarm_s:
            self._idle_s = 0.0 if self._last.velocity.any() else self._idle_s + elapsed_s
            if self._idle_s > self.settings.idle_disarm_s:
                self._trip(Stop.IDLE)
        if self.teaching:
            self.teaching.note_command(self._last.velocity, elapsed_s)
        if self.homing or self.routine:
            self._check(now)  # It may just have failed.
            self._end_if_done()
        elif self.assist.on and self.here is not None:
            return replace(self._last, velocity=self.assist.apply(self._last.velocity, self.here, now, elapsed_s))
        return self._last

    def _end_if_done(self) -> None:
        if self.homing and self.homing.done:
            self.homing = None
        if self.routine and self.routine.done == len(self.routine.steps):
            self.driver = self._armband
        if not (self.homing or self.routine):
            self._page = None

    def arm(self, now: Instant) -> None:
        if refusal := self._refusal(now):
            raise InputError(explain(refusal.word))
        if not self.armed:
            self._arm_afresh()

    def _arm_afresh(self) -> None:
        self.band.neutral.forget()
        self.assist.start_afresh()
        self._idle_s = 0.0
        self._arming.arm()

    def disarm(self) -> None:
        self._arming.disarm()
        self._interrupt()

    def close(self) -> None:
        self._arming.close()
        self._interrupt()

    def _trip(self, reason: Reason) -> None:
        if self.armed:
            self._interrupt()
        self._arming.trip(reason)

    def _interrupt(self) -> None:
        """Ends going home and any routine, which are the motions that run without the clutch."""
        self.homing = self._page = None
        self.interruptions += 1
        if self.routine:
            self.driver = self._armband

    def _check(self, now: Instant) -> None:
        if self.armed and (problem := self._problem(now)):
            self._trip(problem)

    def _problem(self, now: Instant) -> Reason | None:
        if not self._alarm.stale(now):
            return Stop.RUNAWAY
        if self._page and self._page.stale(now):
            return Stop.PAGE_GONE
        own = self.driver.problem(now)
        if own and own is not Stop.NEEDS_DIRECTION:  # Calibrating can wait until there is a robot to drive.
            return own
        if self.settings.needs_bridge and (silence := self._bridge.problem(now, Stop.BRIDGE_SILENT)):
            return silence
        return own or self.bridge_stop

    def _refusal(self, now: Instant) -> Reason | None:
        if self._arming.state is State.CLOSED:
            return Stop.SHUTDOWN
        if problem := self._problem(now):
            return problem
        if self.armed:
            return None
        return self._wrong_level or (None if self.driver.released(now) else Stop.NEEDS_RELEASE)

    @property
    def _wrong_level(self) -> Stop | None:
        return None if self.jogging else self.band.wrong_level

    def on_emg(self, block: EmgBlock, stamp_s: float, live: bool, now: Instant) -> None:
        self._check(now)
        was_live = self.band.live
        if self.band.take_emg(block, stamp_s, live, now):
            self._veto.on_emg(block, self.band.clutch)
            self.corrections.on_emg(block, self.band.hand.held is not None)
        if self.band.live != was_live and not self.jogging:
            self._trip(Stop.STREAM_BROKEN)

    def on_imu(self, sample: ImuSample, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self.band.take_imu(sample, stamp_s, now):
            self._veto.on_orientation(sample.orientation, self.band.clutch)

    def on_switch(self, buttons: Sequence[int], sender: object, stamp_s: float, now: Instant) -> None:
        self._check(now)
        self.band.take_switch(buttons, sender, stamp_s, now)

    def on_arm_state(self, stop: Reported | None, now: Instant) -> None:
        self._check(now)
        self._bridge.touch(now)
        self.bridge_stop = stop
        if stop:
            self._trip(stop)

    def on_stop(self, reason: Reason) -> None:
        """Disarms for a stop that was requested of the bridge, or that the robot's own motion caused."""
        self._arming.stop(reason)
        self._interrupt()

    def on_runaway(self, now: Instant) -> None:
        self._alarm.touch(now)
        self.on_stop(Stop.RUNAWAY)

    def on_page(self, present: bool, now: Instant) -> None:
        """Notes whether the page that started going home or a routine is there. Once heard, it must stay."""
        self._check(now)
        if not (self.homing or self.routine):
            return
        if present:
            self._page = Freshness(PAGE_SILENT_S)
            self._page.touch(now)
        else:
            self._trip(Stop.PAGE_GONE)

    def on_tool(self, here: Array) -> None:
        self.here = here
        if self.homing:
            self.homing.here = here
        if self.routine:
            self.routine.here = here
        elif self.teaching and not self.teaching.jumped:
            self.teaching.note_tool(here)
            if self.teaching.jumped:
                self._arming.explain(Stop.TEACHING_JUMPED)
                self._interrupt()
                self.teaching = self.teaching if self.teaching.steps else None

    def on_gesture(self, event: Event, stamp_s: float, now: Instant) -> Ignored | None:
        ignored = Ignored("the jog panel is driving") if self.jogging else self._veto.against(event, stamp_s, now)
        if not ignored and self.menu_open:
            ignored = Ignored("the menu is open")
        if self._wake.completed_by(replace(event, label=UNKNOWN) if ignored else event):
            return self._toggle_armed(now)
        if not ignored and self.settings.wake_gestures and not self.armed:
            ignored = Ignored("waiting for the wake sequence")
        if not ignored and self.band.direct and not self.routine:
            ignored = Ignored("the direct scheme has no modes")
        if not self._veto.part_of_a_hold(event):
            self.corrections.on_gesture(event, acts=not ignored and event.label != UNKNOWN)
        if event.label == UNKNOWN:
            return None
        if ignored:
            return ignored
        if self.routine:
            return self.routine.on_gesture(event.label)
        self.modes.apply(event.label)
        return None

    def correct(self, meant: str, now: Instant) -> tuple[str, EmgBlock]:
        """Undoes the last gesture, and does what `meant` would have. Returns the label to learn, and the burst."""
        self._require_released(now, "correcting a gesture")
        return self.corrections.correct(meant, self.band.gestures, changes_mode=not self.band.direct)

    def _toggle_armed(self, now: Instant) -> Ignored | None:
        self.modes.start_afresh()  # The sequence itself has toggled them.
        if self.armed:
            self.disarm()
        elif problem := self._problem(now) or self._wrong_level:
            return Ignored(explain(problem.word))
        else:  # A gesture that was just recognised ended in a release.
            self._arm_afresh()
        return None

    def use_profile(self, profile: Profile) -> None:
        self.disarm()
        self.band.use_profile(profile)
        self.corrections.forget()

    def use_settings(self, settings: MapperSettings) -> None:
        """Disarms and takes new settings. Only a person's own settings and the speeds may differ from the present."""
        self.disarm()
        jogging, settings = self.jogging, settings.in_force()
        self.band.use_settings(settings)
        self._fit(settings)
        self.assist.use_speeds(settings)
        self.driver = self.jog if jogging else self._armband

    def use_scheme(self, name: str) -> None:
        if name not in (schemes := self.settings.spec("scheme").choices):
            raise no_such("scheme", name, schemes, list_all=True)
        if name == "direct" and self.band.switch:
            raise InputError("the direct scheme needs postures of the hand, and the clutch is a switch")
        if self.band.direct != (name == "direct"):
            self.disarm()
            self.band.use_scheme(name == "direct")
            self.modes.start_afresh()
            self.driver = self.jog if self.jogging else self._armband

    def use_assist(self, on: bool, now: Instant) -> None:
        if on:
            self._require_released(now, "turning assist on")
        self.assist.on = on
        self.assist.start_afresh()

    def use_source(self, name: str) -> None:
        sources: dict[str, Driver] = {"armband": self._armband, "jog": self.jog}
        if name not in sources:
            raise no_such("source", name, sources, list_all=True)
        if self.jogging != (name == "jog"):
            self.disarm()
            self.driver, self.menu_open = sources[name], False

    def use_mode(self, name: str, now: Instant) -> None:
        self._require_released(now, "changing mode")
        self.modes.choose(name)

    def _require_released(self, now: Instant, doing: str) -> None:
        if self.armed and not self.driver.released(now):
            raise InputError(f"let go, or finish the routine, before {doing}")

    def calibrate_direction(self, now: Instant) -> str:
        if self.armed:
            raise InputError("disarm before calibrating")
        return self.band.calibrate(now)

    def _tool(self) -> Array:
        if self.here is None:
            raise InputError("the robot has not said where its tool is")
        return self.here

    def go_home(self, home: Array, now: Instant) -> None:
        self._check(now)
        band = None if self.jogging else self.band
        if not self.armed:
            raise InputError(explain((self._problem(now) or Stop.DISARMED).word))
        holding = band.hand.held is not None if band else not self.jog.released(now)
        if holding:
            raise InputError(explain(Stop.NEEDS_RELEASE.word))
        self.homing = HomeDriver(home, self._tool(), self.driver, band, self.modes)
        self.menu_open = False

    def _start_of_routine(self) -> Array:
        if self.routine or self.teaching:
            raise InputError(f"a routine is being {'run' if self.routine else 'taught'}; finish or cancel it first")
        return self._tool()

    def teach_routine(self) -> None:
        self.teaching, self.last_run = Teaching(self._start_of_routine()), None

    def run_routine(self, name: str, routine: Routine) -> None:
        if self.jogging or not self.armed:
            raise InputError("a routine is run by gestures: choose the armband and arm first")
        here = self._start_of_routine()
        if routine.frame != self.settings.base_frame:
            raise InputError(f"{name} was taught in the frame {routine.frame}, not {self.settings.base_frame}")
        self.driver = self.last_run = RoutineDriver(name, routine, here, self.band, self.modes, self.settings.menu)
        self.homing = None

    def cancel_routine(self) -> None:
        """Ends teaching or a routine. If a routine was running it disarms, so that a held squeeze does not drive."""
        self.teaching, self.interruptions = None, self.interruptions + 1
        if self.routine:
            self.disarm()
