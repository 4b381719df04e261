"""Parameters of the bridge and its watchdog."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from arm_control import drivers
from arm_control.model import Arm
from arm_control.model.catalogue import DescribedArm, built_in_arm, described_arm, spelling_of
from arm_control.solids import Solid, obstacles_from, obstacles_text
from teleop_common.errors import InputError
from teleop_common.frames import TOOL_FRAME, Chain
from teleop_common.parameters import Settings, name_from, nested_parameter, parameter
from teleop_common.realtime import PrioritySettings
from teleop_common.timing import TIMEOUT_S, TimingSettings

S = TypeVar("S", bound="ArmSettings")


@dataclass(frozen=True)
class ArmSettings(Settings):
    robot: str = parameter(
        "gen3_7dof", "The arm: gen3_7dof, gen3_6dof, gen3_lite, panda, so101, ur5, or a file from `myoteleop describe`"
    )
    urdf: str = parameter(
        "", "The arm's URDF file; if empty, the one named in the arm file, or else the topic robot_description"
    )
    gripper: str = parameter(
        "default",
        "A Kinova's gripper: robotiq_2f_85, robotiq_2f_140, gen3_lite_2f or none; default is the arm's usual one",
    )
    joint_prefix: str = parameter("", "The prefix of every joint's name")
    base_frame: str = parameter("base_link", "The robot's base frame; commands must be in this frame")

    @classmethod
    def from_mapping(cls: type[S], values: Mapping[str, Any]) -> S:
        """An arm file has defaults of its own."""
        described = described_arm(cls.spec("robot").checked("robot", values["robot"])) if "robot" in values else None
        defaults = (
            {name: value for name, value in described.defaults.items() if name in cls.parameters()} if described else {}
        )
        return super().from_mapping(defaults | dict(values))

    def check(self) -> None:
        object.__setattr__(self, "robot", spelling_of(self.robot))
        object.__setattr__(self, "gripper", name_from(self.gripper))
        if not self.described:
            built_in_arm(self.robot, self.gripper)
            if self.urdf:
                raise InputError(
                    f"a {self.robot} takes no urdf; give the arm file that `myoteleop describe` writes as robot"
                )
        elif self.gripper != "default":
            raise InputError("gripper is for the built-in arms; an arm file names its own gripper")

    @cached_property
    def described(self) -> DescribedArm | None:
        """None for a built-in arm."""
        return described_arm(self.robot)

    @cached_property
    def arm(self) -> Arm:
        """The first use reads the URDF, and may wait for the topic robot_description."""
        return self.described.arm(self.urdf) if self.described else built_in_arm(self.robot, self.gripper)

    @cached_property
    def joint_names(self) -> list[str]:
        return [self.joint_prefix + joint.name for joint in self.arm.joints]

    @property
    def chain(self) -> Chain:
        """The arm's frames, under the names that TF has for them. A URDF's already have any prefix."""
        arm, prefix = self.arm, "" if self.described else self.joint_prefix
        frames = {prefix + name: place for name, place in arm.frames.items()}
        return Chain(tuple(self.joint_names), arm.origins, frames | {TOOL_FRAME: (len(arm.joints), arm.tip)})

    @property
    def gripper_joint(self) -> str:
        """Empty if the arm has no gripper."""
        return self.joint_prefix + self.arm.gripper.joint if self.arm.gripper else ""


@dataclass(frozen=True)
class RobotSettings(ArmSettings):
    obstacles: str = nested_parameter(
        "Named shapes that the collision guard keeps the whole arm clear of", obstacles_text
    )

    @property
    def surroundings(self) -> list[Solid]:
        return obstacles_from(self.obstacles)


@dataclass(frozen=True)
class WorkspaceSettings(RobotSettings):
    x_min: float = parameter(0.1, "The lowest X that the tool may reach, in the base frame (back)", "m", (-2.0, 2.0))
    x_max: float = parameter(0.85, "The highest X that the tool may reach (front)", "m", (-2.0, 2.0))
    y_min: float = parameter(-0.6, "The lowest Y that the tool may reach (right)", "m", (-2.0, 2.0))
    y_max: float = parameter(0.6, "The highest Y that the tool may reach (left)", "m", (-2.0, 2.0))
    z_min: float = parameter(0.03, "The lowest Z that the tool may reach (floor)", "m", (-2.0, 2.0))
    z_max: float = parameter(0.9, "The highest Z that the tool may reach (ceiling)", "m", (-2.0, 2.0))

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
class DriverSettings(ArmSettings):
    """What the bridge and the watchdog must agree on."""

    output: str = parameter(
        "kortex",
        "What the arm is sent: joint trajectories, twists for Kinova's driver, or twists for MoveIt Servo",
        choices=tuple(sorted(drivers.installed())),
    )
    twist_controller: str = parameter("twist_controller", "The name of the twist controller in Kinova's driver")
    trajectory_controller: str = parameter(
        "joint_trajectory_controller",
        "The controller that takes joint trajectories; empty if Kinova's driver runs without one",
    )
    servo_topic: str = parameter("servo_node/delta_twist_cmds", "The topic on which MoveIt Servo takes twists")
    servo_tip: str = parameter(
        "flange", "Where MoveIt Servo applies a twist: the tip of its planning group", choices=("flange", "tool")
    )
    arm_lag_s: float = parameter(
        0.1,
        "The time constant of the arm's slowing down; an arm that takes longer is stopped for uncommanded_motion",
        "s",
        (0.02, 1.0),
    )

    def check(self) -> None:
        super().check()
        drivers.kind_of(self.output).check(self)

    def make_driver(self) -> drivers.Driver[Any]:
        return drivers.kind_of(self.output)(self)


@dataclass(frozen=True)
class WatchdogSettings(PrioritySettings, DriverSettings):
    timeout_s: float = parameter(
        TIMEOUT_S,
        "Set this to the bridge's timeout_s; it decides how soon a silent bridge stops the arm, and then disarms it",
        "s",
        (0.05, 1.0),
    )


@dataclass(frozen=True)
class BridgeSettings(PrioritySettings, TimingSettings, DriverSettings, WorkspaceSettings):
    gripper_controller: str = parameter("", "The gripper's controller, if not the arm's usual one")
    allow_replay: bool = parameter(False, "Let replayed or synthetic signals move an arm that is not simulated")
    max_linear_speed: float = parameter(
        0.25, "The tool's top speed; the arm's own limit also applies", "m/s", (0.001, 0.5)
    )
    max_angular_speed: float = parameter(
        0.6, "The tool's top speed; the arm's own limit also applies", "rad/s", (0.001, 1.74)
    )
    max_linear_acceleration: float = parameter(
        0.4, "The tool's greatest acceleration; slowing down is not limited", "m/s²", (0.01, 5.0)
    )
    max_angular_acceleration: float = parameter(
        0.8, "The tool's greatest acceleration; slowing down is not limited", "rad/s²", (0.01, 10.0)
    )
    joint_margin: float = parameter(0.1, "Distance kept from joint limits", "rad", (0.01, 1.0))

    @property
    def gripper_action(self) -> str:
        """Empty if the arm has no gripper."""
        if not self.arm.gripper:
            return ""
        return f"{self.gripper_controller}/gripper_cmd" if self.gripper_controller else self.arm.gripper.action
