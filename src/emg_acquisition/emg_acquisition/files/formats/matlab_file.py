"""The variables of a MATLAB file of any version."""

import struct
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

from scipy.io import loadmat, whosmat

from emg_acquisition.files.formats.held import require_small
from teleop_common.extras import extra

MAX_VARIABLES = 10_000
_MATRIX, _COMPRESSED = 14, 15
# Structures are opened this many levels down.
_DEPTH = 2


def variables_of(path: Path, only: str) -> dict[str, Any]:
    """A structure's fields are named as in MATLAB, a.b. If it has the variable `only`, no other matrix is read."""
    require_small(path, path.stat().st_size)
    with open(path, "rb") as file:
        if file.read(516)[512:] != b"\x89HDF":
            _check_size(file, path)
            names = _wanted({name: shape for name, shape, _ in whosmat(path)}, only)
            return dict(_flat(loadmat(path, simplify_cells=True, variable_names=names)))
    with extra("h5py", "a file of MATLAB 7.3").File(path, "r") as file:
        names = _wanted({name: getattr(file[name], "shape", ()) for name in file if name[0] != "#"}, only)
        return dict(_flat({name: _Hdf5(path).read(file, name) for name in names}))


def _wanted(shapes: Mapping[str, tuple[int, ...]], only: str) -> list[str]:
    return [name for name, shape in shapes.items() if only not in shapes or name == only or min(shape, default=1) < 2]


def _flat(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        if isinstance(value, dict) and prefix.count(".") < _DEPTH:
            yield from _flat(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


class _Hdf5:
    def __init__(self, path: Path) -> None:
        self._path, self._size, self._items = path, 0, 0

    def read(self, group: Any, name: Any, depth: int = 0) -> Any:
        """As loadmat would give it. MATLAB stores arrays transposed, text as numbers, and a cell as references."""
        item, self._items = group[name], self._items + 1
        if item.file != group.file or getattr(item, "external", None) or getattr(item, "is_virtual", False):
            raise ValueError("it refers to other files")
        if depth > _DEPTH + 1 or self._items > MAX_VARIABLES:
            return None
        if not hasattr(item, "dtype"):
            return {field: self.read(item, field, depth + 1) for field in item}
        self._size += 8 * item.size
        require_small(self._path, self._size)
        values = item[()].T.squeeze()
        if values.dtype == object:
            return [self.read(group.file, reference, depth + 1) for reference in values.ravel()[:MAX_VARIABLES]]
        return "".join(map(chr, values.ravel())) if item.attrs.get("MATLAB_class") in (b"char", "char") else values


def _check_size(file: BinaryIO, path: Path) -> None:
    """Each variable states its unpacked size in its first bytes. Zeros would pass for endless empty variables."""
    file.seek(0)
    head, total = file.read(128), 0
    old = 0 in head[:4]
    file.seek(0 if old else 128)
    for _ in range(MAX_VARIABLES):
        if (size := _skip_old(file) if old else _skip(file, "<II" if head[126:] == b"IM" else ">II")) is None:
            return
        if not size:
            raise ValueError("it is padded or damaged where a variable should begin")
        require_small(path, total := total + size)
    raise ValueError(f"it has more than {MAX_VARIABLES} variables")


def _skip(file: BinaryIO, order: str) -> int | None:
    """Over one variable. Returns its unpacked size: 0 if it is none, and None at the end."""
    if len(tag := file.read(8)) < 8:
        return None
    kind, size = struct.unpack(order, tag)
    end = file.tell() + size
    if kind == _COMPRESSED:
        size = struct.unpack(order, zlib.decompressobj().decompress(file.read(512), 8))[1]
    file.seek(end)
    return size if kind in (_MATRIX, _COMPRESSED) else 0


def _skip_old(file: BinaryIO) -> int | None:
    """The same for version 4, whose variables begin with their type, shape and the length of their name."""
    if len(tag := file.read(20)) < 20:
        return None
    kind, rows, columns, imaginary, name = struct.unpack("<5I" if tag[2:4] == b"\0\0" and tag[19] == 0 else ">5I", tag)
    size = name + rows * columns * (1 + imaginary) * (8, 4, 4, 2, 2, 1)[min(kind // 10 % 10, 5)]
    file.seek(min(size, 1 << 40), 1)
    return size if name else 0
