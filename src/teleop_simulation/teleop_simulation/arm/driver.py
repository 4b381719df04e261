"""A Kinova arm behind kortex_driver, with the driver's dangerous habits.

The idle state and the pace of twist mode are inferred from the driver's source, not seen on an arm.
"""

import numpy as np

from arm_control.controllers import Controller
from arm_control.drivers.trajectory import Trajectory
from arm_control.kinematics import posture_of
from kinova_arm.controllers import FAULT_CONTROLLER
from kinova_arm.models import ARMS
from teleop_common.signals import Array
from teleop_simulation.arm.robot import Firmware, SimulatedArm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import Scene

TWIST, TRAJECTORY = "twist_controller", "joint_trajectory_controller"
SWITCH_S = 0.2
# A cycle in twist mode takes from this much of its calls' usual time to this much.
JITTER = (0.7, 1.3)
TWIST_KIND = "picknik_twist_controller/PicknikTwistController"
FAULT_KIND = "picknik_reset_fault_controller/PicknikResetFaultController"


class SimulatedKinova(SimulatedArm):
    def __init__(
        self, settings: SimulatorSettings, scene: Scene | None, firmware: Firmware | None, angles: Array | None
    ) -> None:
        super().__init__(settings, scene, firmware, angles)
        # Until Kinova's spawner has loaded the trajectory controller, which it then tries to activate.
        self._until_spawned_s = settings.spawn_delay_s
        if settings.spawn_delay_s:
            self.active = set()
        # High-level servoing with no twist under way. The driver takes it for a fault, and so sends none.
        self._idle = False
        self._cycle_s = settings.call_s * (2 if settings.arm.gripper else 1)
        self._until_cycle_s, self._random = 0.0, np.random.default_rng(0)
        # The twist that the controller holds, the one that last reached the arm, and the one that it has got to with
        # its lag. None ever times out.
        self._stored: Array = np.zeros(6)
        self._written: Array = np.zeros(6)
        self._followed: Array = np.zeros(6)
        # What is left of the switch that is under way; and whether the last one was refused, which blocks all writes.
        self._switching_s, self._refused = 0.0, False

    @property
    def commanded_to_move(self) -> bool:
        return bool(self._written.any()) or super().commanded_to_move

    @property
    def reports_fault(self) -> bool:
        return self.faulted or self._idle

    @property
    def switching(self) -> bool:
        return self._switching_s > 0

    @property
    def _held(self) -> bool:
        return self.reports_fault or self.switching or self._refused

    @property
    def _written_to(self) -> bool:
        return not self._held

    @property
    def _kinds(self) -> dict[str, str]:
        return {TWIST: TWIST_KIND} | ({} if self._until_spawned_s > 0 else super()._kinds)

    @property
    def listing(self) -> dict[str, Controller]:
        return super().listing | {FAULT_CONTROLLER: Controller("active", FAULT_KIND)}

    def take_over_from(self, other: SimulatedArm) -> None:
        super().take_over_from(other)
        if isinstance(other, SimulatedKinova):
            self._until_spawned_s = other._until_spawned_s

    def reset_fault(self) -> None:
        self.faulted, self._idle = False, TWIST in self.active

    def command(self, command: Trajectory | Array | None) -> str:
        """A twist is in the tool's frame: m/s, then deg/s."""
        if isinstance(command, np.ndarray) and TWIST in self.active:
            self._stored = command
        return super().command(command)

    def _switch_to(self, active: set[str], asap: bool) -> str:
        """Unless it is `asap`, the control loop sees the arm idle meanwhile."""
        self._switching_s, self._refused = SWITCH_S, len(active) > 1
        if self._refused:
            return "the driver cannot run both motion controllers"
        if active != self.active and active:
            self._idle = TWIST in active and not asap
        self._stored, self._target = np.zeros(6), None  # The driver takes the measured joints for its commands.
        return super()._switch_to(active, asap)

    def _cycle(self, elapsed_s: float) -> bool:
        self._switching_s -= elapsed_s
        if self._until_spawned_s > 0 and not self.switching:
            self._until_spawned_s -= elapsed_s
            if self._until_spawned_s <= 0:
                self.switch([self._settings.trajectory_name], [], strict=True)
        self._until_cycle_s -= elapsed_s
        if cycled := self._until_cycle_s <= 0:
            super()._cycle(elapsed_s)
            self._write_twist()
        self.faulted |= not np.isfinite(self._written).all()
        if self.reports_fault:
            self._written = np.zeros(6)
        return cycled

    def _write_twist(self) -> None:
        calling = TWIST in self.active and not self._held
        cycle_s = self._cycle_s * self._random.uniform(*JITTER) if calling else 0.0
        self._until_cycle_s = max(self._until_cycle_s + cycle_s, 0.0)
        if calling and not self.deaf:
            self._written = self._stored
        elif self._settings.trajectory_name in self.active and not (self.switching or self._refused or self.deaf):
            self._written = self._followed = np.zeros(6)  # That controller holds the joints where they are.

    def _joint_rates(self, elapsed_s: float) -> Array:
        self._followed = self._written + self._firmware.kept(elapsed_s) * (self._followed - self._written)
        if not self._followed.any():
            return super()._joint_rates(elapsed_s)
        posture = posture_of(self._arm, self.physics.aim)
        rotation, twist = posture.tool[:3, :3], self._followed
        in_base = np.concatenate([rotation @ twist[:3], rotation @ np.radians(twist[3:])])
        self._lagging = self.physics.aim
        return self._within_reach(self._firmware.joint_rates(posture, in_base), elapsed_s)


def simulated_arm(
    settings: SimulatorSettings,
    scene: Scene | None = None,
    firmware: Firmware | None = None,
    angles: Array | None = None,
) -> SimulatedArm:
    """Behind Kinova's driver if it is one of the built-in arms."""
    return (SimulatedKinova if settings.robot in ARMS else SimulatedArm)(settings, scene, firmware, angles)
