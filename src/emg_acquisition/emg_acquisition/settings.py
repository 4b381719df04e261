"""The armband node's parameters, and the source they choose."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.sources import Source
from emg_acquisition.sources.myo.link import Link, MyoSource
from emg_acquisition.sources.replay import ReplaySource
from teleop_common.errors import InputError
from teleop_common.parameters import parameter
from teleop_common.realtime import PrioritySettings

# Each is called with the settings, and returns a Source.
_ADDED = entry_points(group="myoteleop.sources")
SOURCES = ("auto", "bluetooth", "dongle", "sdk", "replay", *sorted(_ADDED.names))


@dataclass(frozen=True)
class ArmbandSettings(PrioritySettings):
    source: str = parameter("auto", "Where the signals come from; auto prefers a dongle to Bluetooth", choices=SOURCES)
    address: str = parameter("", "The band's Bluetooth address; if empty, the first band found, and then only that")
    port: str = parameter("", "The dongle's serial port; found by its USB id if empty")
    sdk_path: str = parameter("", "The folder of the vendor's SDK")
    file: str = parameter("", "The recording to replay")
    topic: str = parameter("", "The EMG topic to replay, in a bag that has several")
    rate_hz: float = parameter(0.0, "The recording's rate, over what it says itself; 0 to take that", "Hz", (0.0, 1e6))
    columns: str = parameter("", "A table's columns of EMG, by heading or number, as in 2-9")
    samples_per_row: int = parameter(1, "How many samples follow each other in a table's row", within=(1, 256))
    skip_damaged: bool = parameter(False, "Leave a gap at damage in the recording instead of refusing it")
    speed: float = parameter(1.0, "Pace of the replay", "times real time", (0.1, 20.0))
    wait_for: str = parameter(
        "", "Nodes, separated by commas, that must report ok on /diagnostics before publishing starts"
    )
    seed: int = parameter(1, "Seed of the synthetic forearm's noise", within=(0, 10**9))

    def check(self) -> None:
        if self.source == "replay" and not self.file:
            raise InputError("the source replay needs a file")

    def recording(self) -> Recording:
        options = ReadOptions(self.rate_hz, self.topic, self.skip_damaged, "", self.columns, self.samples_per_row)
        return open_recording(Path(self.file).expanduser(), options)


def open_source(settings: ArmbandSettings, wake: Callable[[], None] = lambda: None) -> Source:
    """`wake` is called, from another thread, when a real band has something new."""
    if settings.source == "replay":
        return ReplaySource(settings.recording(), settings.speed)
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
