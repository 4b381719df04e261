"""The Myo's Bluetooth protocol, after Thalmic Labs' myohw.h. Everything is little-endian."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emg_acquisition.sources import Buzz
from teleop_common.signals import GRAVITY, MYO_CHANNELS, Array, ImuSample


@dataclass(frozen=True)
class Characteristic:
    uuid: str
    # Of its value. Notifications are switched on at the next handle.
    handle: int


def _uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


CONTROL_SERVICE = _uuid(0x0001)
COMMAND = Characteristic(_uuid(0x0401), 0x19)
IMU = Characteristic(_uuid(0x0402), 0x1C)
# Each carries all eight channels, for different instants.
EMG = tuple(Characteristic(_uuid(0x0105 + 0x100 * n), 0x2B + 3 * n) for n in range(4))
BATTERY = Characteristic("00002a19-0000-1000-8000-00805f9b34fb", 0x11)
SIGNALS = (IMU, *EMG)

# Never sleep; then mains-filtered EMG and IMU data on, the band's own classifier off.
START = (bytes([0x09, 1, 1]), bytes([0x01, 3, 2, 1, 0]))
# Streams off, normal sleep. Never deep sleep, which takes a USB cable to undo.
STOP = (bytes([0x01, 3, 0, 0, 0]), bytes([0x09, 1, 0]))


def vibrate(length: Buzz) -> bytes:
    return bytes([0x03, 1, length])


def decode_emg(packet: bytes) -> Array | None:
    """Two samples, or None for a packet of the wrong size."""
    if len(packet) != 2 * MYO_CHANNELS:
        return None
    return np.ndarray((2, MYO_CHANNELS), np.int8, packet).astype(float)


def decode_imu(packet: bytes) -> ImuSample | None:
    if len(packet) != 20:
        return None
    w, x, y, z, ax, ay, az, gx, gy, gz = struct.unpack("<10h", packet)
    orientation = (x / 16384, y / 16384, z / 16384, w / 16384)
    return imu_in_si(orientation, (gx / 16, gy / 16, gz / 16), (ax / 2048, ay / 2048, az / 2048))


def imu_in_si(xyzw: Sequence[float], degrees_per_s: Sequence[float], g: Sequence[float]) -> ImuSample | None:
    """None if the quaternion is too far from unit length to be an orientation."""
    norm = math.hypot(*xyzw)
    if not 0.9 < norm < 1.1:
        return None
    (x, y, z, w), (ax, ay, az) = xyzw, g
    orientation = (x / norm, y / norm, z / norm, w / norm)
    return ImuSample(orientation, tuple(map(math.radians, degrees_per_s)), (ax * GRAVITY, ay * GRAVITY, az * GRAVITY))
