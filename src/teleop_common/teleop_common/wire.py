"""The control loop's messages as flat lists of values, to and from the bytes that DDS carries.

Making and reading rosidl's nested objects fifty times a second costs more than all that is done with them.
The layout comes from the message's own definition, and the tests compare the bytes with rclpy's.
"""

import struct
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import groupby
from operator import itemgetter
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
_FORMS_KEPT = 10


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
    if part == _TEXTS:
        return reduce(lambda body, text: _appended(body, _TEXT, text), value, body + _COUNT.pack(len(value)))
    kind, body = _ARRAYS[part], body + _COUNT.pack(count := value.size)
    return body + bytes(-len(body) % kind.itemsize * bool(count)) + value.astype(kind).tobytes()


def _count_at(body: bytes, at: int) -> tuple[int, int]:
    """The next count, and where it ends."""
    at += -at % 4
    return _COUNT.unpack_from(body, at)[0], at + _COUNT.size


def _texts_at(body: bytes, at: int, part: str) -> tuple[Any, int]:
    """The next text or sequence of texts, and where it ends."""
    count, at = _count_at(body, at)
    if part == _TEXT:
        return body[at : at + count - 1].decode(), at + count
    texts = []
    for _ in range(count):
        text, at = _texts_at(body, at, _TEXT)
        texts.append(text)
    return tuple(texts), at


class _Form:
    """Where the values lie in any message with this one's texts and lengths, as a topic's next one usually has."""

    def __init__(self, parts: Sequence[str], body: bytes) -> None:
        layout, marks, at, slot = "<", [], 0, 0
        # By their places among the values.
        self._texts: list[tuple[int, Any]] = []
        self._arrays: list[tuple[int, np.dtype[Any]]] = []
        for part in parts:
            start = at
            if part in _ARRAYS:
                kind, (count, at) = _ARRAYS[part], _count_at(body, at)
                marks.append(slice(at - _COUNT.size, at))
                self._arrays.append((slot, kind))
                at += -at % kind.itemsize * bool(count)
                layout += f"{at - start}x{count * kind.itemsize}s"
                at += count * kind.itemsize
            elif part in _COUNTED:
                texts, at = _texts_at(body, at, part)
                marks.append(slice(start + -start % 4, at))
                self._texts.append((slot, texts))
                layout += f"{at - start}x0s"
            else:
                layout += (run := _run(part, at % 8)).format[1:]
                at += run.size
            slot += 1 if part in _COUNTED else len(part)
        if at > len(body):
            raise ValueError("it is cut short")
        self._layout, self._marks_of = struct.Struct(layout), itemgetter(*marks)
        self._size, self._marks = len(body), self._marks_of(body)

    def fits(self, body: bytes) -> bool:
        return len(body) == self._size and self._marks_of(body) == self._marks

    def read(self, body: bytes) -> list[Any]:
        values = list(self._layout.unpack_from(body))
        for slot, texts in self._texts:
            values[slot] = texts
        for slot, kind in self._arrays:
            values[slot] = np.frombuffer(values[slot], kind)
        return values


def pack_numbers(values: Sequence[float]) -> bytes:
    """For a message of nothing but 64-bit floats."""
    return _HEAD + _run("d" * len(values), 0).pack(*values)


class Wire:
    """For a message with a header. Its values are the stamp in seconds, the frame, and then every field in order."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self._parts: list[str] = []
        self._forms: deque[_Form] = deque(maxlen=_FORMS_KEPT)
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
        try:
            if data[:2] != _HEAD[:2]:
                data = serialize_message(deserialize_message(data, self.kind))
            body = data[len(_HEAD) :]
            if not (form := next((form for form in self._forms if form.fits(body)), None)):
                self._forms.appendleft(form := _Form(self._parts, body))
        except (struct.error, ValueError, RuntimeError) as error:
            raise InputError(f"a {self.kind.__name__} message is damaged: {error}") from None
        values = form.read(body)
        values[:2] = [values[0] + values[1] * 1e-9]
        return values
