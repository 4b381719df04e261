"""BlueZ keeps a band connected after its program is killed, and a connected band does not advertise."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from emg_acquisition.sources.myo import protocol

LIMIT_S = 5.0
_DEVICE, _CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"


async def free_abandoned(accepts: Callable[[str], bool]) -> str:
    """Disconnect a Myo to which no program listens. Returns its address; empty if there is none, or no BlueZ."""
    if sys.platform == "linux":
        from dbus_fast.errors import AuthError, DBusError, InvalidAddressError

        with suppress(OSError, EOFError, asyncio.TimeoutError, AuthError, DBusError, InvalidAddressError):
            return await asyncio.wait_for(_free(accepts), LIMIT_S)
    return ""


async def _free(accepts: Callable[[str], bool]) -> str:
    from dbus_fast import BusType, DBusError, Message, MessageType, unpack_variants
    from dbus_fast.aio import MessageBus

    bus = MessageBus(bus_type=BusType.SYSTEM)

    async def call(path: str, interface: str, member: str) -> list[Any]:
        reply = await bus.call(Message("org.bluez", path, interface, member))
        if reply is None or reply.message_type is MessageType.ERROR:
            raise DBusError("org.bluez.Error.Failed", member)
        return reply.body

    try:
        await bus.connect()
        [objects] = unpack_variants(await call("/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"))
        for path, interfaces in objects.items():
            device = interfaces.get(_DEVICE, {})
            is_ours = protocol.CONTROL_SERVICE in device.get("UUIDs", ()) and accepts(device.get("Address", ""))
            if is_ours and device.get("Connected") and not _in_use(path, objects):
                await call(path, _DEVICE, "Disconnect")
                return device["Address"]
        return ""
    finally:
        bus.disconnect()


def _in_use(device: str, objects: dict[str, Any]) -> bool:
    """BlueZ ends a program's notifications when the program ends. It listens to the battery itself."""
    signals = {each.uuid for each in protocol.SIGNALS}
    parts = [
        interfaces.get(_CHARACTERISTIC, {}) for path, interfaces in objects.items() if path.startswith(f"{device}/")
    ]
    return any(part.get("Notifying") or part.get("NotifyAcquired") for part in parts if part.get("UUID") in signals)
