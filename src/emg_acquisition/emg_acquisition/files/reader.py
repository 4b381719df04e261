"""The one way in for every recording."""

import importlib
import os
import re
from pathlib import Path

from emg_acquisition.files.formats.foreign import refusal
from emg_acquisition.files.formats.table import open_table
from emg_acquisition.files.formats.table.workbook import is_workbook
from emg_acquisition.files.recording import ReadOptions, Recording
from teleop_common.errors import InputError
from teleop_common.files import open_text

BAG_SUFFIXES = (".mcap", ".db3", ".bag")
# The module in `formats` and its function, each imported only when it is needed.
_BY_START = {
    rb"MATLAB [57]": "matlab.open_matlab",
    rb"0 {7}.{160}\d\d\.\d\d\.|\xffBIOSEMI": "edf.open_edf",
    rb"XDF:": "xdf.open_xdf",
}
_BY_ENDING = {".mat": "matlab.open_matlab", ".hea": "wfdb.open_wfdb", "_physio.tsv.gz": "bids.open_physio"}


def is_bag(path: Path) -> bool:
    """A bag cut short by a crash has no metadata.yaml, but its files are still numbered from 0."""
    if not path.is_dir():
        return path.name.lower().removesuffix(".active").removesuffix(".zstd").endswith(BAG_SUFFIXES)
    names = {part.name.removesuffix(".zstd") for part in path.glob("*_0.*")}
    parts = [name for name in names if name.endswith(("_0.mcap", "_0.db3"))]
    return (path / "metadata.yaml").is_file() or len(parts) == 1


def header_of(path: Path) -> Path:
    """The file that stands for the recording: itself, unless it has the samples of a WFDB header."""
    header = path.with_suffix(".hea") if path.suffix.lower() == ".dat" else path
    return header if header.is_file() else path


def open_recording(path: Path, options: ReadOptions) -> Recording:
    """With `options.names`, a folder's takes are one recording, end to end."""
    if not os.path.exists(path):
        raise InputError(f"{path} does not exist")
    if is_bag(path):
        return _open("bag.open_bag", path, options)
    if path.is_dir() and options.names:
        from emg_acquisition.files.takes import as_recording, read_takes  # It imports this module.

        return as_recording(path, read_takes(path, options))
    if not path.is_file():
        raise InputError(f"{path} is neither a regular file nor a bag's folder; a folder of takes needs --names here")
    path = header_of(path)
    with open_text(path) as file:
        head, text = file.buffer.peek(256), file.read(2048)  # type: ignore[attr-defined]
    openers = [opener for ending, opener in _BY_ENDING.items() if path.name.lower().endswith(ending)]
    by_start = [opener for mark, opener in _BY_START.items() if re.match(mark, head, re.DOTALL)]
    if openers := by_start * (path.suffix.lower() != ".set") or openers:  # EEGLAB's sets begin as MATLAB's files.
        if options.samples_per_row > 1:
            raise InputError(f"--samples-per-row is for tables and bags, and {path} is neither")
        return _open(openers[0], path, options)
    if not is_workbook(path) and (cause := refusal(path, head, text)):
        raise InputError(cause)
    return open_table(path, options)


def _open(opener: str, path: Path, options: ReadOptions) -> Recording:
    module, function = opener.split(".")
    return getattr(importlib.import_module(f"emg_acquisition.files.formats.{module}"), function)(path, options)
