"""The armband node's parameters, and the source they choose."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from emg_acquisition.files.flags import MOTION_COLUMNS, NAMES
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.orientation import FOREARM_AXES
from emg_acquisition.sources import Source
from emg_acquisition.sources.lsl import LslSource
from emg_acquisition.sources.mindrove import MindRoveSource
from emg_acquisition.sources.myo.link import Link, MyoSource
from emg_acquisition.sources.replay import ReplaySource
from teleop_common.errors import InputError
from teleop_common.extras import require
from teleop_common.parameters import parameter
from teleop_common.realtime import PrioritySettings

# Each is called with the settings, and returns a Source.
_ADDED = entry_points(group="myoteleop.sources")
_LIBRARIES = {"lsl": ("pylsl",), "mindrove": ("mindrove", "vqf")}
SOURCES = ("auto", "bluetooth", "dongle", "sdk", "lsl", "mindrove", "replay", *sorted(_ADDED.names))


@dataclass(frozen=True)
class ArmbandSettings(PrioritySettings):
    source: str = parameter(
        "auto",
        "Where the signals come from; auto looks for a Myo, and prefers its dongle to Bluetooth",
        choices=SOURCES,
    )
    address: str = parameter("", "A Myo's Bluetooth address, or a MindRove's IP address; if empty, the first found")
    port: str = parameter("", "The serial port of the Myo's dongle; if empty, it is found by its USB id")
    sdk_path: str = parameter("", "The folder of the Myo SDK, for the source sdk")
    stream: str = parameter("EMG", "The name or type of the Lab Streaming Layer (LSL) stream that carries the EMG")
    motion_stream: str = parameter("", "The name or type of an LSL stream of the forearm's motion")
    motion_columns: str = parameter("", MOTION_COLUMNS)
    imu_topic: str = parameter("", "A sensor_msgs/Imu topic to take the forearm's motion from, in place of the band's")
    forearm_axis: str = parameter(
        "x", "The motion sensor's axis that lies along the forearm; not needed for a Myo", choices=FOREARM_AXES
    )
    file: str = parameter("", "The recording to replay")
    names: str = parameter("", NAMES)
    topic: str = parameter("", "The EMG topic to replay, in a bag that has several")
    rate_hz: float = parameter(
        0.0, "Overrides the sample rate of a recording or an LSL stream; 0 keeps its own rate", "Hz", (0.0, 1e6)
    )
    columns: str = parameter("", "Which columns or channels hold EMG, by heading or by number from 1, as in 2-9")
    samples_per_row: int = parameter(1, "How many consecutive samples each row or message holds", within=(1, 256))
    skip_damaged: bool = parameter(False, "Skip the damaged parts of a recording instead of refusing it")
    speed: float = parameter(1.0, "The speed of the replay", "times real time", (0.1, 20.0))
    wait_for: str = parameter(
        "", "Nodes, separated by commas, that must report ok on /diagnostics before publishing starts"
    )
    seed: int = parameter(1, "The random seed of the synthetic forearm's noise", within=(0, 10**9))

    def check(self) -> None:
        if self.source == "replay" and not self.file:
            raise InputError("the source replay needs a file")
        if self.imu_topic and not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", self.imu_topic, re.ASCII):
            raise InputError(f"imu_topic must be the name of a topic, not {self.imu_topic!r}")

    @property
    def is_myo(self) -> bool:
        """Whether the rate and channels are known before it has connected."""
        return self.source in ("auto", "bluetooth", "dongle", "sdk", "synthetic")

    @property
    def polled(self) -> bool:
        """Whether the source must be asked for news, since `open_source` gives it no `wake`."""
        return self.source == "replay" or self.source in _ADDED.names

    def require_libraries(self) -> None:
        for package in _LIBRARIES.get(self.source, ()):
            require(package, f"the source {self.source}")

    @property
    def read_options(self) -> ReadOptions:
        names = ("rate_hz", "topic", "skip_damaged", "columns", "samples_per_row", "names", "motion_columns")
        return ReadOptions(**{name: getattr(self, name) for name in names})

    def recording(self) -> Recording:
        return open_recording(Path(self.file).expanduser(), self.read_options)


def open_source(settings: ArmbandSettings, wake: Callable[[], None] = lambda: None) -> Source:
    """`wake` is called, from another thread, when a real band has something new."""
    if settings.source == "replay":
        return ReplaySource(settings.recording(), settings.speed)
    if settings.source == "lsl":
        return LslSource(settings.stream, settings.motion_stream, settings.read_options, settings.forearm_axis, wake)
    if settings.source == "mindrove":
        return MindRoveSource(settings.address, settings.forearm_axis, wake)
    if settings.source in _ADDED.names:
        return _ADDED[settings.source].load()(settings)
    return MyoSource(_link(settings), settings.address, wake)


def _link(settings: ArmbandSettings) -> Link:
    """Each link's library is imported only if that link is used."""
    if settings.source == "sdk" or (settings.source == "auto" and settings.sdk_path):
        from emg_acquisition.sources.myo.sdk import SdkLink

        return SdkLink(settings.sdk_path)
    from emg_acquisition.sources.myo.dongle import DongleLink, find_dongle

    if settings.source == "dongle" or (settings.source == "auto" and (settings.port or find_dongle())):
        return DongleLink(settings.port)
    try:
        from emg_acquisition.sources.myo.bluetooth import BluetoothLink
    except ImportError:
        raise InputError("Bluetooth needs bleak: pip install bleak") from None
    return BluetoothLink()
