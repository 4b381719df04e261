"""Frames of BGAPI, the serial protocol of the BLED112 dongle."""

from typing import NamedTuple

RESPONSE, EVENT = 0x00, 0x80
MAX_PAYLOAD = 64
MAX_CLASS = 9
MAX_ID = 32


class Frame(NamedTuple):
    kind: int
    # Class and id.
    name: tuple[int, int]
    payload: bytes


def encode(name: tuple[int, int], payload: bytes = b"", kind: int = RESPONSE) -> bytes:
    """A command has the same first byte as a response."""
    return bytes([kind, len(payload), *name]) + payload


class FrameParser:
    """Takes bytes however they are split. There is no checksum, so it resynchronises on a plausible header."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[Frame]:
        buffer, frames = self._buffer, []
        buffer += data
        while len(buffer) >= 4:
            kind, length, group, number = buffer[:4]
            if kind not in (RESPONSE, EVENT) or not 0 < length <= MAX_PAYLOAD or group > MAX_CLASS or number > MAX_ID:
                del buffer[0]
            elif len(buffer) >= 4 + length:
                frames.append(Frame(kind, (group, number), bytes(buffer[4 : 4 + length])))
                del buffer[: 4 + length]
            else:
                break
        return frames
