"""The library's two ways to read files."""

import os
from numbers import Real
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
    names: str = "",
    labels: str = "",
) -> Recording:
    """Open a recording of any kind, or with `names` a folder's takes end to end.

    Its samples are read as `blocks()` is iterated.
    """
    options = ReadOptions(checked_rate(rate_hz), topic, skip_damaged, "", columns, samples_per_row, names, labels)
    return open_recording(_existing(path), options)


def read_takes(
    path: str | Path,
    *,
    rate_hz: float = 0.0,
    topic: str = "",
    skip_damaged: bool = False,
    rest: str = "",
    columns: str = "",
    samples_per_row: int = 1,
    names: str = "",
    labels: str = "",
) -> list[Take]:
    """The takes in a labelled recording or a folder. `names` says what its paths mean: "{label}_{take}.csv"."""
    options = ReadOptions(checked_rate(rate_hz), topic, skip_damaged, rest, columns, samples_per_row, names, labels)
    return takes.read_takes(_existing(path), options)


def checked_rate(rate_hz: object) -> float:
    if isinstance(rate_hz, bool) or not isinstance(rate_hz, Real) or rate_hz < 0 or not rate_hz <= 1e6:
        raise InputError(f"a rate must be from 0 to 1000000 Hz, not {rate_hz!r}")
    return float(rate_hz)


def _existing(path: object) -> Path:
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or not name:
        raise InputError(f"a path must be text or a Path, and not empty; this is {path!r:.80}")
    if not os.path.exists(name):  # Unlike Path.exists, it takes a name that is too long for one that is absent.
        raise InputError(f"{name} does not exist")
    return Path(name)
