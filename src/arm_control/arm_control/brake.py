"""What is done when zeros may not stop the arm: a switch of controllers, and if it moves even then, an alarm.

The bridge and the watchdog each have a brake, so that either works without the other.
"""

import math

from arm_control.controllers import Controllers, Switch
from arm_control.joint_states import STILL_S, JointStates
from teleop_common.stops import Stop
from teleop_common.timing import Instant

# A switch of controllers blocks all twists for 200 ms, so zeros get this long to reach the arm before it.
ZEROS_FIRST_S = 0.1
# An arm that moves this long after the switch was due is running away.
ALARM_AFTER_S = 0.6
# The brake stays on until the arm has not been seen to move for this long.
RELEASE_S = 1.0


class Brake:
    def __init__(self, joints: JointStates, controllers: Controllers) -> None:
        self._joints, self._controllers = joints, controllers
        # Why the brake is on; None while it is off.
        self.cause: Stop | None = None
        # Whether we are responsible for the arm's motion: while we control it, and afterwards until it stands.
        self.answerable = False
        self._due_s = math.inf
        self._request: Switch | None = None
        self._taken_over = False

    def apply(self, cause: Stop, zeros_since_s: float, now: Instant) -> None:
        """Puts the brake on. The caller must send only zeros from `zeros_since_s` until the brake is off again."""
        if self.answerable and not self.cause:
            self.cause, self._due_s, self._request = cause, max(zeros_since_s + ZEROS_FIRST_S, now.steady_s), None
            self._taken_over = False

    def take_over(self, cause: Stop, now: Instant) -> None:
        """Continues the braking of a node that was lost, and that may already have switched controllers."""
        if not self.cause:
            self.cause, self._due_s, self._request, self._taken_over = cause, now.steady_s, None, True

    @property
    def _switched(self) -> bool:
        return self._request is not None and self._controllers.switched is self._request

    @property
    def alarm(self) -> bool:
        return self.cause is not None and self._joints.moved_s > self._due_s + ALARM_AFTER_S

    def step(self, in_charge: bool, now: Instant) -> Switch | None:
        """`in_charge` is whether our commands are what moves the arm. Returns the switch that is due, if any."""
        controllers = self._controllers
        self.answerable = in_charge or (self.answerable and not (controllers.taken or self._joints.standing(now)))
        if not self.cause or now.steady_s < self._due_s or controllers.switching:
            return None
        # Another program had already taken the arm when the brake went on, so the motion was that program's.
        theirs = controllers.taken and not (self._switched or self._taken_over or self.alarm)
        if theirs or now.steady_s - max(self._due_s, self._joints.moved_s) > RELEASE_S:
            self.cause, self.answerable = None, in_charge
        elif not self._switched:
            self._request = controllers.stop_arm()
            return self._request
        return None

    def done(self, now: Instant) -> bool:
        """Whether a node may end: the arm stands, or is another controller's, or its driver has gone."""
        controllers, joints = self._controllers, self._joints
        if controllers.switching or (self.cause and now.steady_s - joints.moved_s < STILL_S):
            return False
        gone = joints.problem(now) is Stop.JOINT_STATES_STALE and (self._switched or not controllers.listing)
        return gone or joints.standing(now) or not self.answerable
