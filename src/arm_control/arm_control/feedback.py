"""What the driver says about the robot, and whether it can be trusted just now."""

import math
from collections.abc import Mapping

import numpy as np

from arm_control.joint_states import Angles, JointStates
from arm_control.kinematics import Posture, posture_of
from arm_control.settings import BridgeSettings
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

FAULT_TIMEOUT_S = 0.5


class RobotFeedback:
    def __init__(self, settings: BridgeSettings) -> None:
        self._arm, self._gripper_joint = settings.arm, settings.gripper_joint
        self.joints = JointStates(settings, settings.timeout_s)
        self._faults = Freshness(FAULT_TIMEOUT_S, grace_s=0.0)
        self._posture: tuple[Angles, Posture] | None = None
        self.faulted = False
        # From 0, open, to 1; None until the gripper's joint has been seen.
        self.gripper: float | None = None
        # Becomes True, and stays so, once any joint state has come from a source other than the simulator.
        self.real = False

    def on_joints(self, joints: Mapping[str, float], stamp_s: float, simulated: bool, now: Instant) -> None:
        """`joints` is one message's positions by name."""
        self.real |= not simulated
        believed, position = self.joints.take(joints, stamp_s, now), joints.get(self._gripper_joint, math.nan)
        if believed and self._arm.gripper and math.isfinite(position):
            self.gripper = self._arm.gripper.closure_at(position)

    def on_fault(self, faulted: bool, now: Instant) -> None:
        self._faults.touch(now)
        self.faulted = faulted

    @property
    def reports_faults(self) -> bool:
        """Whether the driver has ever published its fault state. Not every driver does."""
        return self._faults.ever_heard

    @property
    def posture(self) -> Posture:
        angles = self.joints.angles
        if not self._posture or self._posture[0] != angles:
            self._posture = angles, posture_of(self._arm, np.array(angles))
        return self._posture[1]

    def problem(self, now: Instant) -> Stop | None:
        if self.faulted:
            return Stop.ROBOT_FAULT
        if problem := self.joints.problem(now):
            return problem
        return self._faults.problem(now, Stop.FAULT_STATE_SILENT) if self.reports_faults else None
