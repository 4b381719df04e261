"""The one way in for every recording."""

from __future__ import annotations

from pathlib import Path

from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.files.table import open_table
from teleop_common.errors import InputError

BAG_SUFFIXES = (".mcap", ".db3", ".bag")


def is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() or path.suffix.lower() in BAG_SUFFIXES


def open_recording(path: Path, options: ReadOptions) -> Recording:
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if is_bag(path):
        from emg_acquisition.files.bag import open_bag  # rosbags is slow to import.

        return open_bag(path, options)
    if not path.is_file():
        raise InputError(f"{path} is neither a regular file nor a bag's folder")
    return open_table(path, options)
