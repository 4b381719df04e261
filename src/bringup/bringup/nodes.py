"""Every node, and the parameters it takes."""

import sys
from dataclasses import dataclass
from pathlib import Path

from ament_index_python.packages import get_package_prefix

from arm_control.settings import BridgeSettings, WatchdogSettings
from command_mapper.settings import MapperSettings
from emg_acquisition.settings import ArmbandSettings
from gesture_recognizer.settings import ClassifierSettings, SegmenterSettings
from operator_console.settings import ConsoleSettings, RecorderSettings, ViewSettings
from scene_perception.settings import PerceptionSettings
from teleop_common.parameters import Settings
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.camera.settings import CameraSettings
from teleop_simulation.person.operator import OperatorSettings


def program(package: str, name: str) -> list[str]:
    """The command that runs an installed executable. A wheel cannot say which Python is to run it, so this does."""
    return [sys.executable, str(Path(get_package_prefix(package), "lib", package, name))]


@dataclass(frozen=True)
class NodeKind:
    package: str
    settings: type[Settings]


# By the name of the executable, which is also the node's.
NODES = {
    "armband": NodeKind("emg_acquisition", ArmbandSettings),
    "segmenter": NodeKind("gesture_recognizer", SegmenterSettings),
    "classifier": NodeKind("gesture_recognizer", ClassifierSettings),
    "mapper": NodeKind("command_mapper", MapperSettings),
    "kinova_bridge": NodeKind("kinova_arm", BridgeSettings),
    "watchdog": NodeKind("kinova_arm", WatchdogSettings),
    "arm_simulator": NodeKind("teleop_simulation", SimulatorSettings),
    "camera_simulator": NodeKind("teleop_simulation", CameraSettings),
    "perception": NodeKind("scene_perception", PerceptionSettings),
    "console": NodeKind("operator_console", ConsoleSettings),
    "markers": NodeKind("operator_console", ViewSettings),
    "recorder": NodeKind("operator_console", RecorderSettings),
    "synthetic_operator": NodeKind("teleop_simulation", OperatorSettings),
}
PARAMETERS = frozenset(name for kind in NODES.values() for name in kind.settings.parameters())


def nodes_with(parameter: str) -> list[NodeKind]:
    return [kind for kind in NODES.values() if parameter in kind.settings.parameters()]
