"""How a table is written, from its first lines: the delimiter, where the data begin, and each column as evidence."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.table.cells import is_comment, number, split, split_keeping_lists, stamp
from emg_acquisition.files.formats.table.lines import BATCH_LINES, first_lines
from emg_acquisition.files.formats.table.plain import plain_rows
from emg_acquisition.files.judging.columns import Column
from emg_acquisition.files.judging.headings import Said, said_by
from emg_acquisition.files.recording import MAX_CHANNELS, NoSignal
from teleop_common.errors import InputError

# Beside the channels there may be counters, clocks, motion and the like.
MAX_COLUMNS = 2 * MAX_CHANNELS
# The delimiter is found from so many lines.
_SAMPLED = 200
# A column's rate: alone in a cell above it, or in brackets at the end of its heading.
_RATE = re.compile(r"(\d+(?:[.,]\d+)?) ?Hz|.*\((\d+[.,]\d+|\d+(?= ?Hz))(?: ?Hz)?\)")
_WITH_COMMA = r"-?\d+(?:,\d+)?(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Layout:
    # " " stands for any run of white space.
    delimiter: str
    # The lines before the first row of data.
    preamble: Sequence[str]
    columns: Sequence[Column]
    # How many cells a sound row may have, since the empty ones at its end do not count.
    widths: frozenset[int]
    # Whether the columns have every row of the table.
    whole: bool

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]


def detect(path: Path) -> Layout:
    lines = first_lines(path)
    delimiter, usual, numbers = _shape(lines, path)
    first = _first_row(lines, delimiter, usual, numbers)
    if _numbers_columns(cells := split(lines[first], delimiter)):
        headings, first = cells * any(cell and number(cell) is None for cell in cells), first + 1
    else:
        headings = _headings(lines[:first], delimiter, usual, lines[first])
    width = len(headings) or usual
    body = [line for line in lines[first:] if line.strip() and not is_comment(line)]
    if body and (table := plain_rows("\n".join([*body, ""]), delimiter, width)) is not None:
        cells_of, widths = list(table.T), {width}
    else:
        rows = [cells for line in body if (cells := split(line, delimiter))]
        widths = _usual_widths(rows, width) | {usual, width}
        rows = [cells for cells in rows if headings or len(cells) >= width]
        if not rows:
            raise InputError(f"{path} has headings but no samples")
        cells_of = [*zip_longest(*rows, fillvalue=""), *[()] * width][:width]
    above = [split(line, delimiter) for line in lines[max(0, first - 4) : first] if headings]
    columns = [
        _column(n, cells, headings[n] if headings else "", [row[n] for row in above if n < len(row)])
        for n, cells in enumerate(cells_of)
    ]
    return Layout(delimiter, lines[:first], columns, frozenset(widths), len(lines) < BATCH_LINES)


def _numbers(cells: Sequence[str]) -> int:
    return sum(stamp(cell) is not None for cell in cells)


def _is_data(cells: Sequence[str], delimiter: str) -> bool:
    """There may be columns of notes. But where spaces are the delimiter, any sentence with a number has those."""
    numbers, filled = _numbers(cells), sum(map(bool, cells))
    return numbers >= max(1, min(filled - 1, max(4, 0.6 * filled)) if delimiter == " " else filled / 3)


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Of lines with no delimiter but perhaps spaces. In one column, 3,05 or -0,5 cannot be two whole numbers."""
    numeric = [line for line in lines if re.fullmatch(rf"\s*{_WITH_COMMA}(\s+{_WITH_COMMA})*\s*", line)]
    telling = sum(bool(re.search(r",0\d|-0,|,\d+\s+\S", line)) for line in numeric)
    return len(numeric) > len(lines) / 2 and telling > len(numeric) / 50


