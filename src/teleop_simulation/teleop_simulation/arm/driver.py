"""A Kinova arm behind kortex_driver, with the driver's dangerous habits.

The idle state and the pace of twist mode are inferred from the driver's source, not seen on an arm.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinova_arm.body import Body
from kinova_arm.controllers import FAULT_CONTROLLER, Controller
from kinova_arm.kinematics import DAMPING, Posture, wrapped
from kinova_arm.models import GRIPPER_CLOSED
from teleop_common.signals import Array
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.goals import goals_of
from teleop_simulation.world.physics import Physics
from teleop_simulation.world.scene import Scene
from teleop_simulation.world.task import Task

TWIST, TRAJECTORY = "twist_controller", "joint_trajectory_controller"
SWITCH_S = 0.2
# A cycle in twist mode takes from this much of its calls' usual time to this much.
JITTER = (0.7, 1.3)
FIRMWARE_JOINT_SPEED = 1.2
GRIPPER_SPEED = 1.0  # rad/s
# By controller, and for the gripper's by its action.
_KINDS = {
    TWIST: "picknik_twist_controller/PicknikTwistController",
    TRAJECTORY: "joint_trajectory_controller/JointTrajectoryController",
    FAULT_CONTROLLER: "picknik_reset_fault_controller/PicknikResetFaultController",
    "parallel": "parallel_gripper_action_controller/GripperActionController",
    "classic": "position_controllers/GripperActionController",
}


@dataclass(frozen=True)
class Firmware:
    """What is not known of a real arm, to be varied."""

    # How readily it uses each joint, where it has a choice. Without these it moves the joints least.
    weights: tuple[float, ...] = ()
    # The time constant with which it takes up a new twist, and so stops.
    lag_s: float = 0.0

    def joint_rates(self, posture: Posture, twist: Array) -> Array:
        if not self.weights:
            return posture.joint_rates(twist)
        weighted = (posture.jacobian * self.weights).T
        return weighted.dot(np.linalg.solve(posture.jacobian.dot(weighted) + DAMPING**2 * np.eye(6), twist))


class SimulatedArm:
    def __init__(
        self,
        settings: SimulatorSettings,
        scene: Scene | None = None,
        firmware: Firmware | None = None,
        angles: Array | None = None,
    ) -> None:
        """By default in the settings' scene, and where that starts."""
        body, self._firmware = Body(settings.model, settings.hand), firmware or Firmware()
        self._chain, self._limits = body.chain, np.array([joint.limit for joint in settings.model.joints])
        self.scene = scene or settings.read_scene()
        start = self.scene.start.get(settings.robot, settings.model.home) if angles is None else angles
        fixtures = [*self.scene.fixtures, *settings.surroundings]
        self.physics = Physics(body, np.array(start, dtype=float), fixtures, self.scene.objects)
        self.task = Task(self.scene, self.physics)
        self._posture: Posture | None = None
        # A finger's travel for each radian of the gripper's joint.
        self._finger_m = settings.hand.stroke / 2 / GRIPPER_CLOSED
        self._tip_m = settings.hand.tip
        self._followed: Array = np.zeros(6)
        self._settings = settings
        # Until Kinova's spawner has loaded the trajectory controller, which it then tries to activate.
        self._until_spawned_s = settings.spawn_delay_s
        self.active = set() if settings.spawn_delay_s else {TRAJECTORY}
        self.faulted = False
        # Whether the arm keeps its last twist whatever the driver does, as only an emergency stop could end.
        self.deaf = False
        # High-level servoing with no twist under way. The driver takes it for a fault, and so sends none.
        self._idle = False
        self._cycle_s = settings.call_s * (2 if settings.hand.joint else 1)
        self._until_cycle_s, self._random = 0.0, np.random.default_rng(0)
        # What the controller holds, and what last reached the arm. Neither ever times out.
        self._stored: Array = np.zeros(6)
        self._written: Array = np.zeros(6)
        # What is left of the switch that is under way; and whether the last one was refused, which blocks all writes.
        self._switching_s, self._refused = 0.0, False
        self.gripper_goal = self._gripper_written = 0.0

    @property
    def angles(self) -> Array:
        return wrapped(self.physics.angles)

    @property
    def posture(self) -> Posture:
        self._posture = self._posture or self._chain.posture(self.angles)
        return self._posture

    @property
    def gripper(self) -> float:
        return max(self.physics.closed_m / self._finger_m, 0.0) if self._finger_m else 0.0

    @property
    def goals(self) -> list[Array]:
        return goals_of(self.scene, self.physics, self.task, self.posture.tool, self._tip_m)

    @property
    def commanded_to_move(self) -> bool:
        return bool(self._written.any())

    @property
    def reports_fault(self) -> bool:
        return self.faulted or self._idle

    @property
    def switching(self) -> bool:
        return self._switching_s > 0

    @property
    def _blocked(self) -> bool:
        return self.switching or self._refused

    @property
    def _loaded(self) -> tuple[str, ...]:
        return (TWIST,) if self._until_spawned_s > 0 else (TWIST, TRAJECTORY)

    @property
    def listing(self) -> dict[str, Controller]:
        """The controllers, as the controller manager lists them."""
        settings, kinds = self._settings, {name: _KINDS[name] for name in (*self._loaded, FAULT_CONTROLLER)}
        if settings.hand.controller:
            kinds[settings.hand.controller] = _KINDS[settings.gripper_action]
        listing = {name: Controller("active", kind) for name, kind in kinds.items()}
        if TRAJECTORY in self.active:
            listing[TRAJECTORY] = Controller("active", kinds[TRAJECTORY], frozenset(settings.joint_names))
        return listing | {name: Controller("inactive", kinds[name]) for name in self._loaded if name not in self.active}

    def take_over_from(self, other: "SimulatedArm") -> None:
        """The same driver, in another scene."""
        self.active, self._until_spawned_s = other.active, other._until_spawned_s

    def reset_fault(self) -> None:
        self.faulted, self._idle = False, TWIST in self.active

    def command(self, twist: Array) -> None:
        """In the tool frame: m/s, then deg/s."""
        if TWIST in self.active:
            self._stored = twist

    def switch(self, activate: Sequence[str], deactivate: Sequence[str], strict: bool, asap: bool = True) -> str:
        """Returns why not, if it is refused. Unless it is `asap`, the control loop sees the arm idle meanwhile."""
        wrong = [name for name in activate if name in self.active - set(deactivate) or name not in self._loaded]
        wrong += [name for name in deactivate if name not in self.active]
        if strict and wrong:
            return f"{wrong[0]} is unknown or already in that state"
        after = (self.active - set(deactivate)) | (set(activate) & set(self._loaded))
        if after == self.active and not after & set(deactivate):
            return ""  # The manager does not ask the driver.
        self._switching_s, self._refused = SWITCH_S, len(after) > 1
        if self._refused:
            return "the driver cannot run both motion controllers"
        if after != self.active and after:
            self._idle = TWIST in after and not asap
        self.active, self._stored = after, np.zeros(6)
        return ""

    def step(self, elapsed_s: float) -> bool:
        """Returns whether the driver's loop came round, and so has news to publish."""
        self._switching_s -= elapsed_s
        if self._until_spawned_s > 0 and not self.switching:
            self._until_spawned_s -= elapsed_s
            if self._until_spawned_s <= 0:
                self.switch([TRAJECTORY], [], strict=True)
        self._until_cycle_s -= elapsed_s
        if cycled := self._until_cycle_s <= 0:
            self._write()
        self.faulted |= not np.isfinite(self._written).all()
        if self.reports_fault:
            self._written = np.zeros(6)
        goal_m = min(max(self._gripper_written, 0.0), GRIPPER_CLOSED) * self._finger_m
        speed = 0.0 if self.reports_fault or self._blocked else GRIPPER_SPEED * self._finger_m
        self.physics.step(elapsed_s, self._joint_rates(elapsed_s), goal_m, speed)
        self.task.watch(elapsed_s)
        self._posture = None
        return cycled

    def _write(self) -> None:
        calling = TWIST in self.active and not self._blocked and not self.reports_fault
        cycle_s = self._cycle_s * self._random.uniform(*JITTER) if calling else 0.0
        self._until_cycle_s = max(self._until_cycle_s + cycle_s, 0.0)
        self._gripper_written = self.gripper_goal
        if calling and not self.deaf:
            self._written = self._stored
        elif TRAJECTORY in self.active and not (self._blocked or self.deaf):  # It holds the joints where they are.
            self._written = self._followed = np.zeros(6)

    def _joint_rates(self, elapsed_s: float) -> Array:
        kept = math.exp(-elapsed_s / self._firmware.lag_s) if self._firmware.lag_s else 0.0
        self._followed = self._written + kept * (self._followed - self._written)
        if not self._followed.any():
            return np.zeros(len(self._limits))
        posture = self._chain.posture(self.physics.aim)
        rotation, twist = posture.tool[:3, :3], self._followed
        rates = self._firmware.joint_rates(
            posture, np.concatenate([rotation.dot(twist[:3]), rotation.dot(np.radians(twist[3:]))])
        )
        rates /= max(1.0, np.abs(rates).max() / FIRMWARE_JOINT_SPEED)
        return rates * (np.abs(wrapped(posture.angles + rates * elapsed_s)) <= self._limits).all()
