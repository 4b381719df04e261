"""The control loop's messages as flat lists of values, to and from the bytes that DDS carries.

Making and reading rosidl's nested objects fifty times a second costs more than all that is done with them.
The layout comes from the message's own definition, and the tests compare the bytes with rclpy's.
"""

import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import groupby
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message

from teleop_common.errors import InputError

# Plain little-endian CDR. Values are aligned to their size, counted from the end of this.
_HEAD = b"\x00\x01\x00\x00"
_TEXT, _TEXTS = "string", "sequence<string>"
_ARRAYS: dict[str, np.dtype[Any]] = {"sequence<float>": np.dtype("<f4"), "sequence<double>": np.dtype("<f8")}
_COUNTED = (_TEXT, _TEXTS, *_ARRAYS)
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


def _appended(body: bytes, part: str, value: Any) -> bytes:
    """With a value that begins with its count."""
    body += bytes(-len(body) % 4)
    if part == _TEXT:
        return body + _COUNT.pack(len(data := value.encode() + b"\0")) + data
    body += _COUNT.pack(count := np.size(value))
    if part == _TEXTS:
        return reduce(lambda body, text: _appended(body, _TEXT, text), value, body)
    kind = _ARRAYS[part]
    return body + bytes(-len(body) % kind.itemsize * bool(count)) + value.astype(kind).tobytes()


def _counted(body: bytes, at: int, part: str) -> tuple[Any, int]:
    """Such a value, and where it ends."""
    at += -at % 4 + _COUNT.size
    [count] = _COUNT.unpack_from(body, at - _COUNT.size)
    if part == _TEXT:
        return body[at : at + count - 1].decode(), at + count
    if part == _TEXTS:
        texts = []
        for _ in range(count):
            text, at = _counted(body, at, _TEXT)
            texts.append(text)
        return texts, at
    kind = _ARRAYS[part]
    at += -at % kind.itemsize * bool(count)
    return np.frombuffer(body, kind, count, at), at + count * kind.itemsize


def pack_numbers(values: Sequence[float]) -> bytes:
    """For a message of nothing but 64-bit floats."""
    return _HEAD + _run("d" * len(values), 0).pack(*values)


class Wire:
    """For a message with a header. Its values are the stamp in seconds, the frame, and then every field in order."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self._parts: list[str] = []
        for counted, run in groupby(_leaves(kind()), _COUNTED.__contains__):
            leaves = list(run)
            self._parts += leaves if counted else ["".join(_CODES[leaf] for leaf in leaves)]

    def pack(self, stamp_s: float, *rest: Any) -> bytes:
        values: tuple[Any, ...] = (*divmod(round(stamp_s * 1e9), 10**9), *rest)
        at, body = 0, b""
        for part in self._parts:
            if part in _COUNTED:
                body = _appended(body, part, values[at])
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
            at, body = 0, data[len(_HEAD) :]
            for part in self._parts:
                if part in _COUNTED:
                    value, at = _counted(body, at, part)
                    values.append(value)
                else:
                    run = _run(part, at % 8)
                    values += run.unpack_from(body, at)
                    at += run.size
            if at > len(body):
                raise ValueError("it is cut short")
        except (struct.error, ValueError, RuntimeError) as error:
            raise InputError(f"a {self.kind.__name__} message is damaged: {error}") from None
        values[:2] = [values[0] + values[1] * 1e-9]
        return values
