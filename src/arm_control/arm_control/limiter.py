"""Turns a command into the motion that the limits allow."""

from typing import Any

import numpy as np

from arm_control.clearance import Clearance
from arm_control.drivers import Driver, Motion
from arm_control.kinematics import Posture
from arm_control.limits import Binding, Limit, Situation
from arm_control.limits.elbow import Elbow
from arm_control.limits.guard import Guard
from arm_control.limits.joint_range import JointRange
from arm_control.limits.joint_speed import JointSpeed
from arm_control.limits.singularity import Singularity
from arm_control.limits.speed import ramps
from arm_control.limits.tipping import must_tip, tipping_inverse
from arm_control.limits.workspace import Workspace
from arm_control.settings import BridgeSettings
from arm_control.solver import Solver
from teleop_common.poses import norm
from teleop_common.signals import Array

# A smaller change, in radians or as a share of the gripper's stroke, counts as no motion. The limits' stand-off
# distances cover the error that this causes.
UNMOVED = 3e-4


class Limiter:
    def __init__(
        self, settings: BridgeSettings, driver: Driver[Any], clearance: Clearance, guard: type[Guard] = Guard
    ) -> None:
        arm, latency_s = settings.arm, driver.latency_s + settings.arm_lag_s
        self._held_s = 0.0 if driver.moves_joints else latency_s
        self._elbow = Elbow(len(arm.joints)) if len(arm.joints) > 6 and not driver.moves_joints else None
        self._ramps = ramps(settings)
        self.guard = guard(clearance, latency_s, elbow_unknown=self._elbow is not None)
        self._limits: list[Limit] = [
            Workspace(*settings.box, latency_s),
            JointRange(arm, settings.joint_margin, latency_s),
            JointSpeed(arm),
            Singularity(latency_s),
            self.guard,
        ]
        self._solver: Solver | None = None
        self._tips = False
        self._last_rates = self._last_swing = np.zeros(len(arm.joints))

    def halt(self) -> None:
        self._last_rates = self._last_swing = np.zeros_like(self._last_rates)
        for ramp in self._ramps:
            ramp.halt()

    def guard_by(self, clearance: Clearance) -> None:
        """Gives the guard a new set of obstacles. This may be called while the arm is moving."""
        self.guard.clearance, self._solver = clearance, None

    def _solver_at(self, posture: Posture, closure: float, tips: bool) -> Solver:
        """Returns a solver with every limit's inequalities. The last one is reused if the arm has not moved."""
        if self._solver and tips == self._tips:
            seen = self._solver.situation
            if max(abs(closure - seen.closure), norm(posture.angles - seen.posture.angles)) < UNMOVED:
                return self._solver
        self._tips = tips
        situation = Situation(posture, closure, self._rates_of_twist(posture), self._last_rates, self._held_s)
        inequalities = [each for limit in self._limits for each in limit.inequalities(situation)]
        self._solver = Solver(situation, inequalities)
        return self._solver

    def _rates_of_twist(self, posture: Posture) -> Array:
        if self._elbow:
            return self._elbow.rates_of_twist(posture)
        return tipping_inverse(posture) if self._tips else posture.inverse

    def apply(
        self, command: Array, posture: Posture, closure: float, elapsed_s: float
    ) -> tuple[Motion, Binding | None]:
        """`command` is the tool's twist. Also returns the limit that cut it short or tipped the tool, if one did."""
        linear, angular = self._ramps
        parts = linear.follow(command[:3], elapsed_s), angular.follow(command[3:], elapsed_s)
        ramped, wanted = map(np.concatenate, zip(*parts, strict=True))
        tips = must_tip(posture, wanted[:3])
        solver = self._solver_at(posture, closure, tips)
        motion, binding = solver.solve(ramped, wanted, self._last_swing)
        linear.sent_speed, angular.sent_speed = norm(motion.twist[:3]), norm(motion.twist[3:])
        self._last_rates = motion.rates
        self._last_swing = motion.rates - solver.situation.rates_of_twist.dot(motion.twist)
        if len(motion.rates) < 6:  # Such an arm does not turn just as it is asked to.
            motion = Motion(posture.jacobian @ motion.rates, motion.rates)
        if tips:
            return motion, binding or Binding("singularity")
        too_fast = linear.exceeded_by(command[:3]) or angular.exceeded_by(command[3:])
        return motion, binding or (Binding("speed") if too_fast else None)
