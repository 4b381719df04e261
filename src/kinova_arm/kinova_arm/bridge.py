"""Deciding what the robot is told. Any doubt gives a zero twist, which lasts until the operator re-arms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kinova_arm.body import Body
from kinova_arm.brake import Brake
from kinova_arm.controllers import Controllers, Switch
from kinova_arm.feedback import RobotFeedback
from kinova_arm.guard import Guard
from kinova_arm.guard.clearance import Clearance
from kinova_arm.joint_states import STILL_S
from kinova_arm.limits import Limiter
from kinova_arm.motion_watch import MotionWatch
from kinova_arm.settings import BridgeSettings
from kinova_arm.solids import obstacles_from
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import ClockWatch, Freshness, Instant, hold_after_s

# The gripper takes only positions. Its goal stays this near the fingers, so they go no further after a stop.
GRIPPER_LEAD = 0.12
# By output, the longest from sending a twist until the joint states begin to show it. The driver's loop takes up
# to 65 ms, and its report 25 more. Servo adds its own loop, a filter and a trajectory controller.
DELAYS_S = {"kortex": 0.09, "servo": 0.3}


@dataclass(frozen=True, eq=False)
class Output:
    # SI, in the base frame.
    twist: Array
    # From 0, open, to 1; None to leave the gripper as it is.
    gripper_goal: float | None = None
    stop: Stop | None = None
    limit: str = ""
    # To be sent to the controller manager.
    switch: Switch | None = None


class Bridge:
    def __init__(self, settings: BridgeSettings, guard: Callable[[Clearance], Guard] = Guard) -> None:
        self._settings = settings
        self._body = Body(settings.model, settings.hand)
        chain, self._guard = self._body.chain, guard(Clearance(self._body, settings.surroundings))
        self._in_other_scene = self._scene_refused = False
        # The tool's pose at the arm's home.
        self.home = chain.posture(np.array(settings.model.home)).tool
        self.robot = RobotFeedback(settings, chain)
        self.controllers = Controllers(settings, settings.gripper_controller or settings.hand.controller)
        self._servo = self.in_control = settings.output == "servo"
        # Servo itself drives the trajectory controller, so its brake knows of no controller and only raises the alarm.
        self.brake = Brake(self.robot.joints, Controllers(settings) if self._servo else self.controllers)
        self._motion, self._watched_s = MotionWatch(DELAYS_S[settings.output], settings.arm_lag_s), -math.inf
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
        self._commanded_at_s = -math.inf
        self._live = self._invalid = self._watchdog_holding = self._handing_back = False
        self.armed = False

    def on_teleop_state(self, armed: bool, live: bool, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self._states.admit(stamp_s, now):
            self.armed, self._live = armed, live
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
        self._watchdog_holding = holding
        if holding:
            self.stop(Stop.STALLED)

    def on_scene(self, obstacles: str, now: Instant) -> None:
        """The simulator's new ones take the place of the parameter's. Nothing can do that beside a real arm.

        If they cannot be taken this raises InputError, and the arm stands until some can.
        """
        if self.robot.real:
            return
        if self.armed:
            self.stop(Stop.STOP_REQUESTED)
        self.robot.joints.excuse_jump(now)
        self._in_other_scene = self._scene_refused = True
        self._guard = Guard(Clearance(self._body, obstacles_from(obstacles)))
        self._limiter, self._scene_refused = Limiter(self._settings, self._body.chain, self._guard), False

    def stop(self, reason: Stop) -> None:
        """While armed, the first cause is kept, since later ones only follow from it."""
        if self._latched is not Stop.SHUTDOWN:
            self._latched = (self._latched or reason) if self.armed and reason is not Stop.SHUTDOWN else reason

    def hand_back(self) -> None:
        """Gives the arm to the trajectory controller as soon as it stands."""
        if self.armed:
            raise InputError("disarm before handing the arm back")
        self._handing_back = True

    def after_fault_reset(self) -> None:
        """Reset in twist mode, the arm idles in a state that the driver reports as a fault. Handing back ends that."""
        self._handing_back = True

    def may_end(self, now: Instant) -> bool:
        """After a stop for shutting down."""
        unseen = self.robot.joints.problem(now) is not None
        return self.brake.done(now) and (unseen or not self.controllers.owed_back)

    def _problem(self, now: Instant) -> Stop | None:
        stop = (
            self.robot.problem(now)
            or self.brake.cause
            or self._watchdog.problem(now, Stop.WATCHDOG_SILENT)
            or self._states.problem(now, Stop.MAPPER_SILENT)
            or self._twists.problem(now, Stop.INVALID_INPUT if self._invalid else Stop.MAPPER_SILENT)
        )
        if self._in_other_scene and self.robot.real:
            return Stop.WRONG_ROBOT
        if stop:
            return stop
        if self._watchdog_holding:
            return Stop.STALLED
        if self._scene_refused:
            return Stop.OBSTACLES_REFUSED
        if not (self._servo or self.controllers.twist_loaded):
            return Stop.NO_CONTROLLER
        if not (self._servo or self.controllers.settled):
            return Stop.CONTROLLERS_STARTING
        return Stop.REPLAY_REFUSED if self.robot.real and not (self._live or self._settings.allow_replay) else None

    def _check(self, now: Instant) -> Stop | None:
        """Also run before a command is taken, so that it cannot hide the silence before it."""
        if problem := self._problem(now):
            self.stop(problem)
        return problem

    def step(self, now: Instant) -> Output:
        elapsed_s, hiccup = self._clock.step(now)
        if hiccup:
            self.stop(hiccup)
        if not self._servo:
            if self.in_control and not self.controllers.twist_active and self.armed:
                self.stop(Stop.NO_CONTROLLER)  # Someone else has taken the arm; do not take it back.
            self.in_control = self.controllers.twist_active
        self._watch_motion(now)
        braking = self.brake.step(self.armed if self._servo else self.in_control, now)
        output = self._command(self._reason(now), elapsed_s, now)
        self._motion.told(output.twist, now.steady_s)
        if output.twist.any():
            self._commanded_at_s = now.steady_s
        return replace(output, switch=braking or self._switch(self.armed and not output.stop, now))

    def foresee(self, now: Instant) -> None:
        """Between steps, after a joint state, so that the next command need not wait for the geometry."""
        self._watch_motion(now)
        self._limiter.foresee(self.robot.posture, self.robot.gripper or 0.0)

    def _watch_motion(self, now: Instant) -> None:
        """Puts the brake on if the arm has not moved as told, or if there is no telling whether it has."""
        joints, doubt = self.robot.joints, self.robot.joints.problem(now)
        if doubt or joints.excused(now) or not self.brake.answerable:
            self._motion.start_afresh()
        elif joints.measured_s != self._watched_s:
            self._watched_s, doubt = joints.measured_s, self._motion.saw(self.robot.posture.tool, joints.measured_s)
        if doubt:
            self.brake.apply(doubt, self._commanded_at_s, now)

    def _reason(self, now: Instant) -> Stop | None:
        """Why the arm must stand, if it must."""
        problem = self._check(now)
        if self.brake.alarm:
            return Stop.RUNAWAY
        return self._latched if self._latched is Stop.SHUTDOWN else problem or self._latched

    def _command(self, stop: Stop | None, elapsed_s: float, now: Instant) -> Output:
        if stop or not (self.armed and self.in_control):
            self._limiter.halt()
            self._wanted, self._gripper_rate = np.zeros(6), 0.0
            return Output(np.zeros(6), stop=stop)
        paused = self._twists.paused(now) or self._watchdog.paused(now) or self._states.stale(now)
        if paused or self.controllers.switching or not self.robot.joints.seen(now) or elapsed_s > self._hold_s:
            self._limiter.halt()  # After a pause of its own too, since the watchdog has been sending zeros.
            return Output(np.zeros(6))
        twist, limit = self._limiter.apply(self._wanted, self.robot.posture, self.robot.gripper or 0.0, elapsed_s)
        gripper_goal, near = self._move_gripper(elapsed_s, now)
        return Output(twist, gripper_goal, limit=limit or near)

    def _switch(self, driving: bool, now: Instant) -> Switch | None:
        """Only while the arm stands. A motion may be too young or too slow to show, and a switch blocks its zero."""
        self._handing_back &= self.controllers.twist_active and not driving
        if self._servo or not self.robot.joints.standing(now) or now.steady_s - self._commanded_at_s < STILL_S:
            return None
        if driving:
            return self.controllers.take_arm()
        leaving = self._latched is Stop.SHUTDOWN and self.controllers.owed_back
        return self.controllers.hand_back() if self._handing_back or leaving else None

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
