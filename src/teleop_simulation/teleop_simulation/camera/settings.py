"""The simulated camera's parameters."""

from dataclasses import dataclass

from arm_control.settings import ArmSettings, RobotSettings
from teleop_common.parameters import parameter

# As Kinova's driver and description name it.
FRAME = "camera_depth_frame"


@dataclass(frozen=True)
class MountSettings(ArmSettings):
    fixed_camera: bool = parameter(
        False, "Put the simulated camera on a post instead of the wrist; arms other than a Gen3 always have it there"
    )

    @property
    def on_wrist(self) -> bool:
        return not self.fixed_camera and FRAME in self.arm.frames


@dataclass(frozen=True)
class CameraSettings(MountSettings, RobotSettings):
    camera_hz: float = parameter(10.0, "The simulated camera's frame rate", "Hz", (1.0, 30.0))
    camera_off_m: float = parameter(
        0.0, "A simulated calibration error: the distance between the camera and its TF frame", "m", (0.0, 0.5)
    )
    camera_off_deg: float = parameter(
        0.0, "A simulated calibration error: the angle between the camera and its TF frame", "deg", (0.0, 180.0)
    )
