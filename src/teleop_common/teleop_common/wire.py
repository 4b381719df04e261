"""The control loop's messages as flat lists of values, to and from the bytes that DDS carries.

Making and reading rosidl's nested objects fifty times a second costs more than all that is done with them.
The layout comes from the message's own definition, and the tests compare the bytes with rclpy's.
"""

import struct
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message

from teleop_common.errors import InputError

# Plain little-endian CDR. Values are aligned to their size, counted from the end of this.
_HEAD = b"\x00\x01\x00\x00"
_TEXT, _FLOATS = "string", "sequence<float>"
_CODES = {"boolean": "?", "uint8": "B", "uint16": "H", "int32": "i", "uint32": "I", "uint64": "Q", "double": "d"}
_CODES["double[9]"] = 9 * "d"
_COUNT = struct.Struct("<I")


def _leaves(message: Any) -> Iterator[str]:
    for name, kind in message.get_fields_and_field_types().items():
        yield from _leaves(getattr(message, name)) if "/" in kind else [kind]


@lru_cache
def _run(codes: str, offset: int) -> struct.Struct:
    """For numbers that follow each other, from this far past a multiple of eight."""
    layout = "<"
    for code in codes:
        layout += "x" * (-(offset + struct.calcsize(layout)) % struct.calcsize(code)) + code
    return struct.Struct(layout)


class Wire:
    """For a message with a header. Its values are the stamp in seconds, the frame, and then every field in order."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self._parts: list[str] = []
        for numbers, run in groupby(_leaves(kind()), lambda leaf: leaf not in (_TEXT, _FLOATS)):
            leaves = list(run)
            self._parts += ["".join(_CODES[leaf] for leaf in leaves)] if numbers else leaves

    def pack(self, stamp_s: float, *rest: Any) -> bytes:
        values: tuple[Any, ...] = (*divmod(round(stamp_s * 1e9), 10**9), *rest)
        at, body = 0, b""
        for part in self._parts:
            if part in (_TEXT, _FLOATS):
                data = values[at].encode() + b"\0" if part == _TEXT else values[at].astype("<f4").tobytes()
                body += bytes(-len(body) % 4) + _COUNT.pack(len(data) if part == _TEXT else len(data) // 4) + data
                at += 1
            else:
                body += _run(part, len(body) % 8).pack(*values[at : at + len(part)])
                at += len(part)
        return _HEAD + body

    def unpack(self, data: bytes) -> list[Any]:
        """Raises InputError for bytes that are no such message."""
        values: list[Any] = []
        try:
            if data[:2] != _HEAD[:2]:
                data = serialize_message(deserialize_message(data, self.kind))
            at = len(_HEAD)
            for part in self._parts:
                if part in (_TEXT, _FLOATS):
                    at += -at % 4 + _COUNT.size
                    [count] = _COUNT.unpack_from(data, at - _COUNT.size)
                    text = part == _TEXT
                    values.append(data[at : at + count - 1].decode() if text else np.frombuffer(data, "<f4", count, at))
                    at += count if text else 4 * count
                else:
                    run = _run(part, (at - len(_HEAD)) % 8)
                    values += run.unpack_from(data, at)
                    at += run.size
            if at > len(data):
                raise ValueError("it is cut short")
        except (struct.error, ValueError, RuntimeError) as error:
            raise InputError(f"a {self.kind.__name__} message is damaged: {error}") from None
        values[:2] = [values[0] + values[1] * 1e-9]
        return values
