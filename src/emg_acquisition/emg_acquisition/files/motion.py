"""The forearm's motion beside a table of EMG: in its own columns, or in tables next to it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.columns import MOTION_AXES, MOTION_HEADINGS, axes_named
from emg_acquisition.files.layout import Layout, detect
from emg_acquisition.files.recording import ReadOptions, warn
from emg_acquisition.files.rows import BATCH_LINES, lines_of, read_rows
from teleop_common.errors import InputError
from teleop_common.signals import Array, ImuSample

SIDECAR_SUFFIX = ".imu.csv"
# What stands for "emg" in the name of the file of orientation, angular velocity and acceleration.
_FILE_WORDS = (("orientation",), ("gyro", "gyroscope"), ("acc", "accelerometer"))


@dataclass(frozen=True)
class _Part:
    path: Path
    # Its channels are the columns wanted.
    layout: Layout


def is_motion_file(path: Path) -> bool:
    words = "|".join(["orientationEuler", *(word for words in _FILE_WORDS for word in words)])
    beside_emg = path.with_name(re.sub(f"(?i){words}", "emg", path.name))
    return path.name.endswith(SIDECAR_SUFFIX) or (beside_emg != path and beside_emg.is_file())


def _layout(path: Path) -> Layout:
    return detect(list(islice(lines_of(path), BATCH_LINES)), path, needs_emg=False)


def _named(path: Path, layout: Layout, prefix: str, axes: str) -> _Part | None:
    columns = axes_named(layout.headings, prefix, axes)
    return _Part(path, replace(layout, channels=tuple(columns), label=None)) if columns else None


def _beside(path: Path, words: tuple[str, ...], axes: str) -> _Part | None:
    for other in (path.with_name(re.sub("(?i)emg", word, path.name)) for word in words):
        if other != path and other.is_file():
            layout = _layout(other)
            if named := _named(other, layout, f"({'|'.join(MOTION_HEADINGS)})?", axes):
                return replace(named, layout=replace(named.layout, time=layout.time or 0))
            layout = replace(layout, time=0, label=None)
            if layout.width != 1 + len(axes):
                raise InputError(f"{other} has {layout.width} columns, where a time and {', '.join(axes)} are read")
            return _Part(other, replace(layout, channels=tuple(range(1, layout.width))))
    return None


def _parts(path: Path, layout: Layout) -> list[_Part | None]:
    """Of orientation, angular velocity and acceleration: from the first table that heads them, or else a file each."""
    others = [path.with_suffix(SIDECAR_SUFFIX), path.with_name(re.sub("(?i)emg", "orientation", path.name))]
    sidecar, beside = (
        [other] if layout.time is not None and other != path and other.is_file() else [] for other in others
    )
    for file in [*sidecar, path, *beside]:
        its = layout if file == path else _layout(file)
        parts = [_named(file, its, prefix, axes) for prefix, axes in zip(MOTION_HEADINGS, MOTION_AXES, strict=True)]
        if parts[0] and (file not in beside or parts[1] or parts[2]):
            return parts
    return [
        _beside(path, w, axes) if layout.time is not None else None
        for w, axes in zip(_FILE_WORDS, MOTION_AXES, strict=True)
    ]


def find_motion(
    path: Path, layout: Layout, options: ReadOptions, rate_hz: float, unit_s: float, start_s: float
) -> Callable[[], Iterator[tuple[float, ImuSample]]] | None:
    """None without an orientation. Other files must be stamped by the same clock as the EMG."""
    try:
        parts = _parts(path, layout)
    except InputError as error:
        warn(f"{error}; going on without motion")
        return None
    own = parts[0] is not None and parts[0].path == path

    def timed(part: _Part | None) -> Iterator[tuple[float, Array]]:
        index = 0
        for rows in read_rows(part.path, part.layout, options) if part else ():
            assert part
            index += rows.damaged_before
            counted = (index + np.arange(len(rows.values))) / rate_hz
            times_s = counted if part.layout.time is None else rows.values[:, -1] * unit_s - start_s
            yield from zip(times_s.tolist(), rows.values[:, : len(part.layout.channels)], strict=True)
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
        from emg_acquisition.files.imu_conventions import in_si

        try:
            yield from in_si(merged())
        except InputError as error:
            if own:
                raise
            warn(f"{error}; going on without motion")

    return motion if parts[0] else None
