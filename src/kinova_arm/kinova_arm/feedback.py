"""What the driver says about the robot, and whether it can be trusted just now."""

import math
from collections.abc import Sequence

import numpy as np

from kinova_arm.joint_states import Angles, JointStates
from kinova_arm.kinematics import Chain, Posture
from kinova_arm.models import GRIPPER_CLOSED
from kinova_arm.settings import BridgeSettings
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

FAULT_TIMEOUT_S = 0.5


class RobotFeedback:
    def __init__(self, settings: BridgeSettings, chain: Chain) -> None:
        self._chain, self._gripper_joint = chain, settings.joint_prefix + settings.hand.joint
        self.joints = JointStates(settings, settings.timeout_s)
        self._faults = Freshness(FAULT_TIMEOUT_S, grace_s=0.0)
        self._posture: tuple[Angles, Posture] | None = None
        self._faulted = False
        # From 0, open, to 1; None until the gripper's joint has been seen.
        self.gripper: float | None = None
        # For good, once any joint state has come from anything but the simulator.
        self.real = False

    def on_joints(
        self, names: Sequence[str], positions: Sequence[float], stamp_s: float, simulated: bool, now: Instant
    ) -> None:
        self.real |= not simulated
        believed = self.joints.take(joints := dict(zip(names, positions, strict=False)), stamp_s, now)
        if believed and math.isfinite(opening := joints.get(self._gripper_joint, math.nan)):
            self.gripper = min(max(opening / GRIPPER_CLOSED, 0.0), 1.0)

    def on_fault(self, faulted: bool, now: Instant) -> None:
        self._faults.touch(now)
        self._faulted = faulted

    @property
    def reports_faults(self) -> bool:
        """Kinova starts its fault controller only with the internal gripper bus."""
        return self._faults.ever_heard

    @property
    def posture(self) -> Posture:
        angles = self.joints.angles
        if not self._posture or self._posture[0] != angles:
            self._posture = angles, self._chain.posture(np.array(angles))
        return self._posture[1]

    def problem(self, now: Instant) -> Stop | None:
        if self._faulted:
            return Stop.ROBOT_FAULT
        if problem := self.joints.problem(now):
            return problem
        return self._faults.problem(now, Stop.FAULT_STATE_SILENT) if self.reports_faults else None
