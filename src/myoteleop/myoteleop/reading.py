"""The library's two ways to read files."""

from pathlib import Path

from emg_acquisition.files import takes
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions, Recording
from teleop_common.errors import InputError
from teleop_common.signals import Take


def read(
    path: str | Path,
    *,
    rate_hz: float = 0.0,
    topic: str = "",
    skip_damaged: bool = False,
    columns: str = "",
    samples_per_row: int = 1,
) -> Recording:
    """Open a table, a bag or a MATLAB file. Its samples are read as `blocks()` is iterated."""
    return open_recording(
        Path(path), ReadOptions(checked_rate(rate_hz), topic, skip_damaged, "", columns, samples_per_row)
    )


def read_takes(
    path: str | Path,
    *,
    rate_hz: float = 0.0,
    topic: str = "",
    skip_damaged: bool = False,
    rest: str = "",
    columns: str = "",
    samples_per_row: int = 1,
) -> list[Take]:
    """The takes in a labelled recording or a folder."""
    options = ReadOptions(checked_rate(rate_hz), topic, skip_damaged, rest, columns, samples_per_row)
    return takes.read_takes(Path(path), options)


def checked_rate(rate_hz: float) -> float:
    if not 0 <= rate_hz <= 1e6:
        raise InputError(f"a rate must be from 0 to 1000000 Hz, not {rate_hz}")
    return float(rate_hz)
