"""The forearm's motion beside a table of EMG: in its own columns, or in tables next to it."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.table.layout import Layout, detect
from emg_acquisition.files.formats.table.rows import Selection
from emg_acquisition.files.judging.columns import find_clock
from emg_acquisition.files.judging.imu_conventions import in_si
from emg_acquisition.files.judging.motion_channels import by_labels
from emg_acquisition.files.recording import ReadOptions, warn
from teleop_common.errors import InputError
from teleop_common.signals import Array, ImuSample

SIDECAR_SUFFIX = ".imu.csv"
# What stands for "emg" in the name of the file of orientation, angular velocity and acceleration.
_FILE_WORDS = {"q": ("orientation",), "g": ("gyro", "gyroscope"), "a": ("acc", "accelerometer")}
Parts = list[Selection | None]


def is_motion_file(path: Path) -> bool:
    words = "|".join(["orientationEuler", *(word for words in _FILE_WORDS.values() for word in words)])
    beside_emg = path.with_name(re.sub(f"(?i){words}", "emg", path.name))
    return path.name.endswith(SIDECAR_SUFFIX) or (beside_emg != path and beside_emg.is_file())


def _beside(path: Path, words: Sequence[str]) -> list[Path]:
    others = (path.with_name(re.sub("(?i)emg", word, path.name)) for word in words)
    return [other for other in others if other != path and other.is_file()]


def _time(layout: Layout) -> int | None:
    clock = find_clock(layout.columns)
    return clock.place if clock else None


def _own_file(path: Path, part: str) -> Selection | None:
    """Of the one part of the motion that it holds, after a time."""
    for other in _beside(path, _FILE_WORDS[part]):
        layout, axes = detect(other), "xyzw" if part == "q" else "xyz"
        found = by_labels(layout.headings, part)
        if (places := {"q": found.orientation, "g": found.rate, "a": found.push}[part]) and found.ordered:
            return Selection(other, layout, places, _time(layout) or 0)
        if (width := len(layout.columns)) != 1 + len(axes):
            raise InputError(f"{other} has {width} columns, where a time and {', '.join(axes)} are read")
        return Selection(other, layout, range(1, width), 0)
    return None


def _parts(emg: Selection) -> tuple[Parts, bool]:
    """Orientation, angular velocity and acceleration, and whether the orientation is said to be x, y, z, w.

    They are from the first table that heads them, or else from a file each.
    """
    path, timed = emg.path, emg.time is not None
    sidecar = [other for other in [path.with_suffix(SIDECAR_SUFFIX)] if timed and other != path and other.is_file()]
    beside = _beside(path, _FILE_WORDS["q"]) if timed else []
    for file in [*sidecar, path, *beside]:
        layout = emg.layout if file == path else detect(file)
        found, time = by_labels(layout.headings, ""), emg.time if file == path else _time(layout)
        if found.orientation and (file not in beside or found.rate or found.push):
            parts = (found.orientation, found.rate, found.push)
            return [Selection(file, layout, places, time) if places else None for places in parts], found.ordered
    return [_own_file(path, part) if timed else None for part in _FILE_WORDS], True


def find_motion(
    emg: Selection, options: ReadOptions, rate_hz: float, unit_s: float, start_s: float
) -> Callable[[], Iterator[tuple[float, ImuSample]]] | None:
    """None without an orientation. Other files must be stamped by the same clock as the EMG."""
    try:
        parts, ordered = _parts(emg)
    except InputError as error:
        warn(f"{error}; going on without motion")
        return None
    own = parts[0] is not None and parts[0].path == emg.path

    def timed(part: Selection | None) -> Iterator[tuple[float, Array]]:
        index = 0
        for rows in part.rows(options) if part else ():
            assert part
            index += rows.damaged_before
            its_hz = part.layout.columns[part.channels[0]].rate_hz
            counted = (index + np.arange(len(rows.values))) / (its_hz or rate_hz)
            times_s = counted if part.time is None or its_hz else rows.values[:, -1] * unit_s - start_s
            yield from zip(times_s.tolist(), rows.values[:, : len(part.channels)], strict=True)
            index += len(rows.values)

    def merged() -> Iterator[tuple[float, Array]]:
        """Each orientation with the newest of the others. A row that only repeats the last is no new sample."""
        others = [timed(part) for part in parts[1:]]
        coming, newest, last = [next(other, None) for other in others], [np.zeros(3), np.zeros(3)], None
        for time_s, orientation in timed(parts[0]):
            for n, other in enumerate(others):
                while (entry := coming[n]) and entry[0] <= time_s:
                    newest[n], coming[n] = entry[1], next(other, None)
            row = np.concatenate([orientation, *newest])
            if not own or last is None or not np.array_equal(row, last):
                yield time_s, (last := row)

    def motion() -> Iterator[tuple[float, ImuSample]]:
        try:
            yield from in_si(merged(), ordered)
        except InputError as error:
            warn(f"{error}; going on without motion")

    return motion if parts[0] else None
