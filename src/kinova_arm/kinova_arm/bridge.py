"""Deciding what the robot is told. Any doubt gives a zero twist, which lasts until the operator re-arms."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kinova_arm.body import Body
from kinova_arm.feedback import STILL_S, RobotFeedback
from kinova_arm.guard import Guard
from kinova_arm.guard.clearance import Clearance
from kinova_arm.limits import Limiter
from kinova_arm.settings import BridgeSettings
from kinova_arm.solids import Solid
from teleop_common.errors import InputError
from teleop_common.poses import capped, pose_error
from teleop_common.signals import Array
from teleop_common.stops import Stop, explain
from teleop_common.timing import ClockWatch, Freshness, Instant, hold_after_s

# The gripper takes only positions. Its goal stays this near the fingers, so they go no further after a stop.
GRIPPER_LEAD = 0.12
HOME_GAIN = 2.0  # Per second.
HOME_SPEEDS = (0.08, 0.3)
HOME_TOLERANCES = (0.002, 0.01)
HOME_BLOCKED_S = 2.0


@dataclass(frozen=True, eq=False)
class Output:
    # SI, in the base frame.
    twist: Array
    # From 0, open, to 1; None to leave the gripper as it is.
    gripper_goal: float | None = None
    stop: Stop | None = None
    limit: str = ""


class Bridge:
    def __init__(self, settings: BridgeSettings, guard: Callable[[Clearance], Guard] = Guard) -> None:
        self._settings = settings
        self._body = Body(settings.model, settings.hand)
        chain, self._guard = self._body.chain, guard(Clearance(self._body, settings.surroundings))
        self._in_other_scene = False
        self._home = chain.posture(np.array(settings.model.home)).tool
        self.robot = RobotFeedback(settings, chain)
        self._limiter = Limiter(settings, chain, self._guard)
        self._clock = ClockWatch(settings.timeout_s)
        self._states, self._twists, self._rates = (
            Freshness(settings.timeout_s, settings.max_clock_offset_s) for _ in range(3)
        )
        self._hold_s = hold_after_s(settings.timeout_s)
        self._watchdog = Freshness(settings.timeout_s)
        self._latched: Stop | None = Stop.MAPPER_SILENT
        self._wanted: Array = np.zeros(6)
        self._gripper_rate = 0.0
        self._gripper_goal = math.nan
        self._blocked_s, self._commanded_at_s = 0.0, -math.inf
        self._live = self._clutch_engaged = self._invalid = False
        self._controller_usable = self.in_control = settings.output == "servo"
        self.armed = self.going_home = False

    def on_teleop_state(self, armed: bool, live: bool, clutch_engaged: bool, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self._states.admit(stamp_s, now):
            self.armed, self._live, self._clutch_engaged = armed, live, clutch_engaged
            if not armed and not self._problem(now) and self._latched is not Stop.SHUTDOWN:
                self._latched = None

    def on_twist(self, twist: Array, frame: str, stamp_s: float, now: Instant) -> None:
        self._check(now)
        self._invalid = frame != self._settings.base_frame or not math.hypot(*twist.tolist()) < 1e6
        if self._invalid:
            self.stop(Stop.INVALID_INPUT)
        elif self._twists.admit(stamp_s, now):
            self._wanted = twist

    def on_gripper_rate(self, rate: float, stamp_s: float, now: Instant) -> None:
        if not math.isfinite(rate):
            self.stop(Stop.INVALID_INPUT)
        elif self._rates.admit(stamp_s, now):
            self._gripper_rate = rate

    def on_watchdog(self, holding: bool, now: Instant) -> None:
        self._watchdog.touch(now)
        if holding:
            self.stop(Stop.STALLED)

    def on_controller(self, usable: bool, active: bool) -> None:
        if self._settings.output == "kortex":
            if self.in_control and not active and self.armed:
                self.stop(Stop.NO_CONTROLLER)  # Someone else has taken the arm; do not take it back.
            self._controller_usable, self.in_control = usable, active

    def on_scene(self, obstacles: Sequence[Solid]) -> None:
        """The simulator's new ones take the place of the parameter's. Nothing can do that beside a real arm."""
        if self.robot.real or not self.robot.heard:
            return
        self._guard, self._in_other_scene = Guard(Clearance(self._body, obstacles)), True
        self._limiter = Limiter(self._settings, self._body.chain, self._guard)
        if self.armed:
            self.stop(Stop.STOP_REQUESTED)

    def stop(self, reason: Stop) -> None:
        """While armed, the first cause is kept, since later ones only follow from it."""
        if self._latched is not Stop.SHUTDOWN:
            self._latched = (self._latched or reason) if self.armed and reason is not Stop.SHUTDOWN else reason

    def go_home(self, now: Instant) -> None:
        """In a straight line, through the same limits and stops as any motion. Other motion cancels it."""
        if stop := self._problem(now) or self._latched or (None if self.armed else Stop.DISARMED):
            raise InputError(explain(stop.word))
        if self._clutch_engaged:
            raise InputError(explain(Stop.NEEDS_RELEASE.word))
        self.going_home, self._blocked_s = True, 0.0

    def _problem(self, now: Instant) -> Stop | None:
        stop = (
            self.robot.problem(now)
            or self._watchdog.problem(now, Stop.WATCHDOG_SILENT)
            or self._states.problem(now, Stop.MAPPER_SILENT)
            or self._twists.problem(now, Stop.INVALID_INPUT if self._invalid else Stop.MAPPER_SILENT)
        )
        if self._in_other_scene and self.robot.real:
            return Stop.WRONG_ROBOT
        if not stop and not self._controller_usable:
            return Stop.NO_CONTROLLER
        if not stop and self.robot.real and not (self._live or self._settings.allow_replay):
            return Stop.REPLAY_REFUSED
        return stop

    def _check(self, now: Instant) -> Stop | None:
        """Also run before a command is taken, so that it cannot hide the silence before it."""
        if problem := self._problem(now):
            self.stop(problem)
        return problem

    def step(self, now: Instant) -> Output:
        elapsed_s, hiccup = self._clock.step(now)
        if hiccup:
            self.stop(hiccup)
        problem = self._check(now)
        stop = self._latched if self._latched is Stop.SHUTDOWN else problem or self._latched
        if stop or not self.armed or self._clutch_engaged or any(self._wanted.tolist()):
            self.going_home = False
        if stop or not (self.armed and self.in_control):
            self._limiter.halt()
            self._wanted, self._gripper_rate = np.zeros(6), 0.0
            return Output(np.zeros(6), stop=stop)
        paused = self._twists.paused(now) or self._watchdog.paused(now) or self._states.stale(now)
        if paused or self.robot.stale(now) or elapsed_s > self._hold_s:
            self._limiter.halt()  # After a pause of its own too, since the watchdog has been sending zeros.
            return Output(np.zeros(6))
        wanted = self._towards_home() if self.going_home else self._wanted
        twist, limit = self._limiter.apply(wanted, self.robot.posture, self.robot.gripper or 0.0, elapsed_s)
        speed = math.hypot(*twist.tolist())
        self._blocked_s = self._blocked_s + elapsed_s if limit and speed < 1e-3 else 0.0
        self.going_home &= self._blocked_s < HOME_BLOCKED_S
        if speed:
            self._commanded_at_s = now.steady_s
        gripper_goal, near = self._move_gripper(elapsed_s, now)
        return Output(twist, gripper_goal, limit=limit or near)

    def foresee(self) -> None:
        """Between steps, after a joint state, so that the next command need not wait for the geometry."""
        self._limiter.foresee(self.robot.posture, self.robot.gripper or 0.0)

    def may_switch(self, now: Instant) -> bool:
        """A motion may be too young or too slow to show, and a switch blocks its zero."""
        return self.robot.still(now) and now.steady_s - self._commanded_at_s >= STILL_S

    def _towards_home(self) -> Array:
        parts = np.split(pose_error(self.robot.posture.tool, self._home), 2)
        self.going_home = any(math.hypot(*p) > near for p, near in zip(parts, HOME_TOLERANCES, strict=True))
        speeds = zip(parts, HOME_SPEEDS, strict=True)
        return self.going_home * np.concatenate([capped(HOME_GAIN * part, speed) for part, speed in speeds])

    def _move_gripper(self, elapsed_s: float, now: Instant) -> tuple[float | None, str]:
        """Its new goal, if it has one, and the name of the limit that holds it back, if one does."""
        position, last, rate = self.robot.gripper, self._gripper_goal, self._gripper_rate
        if position is None or not rate or self._rates.stale(now):
            return None, ""
        # Twice the lead, since the fingers are seen late and may go that much further.
        ahead = min(max(position + math.copysign(2 * GRIPPER_LEAD, rate), 0.0), 1.0)
        if near := self._guard.gripper_limit(ahead - position, self.robot.posture, position):
            return None, near
        # The last goal's lead is the grip's force, so go on from it, unless something else has moved the fingers.
        leads = 0 < math.copysign(1, rate) * (last - position) < 2 * GRIPPER_LEAD
        goal = (last if leads else position) + rate * elapsed_s
        self._gripper_goal = min(max(goal, position - GRIPPER_LEAD, 0.0), position + GRIPPER_LEAD, 1.0)
        return self._gripper_goal, ""
