"""Any arm behind ros2_control: a trajectory controller, a gripper's controller, and joints that follow with a lag."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arm_control.controllers import Controller
from arm_control.drivers.trajectory import Trajectory
from arm_control.kinematics import Posture, damped_inverse, posture_of
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_simulation.arm import trajectory_controller
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.goals import goals_of
from teleop_simulation.world.physics import Physics
from teleop_simulation.world.scene import Scene
from teleop_simulation.world.task import Task

# A joint is never faster than this, in rad/s, or than this many times the arm's own limit.
FIRMWARE_JOINT_SPEED = 1.2
FIRMWARE_DAMPING = 0.005
# Whole strokes a second.
GRIPPER_SPEED = 1.25
GRIPPER_KINDS = {
    "parallel": "parallel_gripper_action_controller/GripperActionController",
    "classic": "position_controllers/GripperActionController",
}


@dataclass(frozen=True)
class Firmware:
    """What is not known of a real arm, to be varied."""

    # How readily it uses each joint to follow a twist, where it has a choice. Without these it moves the joints least.
    weights: tuple[float, ...] = ()
    # The time constant with which it takes up a new command, and so stops.
    lag_s: float = 0.0

    def joint_rates(self, posture: Posture, twist: Array) -> Array:
        roots = np.sqrt(self.weights or 1.0)
        return roots * (damped_inverse(posture.jacobian * roots, FIRMWARE_DAMPING) @ twist)

    def kept(self, elapsed_s: float) -> float:
        """The share of its distance from a command that the arm has not made up after this long."""
        return math.exp(-elapsed_s / self.lag_s) if self.lag_s else 0.0


class SimulatedArm:
    def __init__(
        self,
        settings: SimulatorSettings,
        scene: Scene | None = None,
        firmware: Firmware | None = None,
        angles: Array | None = None,
    ) -> None:
        """By default in the settings' scene, and where that starts."""
        self._settings, self._arm, self._firmware = settings, settings.arm, firmware or Firmware()
        self.scene = scene or settings.read_scene()
        start = self.scene.start.get(self._arm.name, self._arm.home) if angles is None else angles
        fixtures = [*self.scene.fixtures, *settings.surroundings]
        self.physics = Physics(self._arm, np.array(start, dtype=float), fixtures, self.scene.objects)
        self.task = Task(self.scene, self.physics)
        self._posture: Posture | None = None
        self._top_speed = FIRMWARE_JOINT_SPEED * max(self._arm.max_joint_speed, 1.0)
        self._controller = trajectory_controller.TrajectoryController()
        self.active = {settings.trajectory_name}
        # The ROS clock's time, by which trajectories are read.
        self.clock_s = 0.0
        # As after a protective stop: the joints stand, whatever they are told.
        self.faulted = False
        # Whether the arm keeps its last motion whatever the driver does, as only an emergency stop could end.
        self.deaf = False
        # The angles that last reached the arm, those that it has got to with its lag, and its rates.
        self._target: Array | None = None
        self._lagging, self._rates = self.physics.aim, np.zeros(len(self._arm.joints))
        # As a position of its joint.
        self.gripper_goal = self._gripper_written = self._arm.gripper.open if self._arm.gripper else 0.0

    @property
    def angles(self) -> Array:
        """Those of endless joints are wrapped."""
        return self._arm.turn(np.zeros(1), self.physics.angles)

    @property
    def posture(self) -> Posture:
        self._posture = self._posture or posture_of(self._arm, self.angles)
        return self._posture

    @property
    def gripper(self) -> float:
        """The position of its joint."""
        return self._arm.gripper.position_at(self.physics.closure) if self._arm.gripper else 0.0

    @property
    def joint_positions(self) -> dict[str, float]:
        """As the joint states have them."""
        positions = dict(zip(self._settings.joint_names, self.angles.tolist(), strict=True))
        return positions | ({self._settings.gripper_joint: self.gripper} if self._arm.gripper else {})

    @property
    def goals(self) -> list[Array]:
        return goals_of(self.scene, self.physics, self.task, self.posture)

    @property
    def commanded_to_move(self) -> bool:
        return self._controller.running(self.clock_s)

    @property
    def switching(self) -> bool:
        """Whether the controller manager is busy with a switch."""
        return False

    @property
    def _kinds(self) -> dict[str, str]:
        """Of the motion controllers that are loaded."""
        return {self._settings.trajectory_name: trajectory_controller.KIND}

    @property
    def listing(self) -> dict[str, Controller]:
        """The controllers, as the controller manager lists them."""
        settings, listing = self._settings, {}
        for name, kind in self._kinds.items():
            claimed = settings.joint_names if name in self.active and kind == trajectory_controller.KIND else ()
            listing[name] = Controller("active" if name in self.active else "inactive", kind, frozenset(claimed))
        if self._arm.gripper:
            listing[self._arm.gripper.controller] = Controller("active", GRIPPER_KINDS[settings.gripper_action])
        return listing

    def take_over_from(self, other: "SimulatedArm") -> None:
        """The same driver, in another scene."""
        self.active = other.active

    def reset_fault(self) -> None:
        self.faulted = False

    def command(self, command: Trajectory | Array | None) -> str:
        """Whatever one of the bridge's drivers sends. Returns why not, if a trajectory is refused."""
        if isinstance(command, Trajectory) and self._settings.trajectory_name in self.active:
            try:
                self._controller.take(command, self.angles, self.physics.rates, self.clock_s)
            except InputError as refusal:
                return str(refusal)
        return ""

    def switch(self, activate: Sequence[str], deactivate: Sequence[str], strict: bool, asap: bool = True) -> str:
        """Returns why not, if it is refused."""
        wrong = [name for name in activate if name in self.active - set(deactivate) or name not in self._kinds]
        wrong += [name for name in deactivate if name not in self.active]
        if strict and wrong:
            return f"{wrong[0]} is unknown or already in that state"
        after = (self.active - set(deactivate)) | (set(activate) & set(self._kinds))
        if after == self.active and not after & set(deactivate):
            return ""  # The manager does not ask the driver.
        return self._switch_to(after, asap)

    def _switch_to(self, active: set[str], asap: bool) -> str:
        self.active = active
        self._controller.restart(self._target)
        return ""

    def step(self, elapsed_s: float) -> bool:
        """Returns whether the driver's loop came round, and so has news to publish."""
        self.clock_s += elapsed_s
        cycled = self._cycle(elapsed_s)
        goal = self._arm.gripper.closure_at(self._gripper_written) if self._arm.gripper else 0.0
        self.physics.step(elapsed_s, self._joint_rates(elapsed_s), goal, 0.0 if self._held else GRIPPER_SPEED)
        self.task.watch(elapsed_s)
        self._posture = None
        return cycled

    @property
    def _held(self) -> bool:
        """Whether the arm follows no new command just now."""
        return self.faulted

    @property
    def _written_to(self) -> bool:
        """Whether the controller's commands reach the arm. They do even while it is stalled."""
        return True

    def _cycle(self, elapsed_s: float) -> bool:
        self._gripper_written = self.gripper_goal
        if self._written_to:
            self._target = self._controller.command(self.clock_s - self.physics.behind_s(elapsed_s))
        return True

    def _joint_rates(self, elapsed_s: float) -> Array:
        aim = self.physics.aim
        if self.deaf and not self.faulted:
            return self._within_reach(self._rates, elapsed_s)
        if self._target is None or self.faulted:
            self._lagging, self._rates = aim, np.zeros(len(aim))
        else:
            self._lagging = self._lagging + (1 - self._firmware.kept(elapsed_s)) * self._arm.turn(
                self._lagging, self._target
            )
            self._rates = ((self._lagging - aim) / self.physics.span_s(elapsed_s)).round(7)
        return self._within_reach(self._rates, elapsed_s)

    def _within_reach(self, rates: Array, elapsed_s: float) -> Array:
        """The firmware slows all the joints for one that is too fast, and stops them for one that is at its end."""
        if not rates.any():
            return rates
        rates = rates / max(1.0, np.abs(rates).max() / self._top_speed)
        ahead = self.physics.aim + rates * elapsed_s
        return rates * ((self._arm.lower <= ahead) & (ahead <= self._arm.upper)).all()
