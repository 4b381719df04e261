"""A band that BlueZ has kept connected: an imitation of BlueZ's objects, on a real message bus of the test's own."""

import asyncio
import shutil
import subprocess
import threading
from contextlib import closing

import pytest
from dbus_fast import Message, Variant
from dbus_fast.aio import MessageBus

from acquisition.sources.fake_bleak import TAIL, Radio
from emg_acquisition.capture import wait_for_signal
from emg_acquisition.sources.myo.bluetooth import BluetoothLink
from emg_acquisition.sources.myo.bluez import free_abandoned
from emg_acquisition.sources.myo.link import MyoSource
from helpers import eventually
from teleop_simulation.band.virtual_myo import ADDRESS, VirtualMyo

BAND, HEADSET = "/org/bluez/hci0/dev_C8_2F_84_E5_88_AF", "/org/bluez/hci0/dev_00_00_00_00_00_07"


class Bluez:
    def __init__(self):
        self.radio, self.notifying, self.disconnected = Radio(VirtualMyo()), False, []
        self.radio.in_range = False  # A connected band does not advertise.

    def objects(self):
        def device(address, service):
            fields = {"Address": Variant("s", address), "UUIDs": Variant("as", [service])}
            return {"org.bluez.Device1": fields | {"Connected": Variant("b", True)}}

        def characteristic(uuid, notifying):
            return {"org.bluez.GattCharacteristic1": {"UUID": Variant("s", uuid), "Notifying": Variant("b", notifying)}}

        return {
            HEADSET: device("00:00:00:00:00:07", "0000110b-0000-1000-8000-00805f9b34fb"),
            BAND: device(ADDRESS, f"d5060001{TAIL}"),
            f"{BAND}/service000f/char0010": characteristic("00002a19-0000-1000-8000-00805f9b34fb", True),
            f"{BAND}/service001a/char001b": characteristic(f"d5060402{TAIL}", self.notifying),
        }

    def answer(self, call):
        if call.member == "GetManagedObjects":
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [self.objects()])
        if (call.interface, call.member) == ("org.bluez.Device1", "Disconnect"):
            self.disconnected.append(call.path)
            self.radio.in_range = True
            return Message.new_method_return(call)
        return None


@pytest.fixture
def bus(tmp_path, monkeypatch):
    if not shutil.which("dbus-daemon"):
        pytest.skip("dbus-daemon is not installed")
    command = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address := daemon.stdout.readline().strip())
        yield address
        daemon.terminate()


@pytest.fixture
def bluez(bus):
    bluez, up, over = Bluez(), threading.Event(), threading.Event()

    async def serve():
        connection = await MessageBus(bus).connect()
        connection.add_message_handler(bluez.answer)
        await connection.request_name("org.bluez")
        up.set()
        await asyncio.to_thread(over.wait)
        connection.disconnect()
        await connection.wait_for_disconnect()

    (thread := threading.Thread(target=asyncio.run, args=[serve()])).start()
    assert up.wait(10)
    yield bluez
    over.set()
    thread.join()


def test_a_band_left_connected_by_a_killed_program_is_freed_and_found(bluez):
    with closing(MyoSource(BluetoothLink(bluez.radio.client, bluez.radio.scanner))) as source:
        eventually(lambda: bluez.disconnected)
        wait_for_signal(source)
    assert bluez.disconnected == [BAND]


@pytest.mark.parametrize(("notifying", "ours"), [(True, True), (False, False)])
def test_a_band_in_use_or_another_persons_is_left_alone(bluez, notifying, ours):
    bluez.notifying = notifying
    assert (asyncio.run(free_abandoned(lambda _: ours)), bluez.disconnected) == ("", [])


def test_a_bus_without_bluez_is_no_error(bus):
    assert asyncio.run(free_abandoned(lambda _: True)) == ""