def _shape(lines: Sequence[str], path: Path) -> tuple[str, int, int]:
    """The delimiter; and the usual number of cells in a row, and of numbers among them."""
    if not any(line.strip() for line in lines):
        raise InputError(f"{path} is empty")
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    sample = lines[max(0, len(lines) - _SAMPLED) // 2 :][:_SAMPLED]
    for delimiter in "\t;| " if _has_decimal_commas(sample) else "\t;|, ":
        rows = [cells for line in sample if _is_data(cells := split(line, delimiter), delimiter)]
        parted = sum(len(cells) > 1 for cells in rows) > max(len(rows) / 2, len(sample) / 10)
        if parted or sum(line.rstrip(" ").endswith(delimiter) for line in sample) > len(sample) / 2:
            break
    if not rows:
        raise NoSignal(f"{path} has no rows of numbers; it does not look like a table of EMG")
    if (width := Counter(map(len, rows)).most_common(1)[0][0]) > MAX_COLUMNS:
        raise InputError(f"{path} has {width} columns, but at most {MAX_CHANNELS} channels are read, one to a column")
    return delimiter, width, int(np.median([_numbers(cells) for cells in rows if len(cells) == width][:20]))


def _first_row(lines: Sequence[str], delimiter: str, width: int, numbers: int) -> int:
    """The first like a row of data after the last like headings. If damaged, it must not pass for a title."""
    first, sound = None, 0
    for n, line in enumerate(lines):
        if is_comment(line) or not (cells := split(line, delimiter)):
            continue
        found = _numbers(cells)
        if first is None and found and (2 * found >= min(width, 2 * numbers) or found == len(cells) > 1):
            first = n
        elif not found and len(cells) >= width and not sound:
            first = None
        sound += len(cells) == width and found >= numbers
        if first is not None and sound > 2:
            break
    return first or 0


def _numbers_columns(cells: Sequence[str]) -> bool:
    """As pandas heads them, perhaps beside a few names."""
    digits = [cell for cell in cells if number(cell) is not None]
    return (
        len(digits) > 2
        and len(cells) > 3
        and all(not cell or said_by(cell) is not Said.NOTHING for cell in cells if cell not in digits)
        and any(digits == [str(n + base) for n in range(len(digits))] for base in (0, 1))
    )


def _headings(preamble: Sequence[str], delimiter: str, width: int, first_row: str) -> list[str]:
    """Of several rows of text, such as sensors, names and units, the one that says the most. It may be none."""
    sizes = list(map(len, split_keeping_lists(first_row, delimiter)))
    candidates = []
    for back, line in enumerate(reversed(preamble)):
        cells = split(line, delimiter)
        if len(cells) == len(sizes) < sum(sizes):  # A list's heading stands for each number in it.
            cells = [
                f"{h} {n + 1}" if size > 1 else h for h, size in zip(cells, sizes, strict=True) for n in range(size)
            ]
        telling = sum(said_by(cell) in (Said.EMG, Said.PERHAPS_EMG, Said.TIME) for cell in cells)
        # Headings are wider than the rows if the last columns are mostly empty.
        wider = len(cells) > width and delimiter != " " and not is_comment(line) and (telling or not back)
        if len(cells) == width or (wider and len(cells) <= MAX_COLUMNS and back < 4):
            candidates.append(((telling, len(cells) == width, len(set(cells))), cells))
    return max(candidates, key=lambda candidate: candidate[0], default=((), []))[1]


def _usual_widths(rows: Sequence[Sequence[str]], width: int) -> set[int]:
    """Some boards add a slower signal to every few rows. Two rows run together would be wider than that."""
    counts = Counter(map(len, rows))
    return {n for n, count in counts.items() if width + 1 < n < 2 * width - 1 and count > max(4, len(rows) / 50)}


def _column(place: int, cells: Sequence[str] | np.ndarray, heading: str, above: Sequence[str]) -> Column:
    """`above` has its cells in the last lines before the data."""
    rates = [float((match[1] or match[2]).replace(",", ".")) for cell in above if (match := _RATE.fullmatch(cell))]
    unit = next((cell for cell in reversed(above) if cell != heading and cell.strip("[]()").isalpha()), "")
    if isinstance(cells, np.ndarray):
        return Column(place, cells, heading, "", unit, max(rates, default=0.0))
    filled = [cell for cell in cells if cell]
    values = np.array([value for cell in filled if (value := stamp(cell)) is not None], dtype=float)
    words = cells if len(values) < len(filled) / 2 else ()
    unit = "s" if filled and not words and ":" in filled[0] else unit
    return Column(place, values[np.isfinite(values)], heading, "", unit, max(rates, default=0.0), words)
