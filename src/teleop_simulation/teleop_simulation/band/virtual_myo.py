"""A Myo and its dongle at the level of bytes, worn by the synthetic forearm.

The numbers are written out from the protocol's description rather than imported from the code
under test. None of this says anything about radio timing or real firmware.
"""

import math
import os
import select
import struct
import threading
import time
import tty
from collections import deque
from contextlib import suppress
from pathlib import Path

import numpy as np

from teleop_common.realtime import PRIORITIES, set_priority
from teleop_common.signals import GRAVITY
from teleop_simulation.person.forearm import Forearm

ADDRESS = "C8:2F:84:E5:88:AF"
PERIOD_S = 0.02
# A real band does not wait for this computer's processor.
PRIORITY = max(PRIORITIES.values())
# Far oftener than a real band.
REPEAT_EVERY = 97
_SERVICE = bytes.fromhex("4248124a7f2c4847b9de04a9010006d5")
_EMG_HANDLES, _IMU_HANDLE, _BATTERY_HANDLE, _COMMAND_HANDLE = (0x2B, 0x2E, 0x31, 0x34), 0x1C, 0x11, 0x19


class VirtualMyo:
    """Faults: emg_silent, imu_silent, emg_frozen, imu_frozen, imu_stuck, emg_saturated, lossy, short_packets,
    bursts, no_battery. Like a real band, it now and then sends an old IMU sample again.
    """

    period_s = PERIOD_S

    def __init__(self, seed: int = 1, forearm: Forearm | None = None) -> None:
        self.forearm = forearm or Forearm(seed)
        self.faults: set[str] = set()
        self.battery_percent = 87
        self.commands: list[bytes] = []
        self.subscribed: set[int] = set()
        self._emg_on = self._imu_on = False
        self._turn = self._periods = 0
        self._last = {"emg": bytes(16), "imu": bytes(20)}
        self._held: list[tuple[int, bytes]] = []
        self._recent_imu: deque[bytes] = deque(maxlen=10)

    def command(self, data: bytes) -> None:
        self.commands.append(data)
        if data[:2] == b"\x01\x03":
            self._emg_on, self._imu_on = data[2] in (2, 3), data[3] == 1

    def disconnect(self) -> None:
        self._emg_on = self._imu_on = False
        self.subscribed.clear()

    def notifications(self) -> list[tuple[int, bytes]]:
        """The handles and packets of the next `period_s`."""
        self._held += [*self.make_emg(), *self.make_emg(), *self.make_imu()]
        if "bursts" in self.faults and self._periods % 3:
            return []
        due, self._held = self._held, []
        return due

    def make_emg(self) -> list[tuple[int, bytes]]:
        """The next packet, unless it is not sent."""
        self._turn += 1
        samples = self.forearm.emg(2)
        if "emg_saturated" in self.faults:
            samples[:, 2] = 127
        if not self._emg_on or ("lossy" in self.faults and self._turn % 10 == 0):
            return []
        return self._sent("emg", _EMG_HANDLES[self._turn % 4], samples.astype(np.int8).tobytes())

    def make_imu(self) -> list[tuple[int, bytes]]:
        self._periods += 1
        imu = self.forearm.imu(PERIOD_S)
        x, y, z, w = (v * 16384 * (-1) ** (self._periods // 7) for v in imu.orientation)  # Either sign is right.
        motion = [v / GRAVITY * 2048 for v in imu.acceleration] + [math.degrees(v) * 16 for v in imu.angular_velocity]
        self._recent_imu.append(struct.pack("<10h", *map(round, (w, x, y, z, *motion))))
        packet = self._recent_imu[-1 if self._periods % REPEAT_EVERY else 0]
        if "imu_stuck" in self.faults:  # The orientation, while the gyro and the accelerometer go on.
            packet = self._last["imu"][:8] + packet[8:]
        return self._sent("imu", _IMU_HANDLE, packet) if self._imu_on else []

    def _sent(self, stream: str, handle: int, packet: bytes) -> list[tuple[int, bytes]]:
        if f"{stream}_frozen" not in self.faults:
            self._last[stream] = packet
        if handle not in self.subscribed or f"{stream}_silent" in self.faults:
            return []
        short = "short_packets" in self.faults and self._periods % 10 == 0
        return [(handle, self._last[stream][: 7 if short else None])]


class VirtualDongle:
    """A BLED112 on a pseudo-terminal, reached through the link at `port`."""

    def __init__(self, myo: VirtualMyo, port: Path) -> None:
        self.myo, self.port = myo, port
        self.in_range = self.answering = True
        self.imu_sent_s = -math.inf
        self.plug_in()

    def plug_in(self) -> None:
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port.symlink_to(os.ttyname(self._slave))
        self._scanning = self._connected = False
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self) -> None:
        if not self._unplugged.is_set():
            self._unplugged.set()
            self._thread.join()
            self.myo.disconnect()
            self.port.unlink()
            os.close(self._master)
            os.close(self._slave)

    def _serve(self) -> None:
        set_priority(PRIORITY, this_thread_only=True)
        pending, due_s = b"", time.monotonic()
        while not self._unplugged.is_set():
            if select.select([self._master], [], [], max(0.0, due_s - time.monotonic()))[0]:
                pending += os.read(self._master, 4096)
                while len(pending) >= 4 and len(pending) >= (size := 4 + pending[1]):
                    if self.answering:
                        self._obey((pending[2], pending[3]), pending[4:size])
                    pending = pending[size:]
            if time.monotonic() >= due_s:
                due_s += self.myo.period_s
                self._tick()

    def _tick(self) -> None:
        if self._connected and not self.in_range:
            self._write(self._drop())
        if self._scanning and self.in_range:
            address = bytes.fromhex(ADDRESS.replace(":", ""))[::-1]
            for sender, data in ((bytes(6), b"\x02\x01\x06"), (address, b"\x02\x01\x06\x11\x06" + _SERVICE)):
                self._write(_frame(0x80, 6, 0, b"\xc4\x00" + sender + b"\x00\xff" + bytes([len(data)]) + data))
        packets = self.myo.notifications()
        data = b"".join(_value(handle, packet) for handle, packet in packets)
        if any(handle == _IMU_HANDLE for handle, _ in packets):
            self.imu_sent_s = time.monotonic()
        self._write(data)

    def _obey(self, name: tuple[int, int], payload: bytes) -> None:
        reply, then = b"\x00\x00\x00", b""
        if name in ((6, 2), (6, 4)):
            reply = b"\x81\x01" if self._scanning == (name == (6, 2)) else b"\x00\x00"
            self._scanning = name == (6, 2)
        elif name == (6, 3):
            self._connected = True
            then = _frame(0x80, 3, 0, b"\x00\x05" + payload[:7] + bytes(7))
        elif not self._connected or payload[0] != 0:
            reply = payload[:1] + b"\x86\x01"
        elif name == (3, 0):
            then = self._drop()
        elif name == (4, 4):
            refused = _frame(0x80, 4, 1, b"\x00\x02\x04" + payload[1:3])
            then = (
                refused
                if "no_battery" in self.myo.faults
                else _value(_BATTERY_HANDLE, bytes([self.myo.battery_percent]))
            )
        elif name == (4, 5):
            if payload[1] == _COMMAND_HANDLE:
                self.myo.command(payload[4:])
            elif payload[4:] == b"\x01\x00":
                self.myo.subscribed.add(payload[1] - 1)
            then = _frame(0x80, 4, 1, b"\x00\x00\x00" + payload[1:3])
        self._write(_frame(0, *name, reply) + then)

    def _drop(self) -> bytes:
        """Gives the event to send, so that whoever hears of it finds the band already let go."""
        self._connected = False
        self.myo.disconnect()
        return _frame(0x80, 3, 4, b"\x00\x08\x02")

    def _write(self, data: bytes) -> None:
        if data and self.answering:
            with suppress(BlockingIOError):  # Nobody is reading, so the bytes are lost, as on a real port.
                os.write(self._master, data)


def _frame(kind: int, group: int, number: int, payload: bytes) -> bytes:
    return bytes([kind, len(payload), group, number]) + payload


def _value(handle: int, data: bytes) -> bytes:
    return _frame(0x80, 4, 5, struct.pack("<BHBB", 0, handle, 1, len(data)) + data)
