"""The computer's own Bluetooth, through bleak.

pymyo is not used: it hides which characteristic a packet came on, the only sure sign of loss there is.
"""

import asyncio
import time
from contextlib import suppress
from functools import partial
from typing import Any

from bleak import BleakClient, BleakScanner
from bleak.exc import BleakError

from emg_acquisition.sources.myo import protocol
from emg_acquisition.sources.myo.bluez import free_abandoned
from emg_acquisition.sources.myo.link import SCAN_S, LinkError, Session

CONNECT_S = 10.0
REPLY_S = 1.0
# EOFError is how a dropped system bus shows.
_FAILURES = (BleakError, OSError, EOFError, asyncio.TimeoutError)


class BluetoothLink:
    name = "bluetooth"

    def __init__(self, client_backend: Any = None, scanner_backend: Any = None) -> None:
        self._client_backend, self._scanner_backend = client_backend, scanner_backend

    def run(self, session: Session) -> None:
        try:
            asyncio.run(self._run(session))
        except asyncio.TimeoutError:
            raise LinkError("the armband did not answer in time") from None
        except _FAILURES as error:
            raise LinkError(f"Bluetooth failed ({error}); is there an adapter, and is it switched on?") from None

    async def _run(self, session: Session) -> None:
        def is_ours(device: Any, advertisement: Any) -> bool:
            return protocol.CONTROL_SERVICE in advertisement.service_uuids and session.accepts(device.address)

        scan = BleakScanner.find_device_by_filter(is_ours, SCAN_S, backend=self._scanner_backend)
        device = await asyncio.wait_for(scan, SCAN_S + REPLY_S)
        if device is None:
            if freed := await free_abandoned(session.accepts):
                raise LinkError(f"the Myo at {freed} was left connected by a program that has ended; reconnecting")
            raise session.not_found()
        client = BleakClient(device, timeout=CONNECT_S, backend=self._client_backend)

        async def command(data: bytes) -> None:
            await asyncio.wait_for(client.write_gatt_char(protocol.COMMAND.uuid, data, response=True), REPLY_S)

        def notified(handle: int, _: Any, data: bytearray) -> None:
            session.stream.notification(handle, bytes(data), time.monotonic())

        async def subscribe(each: protocol.Characteristic) -> None:
            await asyncio.wait_for(client.start_notify(each.uuid, partial(notified, each.handle)), REPLY_S)

        try:
            await asyncio.wait_for(client.connect(), CONNECT_S)
            for each in protocol.SIGNALS:
                await subscribe(each)
            # The band can be driven without knowing its battery.
            with suppress(*_FAILURES):
                await subscribe(protocol.BATTERY)
            with suppress(*_FAILURES):
                battery = await asyncio.wait_for(client.read_gatt_char(protocol.BATTERY.uuid), REPLY_S)
                notified(protocol.BATTERY.handle, None, battery)
            for data in protocol.START:
                await command(data)
            session.connected(device.address)
            while session.keep_going():
                if not client.is_connected:
                    raise LinkError("the armband disconnected")
                for length in session.due_buzzes():
                    await command(protocol.vibrate(length))
                await asyncio.sleep(0.05)
        finally:
            with suppress(*_FAILURES):
                for data in protocol.STOP:
                    await command(data)
            with suppress(*_FAILURES):
                await asyncio.wait_for(client.disconnect(), REPLY_S)
