"""The one way in for every recording."""

import re
from pathlib import Path

from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.files.table import open_table
from teleop_common.errors import InputError
from teleop_common.files import open_text

BAG_SUFFIXES = (".mcap", ".db3", ".bag")
_MARKS = {
    rb"PK\x03\x04": "a spreadsheet or another zip archive",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook",
    rb"0 {7}.{160}\d\d\.\d\d\.": "in EDF",
    rb"\xffBIOSEMI": "in BDF",
    rb"XDF:": "in XDF",
    rb"\x89HDF": "in HDF5",
    rb"\x93NUMPY": "a numpy array",
    rb"\x1f\x8b": "compressed by gzip",
    rb"PAR1": "in Parquet",
}


def is_bag(path: Path) -> bool:
    """A bag cut short by a crash has no metadata.yaml, but its files are still numbered from 0."""
    if not path.is_dir():
        return path.name.lower().removesuffix(".active").endswith(BAG_SUFFIXES)
    parts = [part for suffix in BAG_SUFFIXES[:2] for part in path.glob(f"*_0{suffix}")]
    return (path / "metadata.yaml").is_file() or len(parts) == 1


def open_recording(path: Path, options: ReadOptions) -> Recording:
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if (options.columns or options.samples_per_row > 1) and (is_bag(path) or path.suffix.lower() == ".mat"):
        raise InputError(f"--columns and --samples-per-row are for tables, which {path} is not")
    if is_bag(path):
        from emg_acquisition.files.bag import open_bag  # rosbags is slow to import.

        return open_bag(path, options)
    if not path.is_file():
        raise InputError(f"{path} is neither a regular file nor a bag's folder")
    if path.suffix.lower() == ".mat":
        from emg_acquisition.files.matlab import open_matlab  # So is scipy.

        return open_matlab(path, options)
    if kind := _foreign(path):
        raise InputError(f"{path} is {kind}, which is not read; save its samples as CSV, a column a channel")
    return open_table(path, options)


def _foreign(path: Path) -> str:
    """What it is, if it is no text table."""
    with open_text(path) as file:
        head, text = file.buffer.peek(256), file.read(2048)  # type: ignore[attr-defined]
    if kind := next((kind for mark, kind in _MARKS.items() if re.match(mark, head, re.DOTALL)), ""):
        return kind
    if re.match(r"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[", text):
        return "JSON"
    unreadable = sum(
        not (letter.isprintable() or letter.isspace()) or letter == "\ufffd" for letter in text.rstrip("\0")
    )
    return "a binary file" if unreadable > len(text) / 5 else ""
