"""What the driver says about the robot, and whether it can be trusted just now."""

import math
from collections.abc import Sequence
from operator import sub

import numpy as np

from kinova_arm.kinematics import Chain, Posture
from kinova_arm.models import GRIPPER_CLOSED
from kinova_arm.settings import BridgeSettings
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

STILL_S = 0.2
STILL_RAD = 0.002
FAULT_TIMEOUT_S = 0.5


class RobotFeedback:
    def __init__(self, settings: BridgeSettings, chain: Chain) -> None:
        self._chain, self._names = chain, settings.joint_names
        self._gripper_joint = settings.joint_prefix + settings.hand.joint
        self._one_joint_more = f"{settings.joint_prefix}joint_{len(self._names) + 1}"
        self._joints = Freshness(settings.timeout_s)
        self._faults = Freshness(FAULT_TIMEOUT_S, grace_s=0.0)
        self._angles = [0.0] * len(self._names)
        self._posture: Posture | None = None
        self._rest_angles, self._moved_at_s = self._angles, math.inf
        self._flaw: Stop | None = None
        self._faulted = False
        # From 0, open, to 1; None until the gripper's joint has been seen.
        self.gripper: float | None = None
        # For good, once any joint state has come from anything but the simulator.
        self.real = False

    def on_joints(
        self, names: Sequence[str], positions: Sequence[float], stamp_s: float, simulated: bool, now: Instant
    ) -> None:
        self.real |= not simulated
        joints = dict(zip(names, positions, strict=False))
        if math.isfinite(opening := joints.get(self._gripper_joint, math.nan)):
            self.gripper = min(max(opening / GRIPPER_CLOSED, 0.0), 1.0)
        if self._names[0] not in joints:
            return  # Another robot's, or a gripper's own.
        angles = [joints[name] for name in self._names if name in joints]
        if self._one_joint_more in joints or len(angles) < len(self._names):
            self._flaw = Stop.WRONG_ROBOT
        elif not all(map(math.isfinite, angles)):
            self._flaw = Stop.INVALID_INPUT
        else:
            self._take(angles, stamp_s, now)

    def _take(self, angles: list[float], stamp_s: float, now: Instant) -> None:
        unseen = self.stale(now)
        if self._joints.admit(stamp_s, now):
            self._angles, self._posture, self._flaw = angles, None, None
            turns = map(sub, angles, self._rest_angles)
            if unseen or any(abs(math.remainder(turn, math.tau)) > STILL_RAD for turn in turns):
                self._rest_angles, self._moved_at_s = angles, now.steady_s

    def on_fault(self, faulted: bool, now: Instant) -> None:
        self._faults.touch(now)
        self._faulted = faulted

    @property
    def heard(self) -> bool:
        return self._joints.ever_heard

    @property
    def reports_faults(self) -> bool:
        """Kinova starts its fault controller only with the internal gripper bus."""
        return self._faults.ever_heard

    @property
    def posture(self) -> Posture:
        self._posture = self._posture or self._chain.posture(np.array(self._angles))
        return self._posture

    def stale(self, now: Instant) -> bool:
        return self._joints.stale(now)

    def still(self, now: Instant) -> bool:
        return not self.stale(now) and now.steady_s - self._moved_at_s >= STILL_S

    def problem(self, now: Instant) -> Stop | None:
        if self._flaw or self._faulted:
            return self._flaw or Stop.ROBOT_FAULT
        if stale := self._joints.problem(now, Stop.JOINT_STATES_STALE):
            return stale if stale is Stop.CLOCK_JUMP else Stop.JOINT_STATES_STALE
        return self._faults.problem(now, Stop.FAULT_STATE_SILENT) if self.reports_faults else None
