"""Decides what the robot is told. Any doubt stops the arm until the operator arms it again."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arm_control.brake import Brake
from arm_control.clearance.load import load_of
from arm_control.controllers import Switch
from arm_control.drivers import Motion
from arm_control.feedback import RobotFeedback
from arm_control.joint_states import STILL_S
from arm_control.kinematics import posture_of
from arm_control.limiter import Limiter
from arm_control.limits import Binding
from arm_control.limits.guard import Guard
from arm_control.motion_watch import MotionWatch
from arm_control.settings import BridgeSettings
from arm_control.solids import Solid, obstacles_from
from arm_control.surroundings import Surroundings
from teleop_common.errors import InputError
from teleop_common.poses import norm
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import ClockWatch, Freshness, Instant, hold_after_s

# The gripper takes only position goals. Its goal leads the fingers by at most this share of the stroke, which bounds
# how far they move after a stop.
GRIPPER_LEAD = 0.12


@dataclass(frozen=True, eq=False)
class Output:
    # What the tool is to do: SI, in the base frame.
    twist: Array
    # The joint rates that produce this twist; None if the arm is to stand.
    rates: Array | None
    # The same motion as a command in the driver's own format; None to send nothing.
    command: Any
    # From 0, open, to 1; None to leave the gripper as it is.
    gripper_goal: float | None
    stop: Stop | None
    limit: Binding | None
    # A switch of controllers to request from the controller manager, if one is needed.
    switch: Switch | None


class Bridge:
    def __init__(self, settings: BridgeSettings, guard: type[Guard] = Guard) -> None:
        self._settings, arm = settings, settings.arm
        self._in_other_scene = self._scene_refused = False
        # The tool's pose at the arm's home.
        self.home = posture_of(arm, arm.home).tool
        self.robot, self.driver = RobotFeedback(settings), settings.make_driver()
        self.controllers = self.driver.controllers
        self.in_control = self.controllers.in_control(armed=False)
        self.brake = Brake(self.robot.joints, self.controllers)
        self._motion, self._watched_s = MotionWatch(self.driver.latency_s, settings.arm_lag_s), -math.inf
        self.surroundings = Surroundings(arm, settings.surroundings)
        self._limiter = Limiter(settings, self.driver, self.surroundings.clearance(), guard)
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
        self._live = self._invalid = self._watchdog_holding = self._handing_back = self._unsettled = False
        self.armed = False

    def on_teleop_state(self, armed: bool, live: bool, stamp_s: float, now: Instant) -> None:
        self._check(now)
        if self._states.admit(stamp_s, now):
            self.armed, self._live = armed, live
            if not armed and not self._problem(now) and self._latched is not Stop.SHUTDOWN:
                self._latched = None

    def on_twist(self, twist: Array, frame: str, stamp_s: float, now: Instant) -> None:
        self._check(now)
        self._invalid = frame != self._settings.base_frame or not norm(twist) < 1e6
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
        """Replaces the configured obstacles with those of the simulator's new scene. A real arm ignores this.

        If the obstacles are invalid this raises InputError, and the arm stands until valid ones arrive.
        """
        if self.robot.real:
            return
        if self.armed:
            self.stop(Stop.STOP_REQUESTED)
        self.robot.joints.excuse_jump(now)
        self._in_other_scene = self._scene_refused = True
        self.surroundings.described = obstacles_from(obstacles)
        self._limiter = Limiter(self._settings, self.driver, self.surroundings.clearance())
        self._scene_refused = False

    def add_obstacle(self, solid: Solid) -> bool:
        """Returns whether it is new. Raises InputError if the guard has no room for it."""
        if new := self.surroundings.add(solid):
            self._limiter.guard_by(self.surroundings.clearance())
        return new

    def hold(self, solid: Solid, in_tool_frame: bool) -> None:
        """Guards a held object until the gripper opens. Raises InputError if no gripper could hold it."""
        posture = self.robot.posture
        placed = replace(solid, pose=posture.tool @ solid.pose) if in_tool_frame else solid
        self.surroundings.hold(load_of(placed, posture))
        self._limiter.guard_by(self.surroundings.clearance())

    def stop(self, reason: Stop) -> None:
        """Latches a stop. While armed, the first reason is kept, since later ones are only its consequences."""
        if self._latched is not Stop.SHUTDOWN:
            self._latched = (self._latched or reason) if self.armed and reason is not Stop.SHUTDOWN else reason

    def hand_back(self) -> None:
        """Gives the arm back to the controller that it was taken from, as soon as it stands."""
        if self.armed:
            raise InputError("disarm before handing the arm back")
        self._handing_back = True

    def hand_back_when_stopped(self) -> None:
        """Works like `hand_back`, but just after a stop, when the mapper may still report that it is armed."""
        self._handing_back = True

    def may_end(self, now: Instant) -> bool:
        """Whether the node may exit, once the arm has been told to stop for shutdown."""
        unseen = self.robot.joints.problem(now) is not None
        return self.brake.done(now) and (unseen or not (self.controllers.owed_back or self._unsettled))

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
        if problem := self.controllers.problem():
            return problem
        return Stop.REPLAY_REFUSED if self.robot.real and not (self._live or self._settings.allow_replay) else None

    def _check(self, now: Instant) -> Stop | None:
        """Latches any problem. It also runs before input is accepted, so that new input cannot hide a silence."""
        if problem := self._problem(now):
            self.stop(problem)
        return problem

    def step(self, now: Instant) -> Output:
        elapsed_s, hiccup = self._clock.step(now)
        if hiccup:
            self.stop(hiccup)
        was_in_control, self.in_control = self.in_control, self.controllers.in_control(self.armed)
        if was_in_control and self.armed and not self.in_control:
            self.stop(Stop.NO_CONTROLLER)  # Someone else has taken the arm; do not take it back.
        self._watch_motion(now)
        braking = self.brake.step(self.in_control and (self.armed or self.controllers.exclusive), now)
        stop = self._reason(now)
        if stop or not (self.armed and self.in_control):
            self._wanted, self._gripper_rate = np.zeros(6), 0.0
        if self.surroundings.load:
            self._note_letting_go()
        motion = limit = gripper_goal = near = None
        if not self._paused(elapsed_s, now):
            motion, limit = self._limited(elapsed_s, now)
            gripper_goal, near = self._move_gripper(elapsed_s, now)
        if not motion:
            self._limiter.halt()
        elif not norm(motion.rates):
            motion = None
        twist, command = self._tell_driver(motion, now)
        switch = braking or self._switch(self.armed and not stop, now)
        return Output(twist, motion.rates if motion else None, command, gripper_goal, stop, limit or near, switch)

    def _note_letting_go(self) -> None:
        if self.robot.gripper is not None and self.surroundings.let_go_if_opened(self.robot.gripper):
            self._limiter.guard_by(self.surroundings.clearance())

    def unless_late(self, output: Output, began: Instant, now: Instant) -> Output:
        """Returns the output to send. If this process was paused during the step, the stale motion is dropped."""
        if now.steady_s - began.steady_s < self._hold_s:
            return output
        if output.twist.any():
            self.driver.let_go()
            output = replace(output, twist=np.zeros(6), rates=None, command=self.driver.stand(now))
        return replace(output, gripper_goal=None)

    def _watch_motion(self, now: Instant) -> None:
        """Applies the brake if the arm has not moved as commanded, or if its joint states cannot be trusted."""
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

    def _paused(self, elapsed_s: float, now: Instant) -> bool:
        """Whether to hold the arm still without disarming, as after a short silence or a pause of this process."""
        silence = self._twists.paused(now) or self._watchdog.paused(now) or self._states.stale(now)
        return (
            silence or bool(self.controllers.switching) or not self.robot.joints.seen(now) or elapsed_s > self._hold_s
        )

    def _limited(self, elapsed_s: float, now: Instant) -> tuple[Motion | None, Binding | None]:
        if not norm(self._wanted):
            return None, None
        posture = self.driver.posture(self.robot.posture, now)
        return self._limiter.apply(self._wanted, posture, self.robot.gripper or 0.0, elapsed_s)

    def _tell_driver(self, motion: Motion | None, now: Instant) -> tuple[Array, Any]:
        """The tool's twist, and the driver's command. Without a motion, the arm is to stand."""
        if motion:
            twist, command = motion.twist, self.driver.move(motion, self.robot.posture, now)
            self._commanded_at_s, self._unsettled = now.steady_s, True
        else:
            twist, command = np.zeros(6), self.driver.stand(now)
        if self._unsettled and self.at_rest(now) and not self.controllers.switching:
            settling, self._unsettled = self.driver.settle(self.robot.posture.angles, self.robot.faulted, now), False
            command = command if settling is None else settling
        if self._latched or not self.armed:
            self.driver.let_go()
        self._motion.told(twist, now.steady_s)
        return twist, command

    def at_rest(self, now: Instant) -> bool:
        """Whether the arm stands and has had no recent command. A new or slow motion may not be measurable yet."""
        return self.robot.joints.standing(now) and now.steady_s - self._commanded_at_s >= STILL_S

    def _switch(self, driving: bool, now: Instant) -> Switch | None:
        """Returns the switch of controllers that is due. It waits for rest, since a switch blocks zero twists."""
        self._handing_back &= self.in_control and not driving
        if not self.at_rest(now):
            return None
        if driving:
            return self.controllers.take_arm()
        leaving = self._latched is Stop.SHUTDOWN and self.controllers.owed_back
        return self.controllers.hand_back() if self._handing_back or leaving else None

    def _move_gripper(self, elapsed_s: float, now: Instant) -> tuple[float | None, Binding | None]:
        """Returns the gripper's new goal, if any, and the limit that holds the gripper back, if any."""
        position, last, rate = self.robot.gripper, self._gripper_goal, self._gripper_rate
        if position is None or not rate or self._rates.stale(now):
            return None, None
        # Check twice the lead ahead, since the fingers' position is reported late and they may go that far.
        ahead = min(max(position + math.copysign(2 * GRIPPER_LEAD, rate), 0.0), 1.0)
        if near := self._limiter.guard.holds_gripper(self.robot.posture, position, ahead):
            return None, near
        # The distance by which the goal leads the fingers sets the grip's force. So continue from the last goal, unless
        # something else has moved the fingers.
        leads = 0 < math.copysign(1, rate) * (last - position) < 2 * GRIPPER_LEAD
        goal = (last if leads else position) + rate * elapsed_s
        self._gripper_goal = min(max(goal, position - GRIPPER_LEAD, 0.0), position + GRIPPER_LEAD, 1.0)
        return self._gripper_goal, None
