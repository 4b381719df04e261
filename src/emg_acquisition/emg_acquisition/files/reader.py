"""The one way in for every recording."""

from pathlib import Path

from emg_acquisition.files.recording import ReadOptions, Recording
from emg_acquisition.files.table import open_table
from teleop_common.errors import InputError

BAG_SUFFIXES = (".mcap", ".db3", ".bag")


def is_bag(path: Path) -> bool:
    """A bag cut short by a crash has no metadata.yaml, but its files are still numbered from 0."""
    if not path.is_dir():
        return path.name.lower().removesuffix(".active").endswith(BAG_SUFFIXES)
    parts = [part for suffix in BAG_SUFFIXES[:2] for part in path.glob(f"*_0{suffix}")]
    return (path / "metadata.yaml").is_file() or len(parts) == 1


def open_recording(path: Path, options: ReadOptions) -> Recording:
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if is_bag(path):
        from emg_acquisition.files.bag import open_bag  # rosbags is slow to import.

        return open_bag(path, options)
    if not path.is_file():
        raise InputError(f"{path} is neither a regular file nor a bag's folder")
    if path.suffix.lower() == ".mat":
        from emg_acquisition.files.matlab import open_matlab  # So is scipy.

        return open_matlab(path, options)
    return open_table(path, options)
