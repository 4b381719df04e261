"""A Kinova arm behind kortex_driver, with the driver's dangerous habits. Kinematic only: no mass, no collisions.

The idle state and the pace of twist mode are inferred from the driver's source, not seen on an arm.
"""

import math
from collections.abc import Sequence

import numpy as np

from kinova_arm.kinematics import Chain, wrapped
from teleop_common.signals import Array
from teleop_simulation.arm.settings import SimulatorSettings

TWIST, TRAJECTORY = "twist_controller", "joint_trajectory_controller"
SWITCH_S = 0.2
# A cycle in twist mode takes from this much of its calls' usual time to this much.
JITTER = (0.7, 1.3)
FIRMWARE_JOINT_SPEED = 1.2
GRIPPER_SPEED = 1.0  # rad/s
GRIPPER_RANGE = 0.81
# Where the fingers meet the object, and how near the tool must be for that.
GRASP_POSITION = 0.45
GRASP_RADIUS = 0.03


class SimulatedArm:
    def __init__(self, settings: SimulatorSettings) -> None:
        self._chain = Chain(settings.model, settings.hand)
        self._limits = np.array([joint.limit for joint in settings.model.joints])
        self.posture = self._chain.posture(np.array(settings.model.home, dtype=float))
        self.rates: Array = np.zeros(len(self._limits))
        self.active = {TRAJECTORY}
        self.faulted = False
        # High-level servoing with no twist under way. The driver takes it for a fault, and so sends none.
        self._idle = False
        self._cycle_s = settings.call_s * (2 if settings.hand.joint else 1)
        self._until_cycle_s, self._random = 0.0, np.random.default_rng(0)
        # What the controller holds, and what last reached the arm. Neither ever times out.
        self._stored: Array = np.zeros(6)
        self._written: Array = np.zeros(6)
        self._blocked_s = 0.0
        self.gripper = self.gripper_goal = self._gripper_written = 0.0
        self._rest = np.array([settings.object_x, settings.object_y, settings.object_z])
        self.object: Array = self._rest.copy()
        self._grip: Array | None = None

    @property
    def held(self) -> bool:
        return self._grip is not None

    @property
    def commanded_to_move(self) -> bool:
        return bool(self._written.any())

    @property
    def lift(self) -> float:
        return float(self.object[2] - self._rest[2])

    @property
    def reports_fault(self) -> bool:
        return self.faulted or self._idle

    def reset_fault(self) -> None:
        self.faulted, self._idle = False, TWIST in self.active

    def command(self, twist: Array) -> None:
        """In the tool frame: m/s, then deg/s."""
        if TWIST in self.active:
            self._stored = twist

    def switch(self, activate: Sequence[str], deactivate: Sequence[str], strict: bool, asap: bool = True) -> str:
        """Returns why not, if it is refused. Unless it is `asap`, the control loop sees the arm idle meanwhile."""
        wrong = [n for n in activate if n in self.active or n not in (TWIST, TRAJECTORY)]
        wrong += [name for name in deactivate if name not in self.active]
        if strict and wrong:
            return f"{wrong[0]} is unknown or already in that state"
        after = (self.active - set(deactivate)) | (set(activate) & {TWIST, TRAJECTORY})
        if len(after) > 1:
            self._blocked_s = math.inf  # Until a later switch succeeds.
            return "the driver cannot run both motion controllers"
        if after != self.active and after:
            self._idle = TWIST in after and not asap
        self.active, self._blocked_s, self._stored = after, SWITCH_S, np.zeros(6)
        return ""

    def step(self, elapsed_s: float) -> bool:
        """Returns whether the driver's loop came round, and so has news to publish."""
        self._blocked_s -= elapsed_s
        self._until_cycle_s -= elapsed_s
        if cycled := self._until_cycle_s <= 0:
            self._write()
        if self.reports_fault:
            self._written = np.zeros(6)
        elif self._blocked_s <= 0:
            self._move_gripper(elapsed_s)
        self.rates = np.zeros(len(self._limits))
        if not np.isfinite(self._written).all():
            self.faulted = True
        elif self._written.any():
            self._move_arm(elapsed_s)
        if self._grip is not None:
            self.object = (self.posture.tool @ self._grip)[:3]
        return cycled

    def _write(self) -> None:
        calling = TWIST in self.active and self._blocked_s <= 0 and not self.reports_fault
        cycle_s = self._cycle_s * self._random.uniform(*JITTER) if calling else 0.0
        self._until_cycle_s = max(self._until_cycle_s + cycle_s, 0.0)
        self._gripper_written = self.gripper_goal
        if calling:
            self._written = self._stored

    def _move_arm(self, elapsed_s: float) -> None:
        rotation = self.posture.tool[:3, :3]
        rates = self.posture.joint_rates(
            np.concatenate([rotation @ self._written[:3], rotation @ np.radians(self._written[3:])])
        )
        rates /= max(1.0, np.abs(rates).max() / FIRMWARE_JOINT_SPEED)
        angles = wrapped(self.posture.angles + rates * elapsed_s)
        if (np.abs(angles) <= self._limits).all():
            self.posture, self.rates = self._chain.posture(angles), rates

    def _move_gripper(self, elapsed_s: float) -> None:
        reach = GRIPPER_SPEED * elapsed_s
        position = self.gripper + min(max(min(self._gripper_written, GRIPPER_RANGE) - self.gripper, -reach), reach)
        between_fingers = np.linalg.norm(self.object - self.posture.tool[:3, 3]) < GRASP_RADIUS
        if between_fingers and self.gripper <= GRASP_POSITION <= position:
            position = GRASP_POSITION
            if self._grip is None:
                self._grip = np.linalg.solve(self.posture.tool, [*self.object, 1.0])
        elif self._grip is not None and position < GRASP_POSITION:
            self._grip, self.object[2] = None, self._rest[2]
        self.gripper = max(position, 0.0)
