"""The simulated arm's parameters."""

from dataclasses import dataclass

from kinova_arm.settings import RobotSettings
from teleop_common.parameters import parameter
from teleop_common.realtime import PrioritySettings


@dataclass(frozen=True)
class SimulatorSettings(PrioritySettings, RobotSettings):
    gripper_action: str = parameter("parallel", "Which action type the gripper serves", choices=("parallel", "classic"))
    rate_hz: float = parameter(
        100.0, "Of the control loop and the joint states, outside twist mode", "Hz", (20.0, 1000.0)
    )
    call_s: float = parameter(
        0.025,
        "Twist mode takes this a cycle, or twice this with a gripper; 0 keeps rate_hz",
        "s",
        (0.0, 0.05),
    )
    object_x: float = parameter(0.7, "Where the object rests", "m", (-2.0, 2.0))
    object_y: float = parameter(-0.2, "Where the object rests", "m", (-2.0, 2.0))
    object_z: float = parameter(0.3, "Where the object rests", "m", (-2.0, 2.0))
