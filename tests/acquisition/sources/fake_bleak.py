"""The virtual Myo behind bleak's own front end."""

import asyncio

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError

from teleop_simulation.band.virtual_myo import ADDRESS

TAIL = "-a904-deb9-4748-2c7f4a124842"
HANDLES = {
    f"d5060401{TAIL}": 0x19,
    f"d5060402{TAIL}": 0x1C,
    f"d5060105{TAIL}": 0x2B,
    f"d5060205{TAIL}": 0x2E,
    f"d5060305{TAIL}": 0x31,
    f"d5060405{TAIL}": 0x34,
    "00002a19-0000-1000-8000-00805f9b34fb": 0x11,
}


class Radio:
    """Has the same switches as the virtual dongle."""

    def __init__(self, myo):
        self.myo, self.in_range, self.answering = myo, True, True
        self.scanner = type("Scanner", (Scanner,), {"radio": self})
        self.client = type("Client", (Client,), {"radio": self})


class Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, *_, **__):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        self._task = asyncio.create_task(self._advertise())

    async def stop(self):
        self._task.cancel()

    async def _advertise(self):
        while True:
            await asyncio.sleep(0.02)
            for address, services in [("00:00:00:00:00:01", []), (ADDRESS, [f"d5060001{TAIL}"])][
                : 1 + self.radio.in_range
            ]:
                data = AdvertisementData(None, {}, {}, services, None, -60, ())
                self.call_detection_callbacks(self.create_or_update_device(address, address, None, None, data), data)


class Client(BaseBleakClient):
    mtu_size = 23
    is_connected = False
    pair = unpair = read_gatt_descriptor = write_gatt_descriptor = stop_notify = None

    async def connect(self, pair, **_):
        assert self.address == ADDRESS
        self.services, service = BleakGATTServiceCollection(), BleakGATTService(None, 1, f"d5060001{TAIL}")
        self.services.add_service(service)
        for uuid, handle in HANDLES.items():
            self.services.add_characteristic(
                BleakGATTCharacteristic(None, handle, uuid, ["write"], lambda: 20, service)
            )
        self.is_connected, self._listeners = True, {}
        self._task = asyncio.create_task(self._stream())

    async def disconnect(self):
        self.is_connected = False
        self.radio.myo.disconnect()

    async def _stream(self):
        loop = asyncio.get_running_loop()
        due = loop.time()
        while self.is_connected and self.radio.in_range:
            for handle, packet in self.radio.myo.notifications() if self.radio.answering else []:
                self._listeners[handle](bytearray(packet))
            due += 0.02
            await asyncio.sleep(due - loop.time())
        await self.disconnect()

    async def _reach(self):
        if not self.is_connected:
            raise BleakError("Not connected")
        if not self.radio.answering:
            await asyncio.Event().wait()

    async def read_gatt_char(self, characteristic, **_):
        await self._reach()
        if "no_battery" in self.radio.myo.faults:
            raise BleakError("Read not permitted")
        return bytearray([self.radio.myo.battery_percent])

    async def write_gatt_char(self, characteristic, data, response):
        await self._reach()
        assert (characteristic.handle, response) == (0x19, True)
        self.radio.myo.command(bytes(data))

    async def start_notify(self, characteristic, callback, **_):
        await self._reach()
        self._listeners[characteristic.handle] = callback
        self.radio.myo.subscribed.add(characteristic.handle)
