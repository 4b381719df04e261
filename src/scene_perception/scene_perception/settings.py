"""The perception node's parameters."""

import re
from dataclasses import dataclass
from pathlib import Path

from arm_control.settings import WorkspaceSettings
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.parameters import parameter
from teleop_common.timing import TimingSettings

DEPTH_TOPIC = "camera/depth/image_raw"


def info_topic_of(image_topic: str) -> str:
    """By ROS's convention it is beside the image's."""
    folder, slash, _ = image_topic.rpartition("/")
    return f"{folder}{slash}camera_info"


@dataclass(frozen=True)
class PerceptionSettings(DataSettings, WorkspaceSettings):
    depth_topic: str = parameter(DEPTH_TOPIC, "The topic of the depth image; camera_info must be in the same namespace")
    camera_lag_s: float = parameter(0.06, "How long before its stamp an image was exposed", "s", (0.0, 1.0))
    images_hz: float = parameter(5.0, "How many depth images are processed each second", "Hz", (2.0, 30.0))
    obstacles_file: str = parameter(
        "", "The file that keeps obstacles accepted from the camera; if empty, one under obstacles/ in the data folder"
    )
    max_clock_offset_s: float = parameter(
        0.0, TimingSettings.spec("max_clock_offset_s").meaning, "s", TimingSettings.spec("max_clock_offset_s").within
    )

    def check(self) -> None:
        super().check()
        if not re.fullmatch(r"(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*", self.depth_topic, re.ASCII):
            raise InputError(f"depth_topic must be a topic's name, not {self.depth_topic[:60]!r}")

    def obstacles_path(self, scene: str = "") -> Path:
        """Each arm has a file of its own, and so has each of the simulator's scenes."""
        if self.obstacles_file:
            return Path(self.obstacles_file).expanduser().absolute()
        names = [Path(name).stem for name in (self.robot, scene) if name]
        return self.folder("obstacles") / f"{'-in-'.join(names)}.yaml"
