"""Parameters of the bridge and its watchdog."""

from dataclasses import dataclass

from kinova_arm.models import ARMS, GRIPPERS, ArmModel, Gripper
from kinova_arm.solids import Solid, obstacles_from, obstacles_text
from teleop_common.errors import InputError
from teleop_common.parameters import Settings, nested_parameter, parameter
from teleop_common.realtime import PrioritySettings
from teleop_common.timing import TIMEOUT_S, TimingSettings


@dataclass(frozen=True)
class JointSettings(Settings):
    robot: str = parameter("gen3_7dof", "The arm", choices=tuple(ARMS))
    joint_prefix: str = parameter("", "What comes before each joint's name")

    @property
    def model(self) -> ArmModel:
        return ARMS[self.robot]

    @property
    def joint_names(self) -> list[str]:
        return [f"{self.joint_prefix}joint_{n + 1}" for n in range(len(self.model.joints))]


@dataclass(frozen=True)
class RobotSettings(JointSettings):
    gripper: str = parameter(
        "default", "The gripper; by default the 2F-85 or the Lite's", choices=("default", *GRIPPERS)
    )
    obstacles: str = nested_parameter("Named shapes that the guard keeps the whole arm clear of", obstacles_text)

    def check(self) -> None:
        if self.gripper_name not in self.model.grippers:
            raise InputError(f"a {self.robot} takes the gripper {' or '.join(self.model.grippers)}, not {self.gripper}")

    @property
    def gripper_name(self) -> str:
        return self.model.grippers[0] if self.gripper == "default" else self.gripper

    @property
    def hand(self) -> Gripper:
        return GRIPPERS[self.gripper_name]

    @property
    def surroundings(self) -> list[Solid]:
        return obstacles_from(self.obstacles)


@dataclass(frozen=True)
class WorkspaceSettings(RobotSettings):
    x_min: float = parameter(0.1, "Back of the tool's workspace", "m", (-2.0, 2.0))
    x_max: float = parameter(0.85, "Front of the workspace", "m", (-2.0, 2.0))
    y_min: float = parameter(-0.6, "Right of the workspace", "m", (-2.0, 2.0))
    y_max: float = parameter(0.6, "Left of the workspace", "m", (-2.0, 2.0))
    z_min: float = parameter(0.03, "Floor of the workspace", "m", (-2.0, 2.0))
    z_max: float = parameter(0.9, "Ceiling of the workspace", "m", (-2.0, 2.0))

    def check(self) -> None:
        super().check()
        for axis in "xyz":
            low, high = getattr(self, f"{axis}_min"), getattr(self, f"{axis}_max")
            if low >= high:
                raise InputError(f"{axis}_min ({low:g}) must be below {axis}_max ({high:g})")

    @property
    def box(self) -> tuple[list[float], list[float]]:
        """Its lowest and highest corner."""
        return [self.x_min, self.y_min, self.z_min], [self.x_max, self.y_max, self.z_max]


@dataclass(frozen=True)
class OutputSettings(Settings):
    output: str = parameter("kortex", "Command the driver itself, or MoveIt Servo", choices=("kortex", "servo"))
    twist_controller: str = parameter("twist_controller", "The driver's twist controller")
    servo_topic: str = parameter("servo_node/delta_twist_cmds", "MoveIt Servo's input")
    base_frame: str = parameter("base_link", "The robot's base, and the frame commands must be in")


@dataclass(frozen=True)
class DriverSettings(OutputSettings, JointSettings):
    """What the bridge and the watchdog must agree on."""

    trajectory_controller: str = parameter(
        "joint_trajectory_controller", "The controller to switch from and back to; empty if the driver has none"
    )


@dataclass(frozen=True)
class WatchdogSettings(PrioritySettings, DriverSettings):
    timeout_s: float = parameter(
        TIMEOUT_S, "As the bridge's: its silence brings zeros sooner, and disarms later", "s", (0.05, 1.0)
    )


@dataclass(frozen=True)
class BridgeSettings(PrioritySettings, TimingSettings, DriverSettings, WorkspaceSettings):
    servo_tip: str = parameter(
        "flange", "Where MoveIt Servo applies a twist: the tip of its planning group", choices=("flange", "tool")
    )
    arm_lag_s: float = parameter(
        0.1, "Time constant with which the arm may slow down; a slower one is taken to run on", "s", (0.02, 1.0)
    )
    gripper_controller: str = parameter("", "The gripper's controller, if not Kinova's name for it")
    allow_replay: bool = parameter(False, "Let replayed or synthetic signals move an arm that is not simulated")
    max_linear_speed: float = parameter(0.25, "Of the tool; never more than the arm's own limit", "m/s", (0.001, 0.5))
    max_angular_speed: float = parameter(
        0.6, "Of the tool; never more than the arm's own limit", "rad/s", (0.001, 1.74)
    )
    max_linear_acceleration: float = parameter(0.4, "When speeding up; slowing is never delayed", "m/s²", (0.01, 5.0))
    max_angular_acceleration: float = parameter(
        0.8, "When speeding up; slowing is never delayed", "rad/s²", (0.01, 10.0)
    )
    joint_margin: float = parameter(0.1, "Distance kept from joint limits", "rad", (0.01, 1.0))
