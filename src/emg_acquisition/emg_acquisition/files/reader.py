"""The one way in for every recording."""

import importlib
import re
from collections.abc import Callable
from pathlib import Path

from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.files.table import open_table
from emg_acquisition.files.workbook import is_workbook
from teleop_common.errors import InputError
from teleop_common.files import open_text

BAG_SUFFIXES = (".mcap", ".db3", ".bag")
# By how a file begins: the module and function that open it. Each is imported only when it is needed.
_OPENERS = {
    rb"MATLAB [57]": ("matlab", "open_matlab"),
    rb"0 {7}.{160}\d\d\.\d\d\.|\xffBIOSEMI": ("edf", "open_edf"),
    rb"XDF:": ("xdf", "open_xdf"),
}
_REFUSED = {
    rb"PK\x03\x04": "a zip archive, or a spreadsheet other than a whole .xlsx",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook",
    rb"\x89HDF": "in HDF5",
    rb"\x93NUMPY": "a numpy array",
    rb"\x1f\x8b": "compressed by gzip",
    rb"PAR1": "in Parquet",
}


def is_bag(path: Path) -> bool:
    """A bag cut short by a crash has no metadata.yaml, but its files are still numbered from 0."""
    if not path.is_dir():
        return path.name.lower().removesuffix(".active").removesuffix(".zstd").endswith(BAG_SUFFIXES)
    names = {part.name.removesuffix(".zstd") for part in path.glob("*_0.*")}
    parts = [name for name in names if name.endswith(("_0.mcap", "_0.db3"))]
    return (path / "metadata.yaml").is_file() or len(parts) == 1


def open_recording(path: Path, options: ReadOptions) -> Recording:
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if is_bag(path):
        if options.columns or options.samples_per_row > 1:
            raise InputError(f"--columns and --samples-per-row are not for a bag, as {path} is")
        return _opener("bag", "open_bag")(path, options)
    if not path.is_file():
        raise InputError(f"{path} is neither a regular file nor a bag's folder")
    with open_text(path) as file:
        head, text = file.buffer.peek(256), file.read(2048)  # type: ignore[attr-defined]
    openers = [opener for mark, opener in _OPENERS.items() if re.match(mark, head, re.DOTALL)]
    if openers or path.suffix.lower() == ".mat":
        if options.samples_per_row > 1:
            raise InputError(f"--samples-per-row is for tables, which {path} is not")
        return _opener(*next(iter(openers or _OPENERS.values())))(path, options)
    if not is_workbook(path) and (kind := _foreign(head, text)):
        raise InputError(f"{path} is {kind}, which is not read; save its samples as CSV, a column a channel")
    return open_table(path, options)


def _opener(module: str, function: str) -> Callable[[Path, ReadOptions], Recording]:
    return getattr(importlib.import_module(f"emg_acquisition.files.{module}"), function)


def _foreign(head: bytes, text: str) -> str:
    """What a file that begins so is, if it is no text table."""
    if kind := next((kind for mark, kind in _REFUSED.items() if re.match(mark, head, re.DOTALL)), ""):
        return kind
    if re.match(r"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[", text):
        return "JSON"
    unreadable = sum(
        not (letter.isprintable() or letter.isspace()) or letter == "\ufffd" for letter in text.rstrip("\0")
    )
    return "a binary file" if unreadable > len(text) / 5 else ""
