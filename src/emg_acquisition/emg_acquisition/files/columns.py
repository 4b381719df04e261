"""Which of a table's columns are the EMG, the time and the label: by their headings, or else by what is in them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emg_acquisition.files.cells import stamp
from teleop_common.errors import InputError, no_such
from teleop_common.signals import MYO_CHANNELS, Array

_TIME = re.compile(r"t|xs|(time|timestamp|stamp|seconds)(s|sec|ms|us|µs|μs|ns)?|t(s|ms|us|ns)")
_LABEL = {"label", "labels", "class", "gesture", "stimulus", "target"}
_CHANNEL = re.compile(r"(emg|exg|ch|chan|channel|electrode|sensor|fielddata)+(\d{1,9})")
# Before x, y, z or w: orientation, angular velocity and acceleration.
MOTION_HEADINGS = (
    "(q|quat|quaternion|ori|orientation)",
    "(g|gyr|gyro|gyroscope|angularvelocity)",
    "(a|acc|accel|accelerometer|(linear)?acceleration)",
)
MOTION_AXES = ("xyzw", "xyz", "xyz")
_NO_CHANNEL = re.compile(
    "|index|samples?(index|number|count)?|n|row|unnamed0|n?seq|count(er)?|packet|di|digital.*|marker.*|trigger|event"
    f"|flag|status|notes?|comments?|rep(etition)?|trial|subject|battery|time.*|({'|'.join(MOTION_HEADINGS)})[xyzw]"
)
Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Roles:
    channels: Sequence[int]
    time: int | None = None
    label: int | None = None
    # Whether some column was left out by its looks alone.
    guessed: bool = False


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def is_known(heading: str) -> bool:
    """Whether it is a usual heading of something other than EMG."""
    name = plain(heading)
    return bool(name in _LABEL or _TIME.fullmatch(name) or _NO_CHANNEL.fullmatch(name))


def axes_named(headings: Sequence[str], prefix: str, axes: str) -> list[int]:
    """The columns headed by this pattern and each axis in turn; or none, unless there is one for each."""
    found = [n for axis in axes for n, heading in enumerate(headings) if re.fullmatch(prefix + axis, plain(heading))]
    return found if len(found) == len(axes) else []


def values_of(rows: Rows, column: int) -> Array:
    """Those of its cells that are numbers or times."""
    found = np.array([v for row in rows if column < len(row) and (v := stamp(row[column])) is not None], dtype=float)
    return found[np.isfinite(found)]


def _is_text(rows: Rows, column: int) -> bool:
    return len(values_of(rows[:200], column)) < len(rows[:200]) / 2


def is_counter(values: Array) -> bool:
    """It goes up by one, and may wrap round. So does a clock in milliseconds at 1 kHz, but from some date."""
    steps = np.diff(values)
    return bool(len(steps) > 1 and np.mean(steps == 1) > 0.9 and values.max() < 1e9)


def _is_clock(values: Array, least_rows: int = 3) -> bool:
    steps = np.diff(values)
    return bool(len(values) >= least_rows and np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.2)


def _is_steady(values: Array) -> bool:
    return bool(np.count_nonzero(np.diff(values)) <= len(values) / 50 and not (values % 1).any())


def by_heading(headings: Sequence[str], rows: Rows) -> Roles:
    names = list(map(plain, headings))
    times = [n for n, name in enumerate(names) if _TIME.fullmatch(name)]
    label = next((n for n, name in enumerate(names) if name in _LABEL), None)
    numbered = {n: int(match[2]) for n, name in enumerate(names) if (match := _CHANNEL.fullmatch(name))}
    others = [n for n, name in enumerate(names) if n not in (*times, label) and not _NO_CHANNEL.fullmatch(name)]
    # Numbered ones go in their order round the arm, whatever the columns' order.
    channels = sorted(numbered, key=numbered.__getitem__) or [n for n in others if "emg" in names[n]]
    channels = channels or [n for n in others if not _is_text(rows, n)]
    # Where each signal has a time of its own, that is just before it.
    own = [n for n in times if channels and n == channels[0] - 1]
    return Roles(channels, next(iter(own or times), None), label)


def by_content(rows: Rows) -> Roles:
    """Time only ever rises; a label is last, and a word or a whole number that seldom changes. EMG is neither."""
    width = len(rows[0])
    # Only the columns at either end are looked at, since that is where all but EMG is put.
    values = {n: values_of(rows, n) for n in range(width) if n < 2 or n >= width - 4}
    counters = [n for n in values if width > 1 and is_counter(values[n])]
    clocks = [n for n in values if width > 1 and n not in counters and _is_clock(values[n], 20 if n else 3)]
    columns, label = [n for n in range(width) if n not in (*counters, *clocks)], None

    changes = {n: np.count_nonzero(np.diff(each)) for n, each in values.items()}

    def may_go(column: int) -> bool:
        """With exactly a Myo's columns, a steady last one is a dead electrode."""
        return len(columns) not in (1, MYO_CHANNELS) and column in values

    last = width - 1
    if columns[1:] and last in columns and (_is_text(rows, last) or (may_go(last) and _is_steady(values[last]))):
        label = columns.pop()
    # A target or a flag changes far less often than a channel. One that never does may be a dead electrode.
    while may_go(n := columns[-1] if columns else -1) and 4 * changes[n] < changes.get(columns[0], 0):
        if not changes[n] and len(columns) != MYO_CHANNELS + 1:
            break
        columns.pop()
    time = next(iter(clocks), None)
    return Roles(columns, time, label, guessed=len(columns) + (time is not None) + (label is not None) < width)


def emg_channels(labels: Sequence[str], kinds: Sequence[str], columns: str) -> list[int]:
    """Of a stream or file that gives each channel a label and a kind, either of which may be empty."""
    if columns:
        return chosen(columns, labels if any(labels) else (), len(labels))
    told = [n for n, words in enumerate(zip(labels, kinds, strict=True)) if "emg" in " ".join(words).lower()]
    return told or [n for n, label in enumerate(labels) if not (label and is_known(label))] or list(range(len(labels)))


def chosen(words: str, headings: Sequence[str], width: int) -> list[int]:
    """From headings, numbers counted from 1, and ranges of those, separated by commas."""
    names, columns = list(map(plain, headings)), list[int]()
    for word in filter(None, map(str.strip, words.split(","))):
        if span := re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", word):
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= width:
                raise InputError(f"--columns has {word}, but they run from 1 to {width}")
            columns += range(first - 1, last)
        elif plain(word) in names:
            columns.append(names.index(plain(word)))
        else:
            raise no_such("column", word, headings) if headings else InputError("it has no headings; choose by number")
    if any(a == b for a, b in pairwise(sorted(columns))):
        raise InputError("--columns names one column twice")
    return columns
