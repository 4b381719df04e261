"""Every node, and the parameters it takes."""

from __future__ import annotations

from dataclasses import dataclass

from bringup.synthetic_operator import OperatorSettings
from command_mapper.settings import MapperSettings
from emg_acquisition.settings import ArmbandSettings
from gesture_recognizer.settings import ProfileSettings, SegmenterSettings
from kinova_arm.settings import BridgeSettings, SimulatorSettings, WatchdogSettings
from teleop_common.parameters import Settings


@dataclass(frozen=True)
class NodeKind:
    package: str
    settings: type[Settings]


# By the name of the executable, which is also the node's.
NODES = {
    "armband": NodeKind("emg_acquisition", ArmbandSettings),
    "segmenter": NodeKind("gesture_recognizer", SegmenterSettings),
    "classifier": NodeKind("gesture_recognizer", ProfileSettings),
    "mapper": NodeKind("command_mapper", MapperSettings),
    "kinova_bridge": NodeKind("kinova_arm", BridgeSettings),
    "watchdog": NodeKind("kinova_arm", WatchdogSettings),
    "arm_simulator": NodeKind("kinova_arm", SimulatorSettings),
    "synthetic_operator": NodeKind("bringup", OperatorSettings),
}
