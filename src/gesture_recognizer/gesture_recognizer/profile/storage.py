"""Frozen dataclasses as JSON and .npy arrays in a zip archive, and back. Nothing read is ever executed."""

import math
import zipfile
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from teleop_common.parameters import Settings
from teleop_common.signals import Array

MAX_DURATION_S = 600.0


def positive(value: Any, name: str, most: float = 1e30) -> float:
    if type(value) not in (int, float) or not 0 < value <= most or not math.isfinite(value):
        raise ValueError(f"{name} is {value!r:.40}")
    return float(value)


class Packer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._count = archive, 0

    def pack(self, value: Any) -> Any:
        """What stands for `value` in the JSON. Settings are left out, since the header holds them once."""
        if is_dataclass(value):
            members = {field.name: getattr(value, field.name) for field in fields(value)}
            return {name: self.pack(member) for name, member in members.items() if not isinstance(member, Settings)}
        if isinstance(value, tuple):
            return [self.pack(item) for item in value]
        if not isinstance(value, np.ndarray):
            return value
        if not value.size:
            return ""
        name, self._count = f"{self._count}.npy", self._count + 1
        with self._archive.open(name, "w") as member:
            np.save(member, np.ascontiguousarray(value), allow_pickle=False)
        return name


class Unpacker:
    """Raises ValueError, TypeError or LookupError for anything but what the annotations promise."""

    def __init__(self, archive: zipfile.ZipFile, given: Mapping[type, Any], max_bytes: int) -> None:
        """`given` has the value for each kind of Settings. `max_bytes` bounds the arrays in memory."""
        self._archive, self._given, self._room = archive, given, max_bytes
        self._unread = set(archive.namelist())

    def unpack(self, kind: Any, value: Any, name: str = "") -> Any:
        """Numbers must be positive, and durations, whose names end in _s, within reason."""
        if kind is float:
            return positive(value, name, MAX_DURATION_S if name.endswith("_s") else 1e30)
        if kind in (str, bool) or get_origin(kind) is tuple:
            if not isinstance(value, kind if kind in (str, bool) else list):
                raise TypeError(f"{name} is {value!r:.40}")
            return tuple(self.unpack(get_args(kind)[0], item, name) for item in value) if get_args(kind) else value
        if isinstance(kind, type) and is_dataclass(kind):
            hints = get_type_hints(kind).items()
            return kind(**{key: self._given.get(hint) or self.unpack(hint, value[key], key) for key, hint in hints})
        return np.empty((0, 0)) if value == "" else self.array(value)

    def array(self, name: str) -> Array:
        self._unread.remove(name)  # Naming one array many times would get round the size limit.
        with self._archive.open(name) as member:
            np.lib.format.read_magic(member)
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
            if dtype.kind not in "if" or not shape or min(shape) < 1:
                raise ValueError(f"{name} has the wrong type or shape")
            self._room -= 8 * math.prod(shape)
            if self._room < 0:
                raise MemoryError
            array = (
                np.frombuffer(member.read(dtype.itemsize * math.prod(shape) + 1), dtype).reshape(shape).astype(float)
            )
        if not np.isfinite(array).all():
            raise ValueError(f"{name} has values that are not finite")
        return array
