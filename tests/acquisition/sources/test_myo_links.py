"""Both links against the same byte-level band: through bleak's backend argument, and a pseudo-terminal."""

import itertools
import sys
import time
from contextlib import closing
from enum import IntEnum
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.sources.fake_bleak import Radio
from emg_acquisition.capture import capture, wait_for_signal
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.sources import Buzz
from emg_acquisition.sources.myo import dongle
from emg_acquisition.sources.myo.bluetooth import BluetoothLink
from emg_acquisition.sources.myo.link import MyoSource
from emg_acquisition.sources.myo.sdk import SdkLink
from helpers import eventually
from teleop_common.errors import InputError
from teleop_common.signals import GRAVITY, EmgBlock, ImuSample
from teleop_simulation.band.radio import Passage, RadioMyo
from teleop_simulation.band.virtual_myo import ADDRESS, VirtualDongle, VirtualMyo

NEVER_SLEEP, STREAM = bytes.fromhex("090101"), bytes.fromhex("0103020100")


@pytest.fixture(params=["dongle", "bluetooth"])
def band(request):
    if request.param == "dongle":
        band = request.getfixturevalue("stick")
        band.link = dongle.DongleLink(str(band.port))
    else:
        band = Radio(VirtualMyo())
        band.link = BluetoothLink(band.client, band.scanner)
    return band


@pytest.fixture
def source(band):
    with closing(MyoSource(band.link)) as source:
        wait_for_signal(source)
        eventually(lambda: not source.health().problem)  # The first samples may overtake the end of the handshake.
        yield source


def test_the_band_is_kept_awake_buzzed_and_put_back_as_it_was(band, source):
    eventually(lambda: len(band.myo.commands) == 3)
    source.buzz(Buzz.LONG)
    eventually(lambda: len(band.myo.commands) == 4)
    assert (source.health().battery_percent, source.health().link) == (87, f"{band.link.name} {ADDRESS}")
    source.close()
    sent = [command.hex() for command in band.myo.commands]
    assert sent == ["090101", "0103020100", "030102", "030103", "0103000000", "090100"]
    assert not band.myo.subscribed


def test_signals_come_out_numbered_and_in_si_through_bursts(band, source):
    band.myo.faults = {"bursts"}
    signals = []
    eventually(lambda: signals.extend(s for _, s in source.read(time.monotonic())) or len(signals) > 60)
    blocks = [signal for signal in signals if isinstance(signal, EmgBlock)]
    assert all(b.first_index >= a.end_index for a, b in itertools.pairwise(blocks))
    assert np.vstack([block.samples for block in blocks]).std() == pytest.approx(2, abs=0.3)
    sizes = [np.linalg.norm(signal.acceleration) for signal in signals if isinstance(signal, ImuSample)]
    assert np.mean(sizes) == pytest.approx(GRAVITY, abs=0.1)


def test_lost_and_short_packets_are_counted_and_the_stream_goes_on(band, source):
    band.myo.faults = {"lossy", "short_packets"}
    eventually(lambda: source.health().lost_packets > 8 and source.health().malformed_packets > 5)
    assert len(capture(source, 0.5).samples) > 0


@pytest.mark.parametrize("trouble", ["emg_silent", "imu_silent", "in_range", "answering"])
def test_a_lost_link_is_named_and_restored_by_itself(band, source, trouble):
    if trouble.endswith("silent"):
        band.myo.faults = {trouble}
    else:
        setattr(band, trouble, False)
    eventually(lambda: source.health().problem)
    band.myo.faults, band.in_range, band.answering = set(), True, True
    eventually(lambda: band.myo.commands.count(STREAM) > 1 and not source.health().problem)
    assert band.myo.commands.count(NEVER_SLEEP) > 1
    wait_for_signal(source)


def test_a_band_whose_battery_cannot_be_read_still_streams(band):
    band.myo.faults = {"no_battery"}
    with closing(MyoSource(band.link)) as source:
        wait_for_signal(source)
        eventually(lambda: not source.health().problem)
        assert source.health().battery_percent is None


def test_a_link_that_stays_behind_is_named_and_made_anew(tmp_path):
    slow = (Passage(n / 100, kind, n / 70) for n in range(10**5) for kind in ("emg", "imu")[: 2 - n % 2])
    stick = VirtualDongle(RadioMyo(slow), tmp_path / "port")
    with closing(MyoSource(dongle.DongleLink(str(stick.port)))) as source:
        eventually(lambda: "late or incomplete" in source.health().problem)
        eventually(lambda: stick.myo.commands.count(STREAM) > 1)
    stick.unplug()


def test_another_persons_band_is_not_connected_to(band):
    with closing(MyoSource(band.link, address="aa:bb:cc:dd:ee:ff")) as source:
        eventually(lambda: "no Myo at AA:BB:CC:DD:EE:FF" in source.health().problem)
    assert band.myo.commands == []


def test_a_dongle_is_found_by_its_usb_id_and_survives_unplugging(stick, monkeypatch):
    ports = [SimpleNamespace(vid=1, pid=1, device="other"), SimpleNamespace(vid=0x2458, pid=1, device=str(stick.port))]
    monkeypatch.setattr(dongle.list_ports, "comports", lambda: ports)
    with closing(open_source(ArmbandSettings())) as source:
        wait_for_signal(source)
        stick.unplug()
        eventually(lambda: "plug the dongle in" in source.health().problem)
        stick.plug_in()
        eventually(lambda: not source.health().problem)
        assert len(capture(source, 0.5).samples) > 0


def test_the_sdk_on_linux_says_what_to_use_instead():
    with pytest.raises(InputError, match="bluetooth or dongle"):
        SdkLink(platform="linux")


def test_the_sdk_gives_the_same_si_signals_from_one_band_only(monkeypatch):
    vibration, buzzed = IntEnum("VibrationType", {"short": 0, "medium": 1, "long": 2}), []

    def device(handle):
        return SimpleNamespace(handle=handle, vibrate=buzzed.append, stream_emg=bool, request_battery_level=bool)

    def event(kind, handle, **fields):
        return SimpleNamespace(type=SimpleNamespace(name=kind), device=device(handle), **fields)

    class Hub:
        def __init__(self, _):
            self.queue = [
                event("connected", 2, mac_address="00:00:00:00:00:02"),
                event("connected", 1, mac_address=ADDRESS),
            ]

        def run(self, handler, duration_ms):
            motion = {"acceleration": (0, 0, 1), "gyroscope": (90, 0, 0)}
            self.queue += [event("emg", handle, emg=[handle] * 8) for handle in (1, 2) * 4]
            self.queue += [event("orientation", 1, orientation=SimpleNamespace(x=0.6, y=0, z=0, w=0.8), **motion)]
            while self.queue:
                handler(self.queue.pop(0))
            time.sleep(duration_ms / 1000)

    module = SimpleNamespace(init=lambda sdk_path: None, Hub=Hub, VibrationType=vibration, Error=ArithmeticError)
    monkeypatch.setitem(sys.modules, "myo", module)
    with closing(MyoSource(SdkLink(platform="win32"), ADDRESS)) as source:
        signals = []
        eventually(lambda: signals.extend(s for _, s in source.read(time.monotonic())) or len(signals) > 10)
    assert buzzed == [vibration.medium]
    assert {value for s in signals if isinstance(s, EmgBlock) for value in s.samples.ravel()} == {1}
    assert {s for s in signals if isinstance(s, ImuSample)} == {
        ImuSample((0.6, 0, 0, 0.8), (np.pi / 2, 0, 0), (0, 0, GRAVITY))
    }
