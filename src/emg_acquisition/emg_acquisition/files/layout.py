"""Working out from its first lines how a table of EMG is laid out."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emg_acquisition.files.recording import MAX_CHANNELS
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS

_TIME = re.compile(r"t|(time|timestamp|stamp|seconds)(s|sec|ms|us|µs|μs|ns)?|t(s|ms|us|ns)")
_COUNTER = {"", "index", "sample", "samples", "n", "row", "unnamed0"}
_LABEL = {"label", "labels", "class", "gesture", "stimulus", "target"}
_CHANNEL = re.compile(r"(emg|ch|chan|channel|electrode|sensor)+(\d{1,9})")
# Before x, y, z or w: orientation, angular velocity and acceleration.
MOTION_HEADINGS = (
    "(q|quat|quaternion|ori|orientation)",
    "(g|gyr|gyro|gyroscope|angularvelocity)",
    "(a|acc|accel|accelerometer|(linear)?acceleration)",
)
_UNITS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3}


@dataclass(frozen=True)
class Layout:
    # " " stands for any run of white space.
    delimiter: str
    # Lines before the first row of data.
    preamble: int
    width: int
    channels: tuple[int, ...]
    time: int | None
    label: int | None
    # Seconds in one unit of the time column, if its heading says.
    time_unit_s: float | None
    # In lower case, with letters and digits alone; none if the table has none.
    headings: tuple[str, ...] = ()


def split(line: str, delimiter: str) -> list[str]:
    """Cells without their quotes, surrounding spaces, or the empty ones at the end of the row."""
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) if '"' in line else None
    except csv.Error:
        cells = None
    cells = [cell.strip() for cell in cells or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number(cell: str) -> float | None:
    """A comma still inside a cell is a decimal comma."""
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None


def _is_data(cells: Sequence[str]) -> bool:
    numbers = sum(number(cell) is not None for cell in cells)
    return numbers >= max(1, len(cells) - 1) or numbers >= max(4, 0.6 * len(cells))  # There may be columns of notes.


def _is_sample(cells: Sequence[str], width: int) -> bool:
    numbers = sum(number(cell) is not None for cell in cells)
    return 2 * numbers >= width or numbers == len(cells) > 1 or (len(cells) == width and _is_data(cells))


def detect(lines: Sequence[str], path: Path, needs_emg: bool = True) -> Layout:
    if not any(line.strip() for line in lines):
        raise InputError(f"{path} is empty")
    sample = lines[:200]
    for delimiter in "\t;|, ":
        widths = [len(cells) for line in sample if _is_data(cells := split(line, delimiter))]
        if sum(width > 1 for width in widths) > len(widths) / 2:
            break
    if not widths:
        raise InputError(f"{path} has no rows of numbers; it does not look like a table of EMG")
    width = Counter(widths).most_common(1)[0][0]
    if width > MAX_CHANNELS + 2:
        raise InputError(f"{path} has {width} columns, but at most {MAX_CHANNELS} channels are read, one to a column")

    rows = [split(line, delimiter) for line in lines]
    # A damaged first row must be reported as damage, not passed over as a title.
    first = next(n for n, cells in enumerate(rows) if _is_sample(cells, width))
    # Of several full rows of text, such as names and then units, the one that tells its columns apart.
    candidates = [cells for cells in reversed(rows[:first]) if len(cells) == width]
    headings = max(candidates, key=lambda cells: len(set(cells)), default=None)
    data = [cells for cells in rows[first:] if len(cells) == width]
    numbered = [cell for cell in rows[first] if cell]
    if width > 3 and any(
        numbered == [str(n + base) for n in range(width - index)] for base in (0, 1) for index in (0, 1)
    ):
        headings, first, data = rows[first], first + 1, data[1:]  # Column numbers, as pandas writes them.
    if not data:
        raise InputError(f"{path} has headings but no samples")
    time, label, channels, unit = _by_heading(headings) if headings and headings[0] != "0" else _by_content(data)
    if not channels and needs_emg:
        raise InputError(f"{path} has no columns of EMG")
    return Layout(delimiter, first, width, tuple(channels), time, label, unit, tuple(map(_plain, headings or ())))


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _by_heading(headings: Sequence[str]) -> tuple[int | None, int | None, list[int], float | None]:
    names = [_plain(heading) for heading in headings]
    time = next((n for n, name in enumerate(names) if _TIME.fullmatch(name)), None)
    label = next((n for n, name in enumerate(names) if name in _LABEL), None)
    numbered = {n: int(match[2]) for n, name in enumerate(names) if (match := _CHANNEL.fullmatch(name))}
    named = sorted(numbered, key=numbered.__getitem__)  # Their order round the arm, whatever the columns' order.
    others = [n for n, name in enumerate(names) if n not in (time, label) and name not in _COUNTER]
    others = [n for n in others if not any(re.fullmatch(f"{kind}[xyzw]", names[n]) for kind in MOTION_HEADINGS)]
    return time, label, named or others, None if time is None else _UNITS.get(names[time][-2:])


def _by_content(rows: Sequence[Sequence[str]]) -> tuple[int | None, int | None, list[int], None]:
    """Time only ever rises; a label is a word, or a whole number that seldom changes. EMG is neither."""
    columns = list(range(len(rows[0])))
    firsts = np.array([value for row in rows if (value := number(row[0])) is not None])
    lasts = [number(row[-1]) for row in rows]
    steps = np.diff(firsts)
    time = label = None
    if len(columns) > 1 and len(steps) > 1 and np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.2:
        time = columns.pop(0)
    changes = sum(a != b for a, b in itertools.pairwise(lasts))
    # With exactly a Myo's columns, a constant last one is a dead electrode.
    steady = changes <= len(rows) / 50 and len(columns) != MYO_CHANNELS and all(v is None or v % 1 == 0 for v in lasts)
    if len(columns) > 1 and (lasts.count(None) > len(rows) / 2 or steady):
        label = columns.pop()
    return time, label, columns, None
