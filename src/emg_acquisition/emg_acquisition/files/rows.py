"""The sound rows of a text table, a batch at a time, with damage reported by its line."""

import math
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.cells import is_comment, number, split, stamp
from emg_acquisition.files.layout import Layout
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.files.workbook import is_workbook, workbook_lines
from teleop_common.errors import InputError
from teleop_common.files import open_text
from teleop_common.signals import REST, Array, label_from

BATCH_LINES, BATCH_CHARACTERS = 4096, 1 << 18
MAX_LINE_CHARACTERS = 16384
MAX_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class Rows:
    """Sound rows with no damaged one between them."""

    # The channels, then the time if there is one.
    values: Array
    labels: list[str] | None
    line_numbers: list[int] | range
    damaged_before: int


def lines_of(path: Path) -> Iterator[str]:
    for line in chain.from_iterable(_batches(path)):
        yield f"{_short(line, path)}\n"


def _short(line: str, path: Path) -> str:
    if len(line) >= MAX_LINE_CHARACTERS:
        raise InputError(f"{path} has a line of over {MAX_LINE_CHARACTERS} characters; it is not a table of EMG")
    return line


def _batches(path: Path) -> Iterator[list[str]]:
    """Lines without their ends."""
    if is_workbook(path):
        lines = workbook_lines(path)
        yield from iter(lambda: list(islice(lines, BATCH_LINES)), [])
        return
    with open_text(path) as file:
        begun = ""
        while text := file.read(BATCH_CHARACTERS):
            text += "\n" * (len(text) < BATCH_CHARACTERS and not text.endswith("\n"))
            *batch, begun = (_short(begun, path) + text).split("\n")
            yield batch
        yield [begun] * bool(begun)


def read_rows(path: Path, layout: Layout, options: ReadOptions) -> Iterator[Rows]:
    columns = [*layout.channels, *([] if layout.time is None else [layout.time])]
    count, damaged, whole = 0, 0, columns == list(range(layout.width))
    for lines in _batches(path):
        batch, count = lines[max(0, layout.preamble - count) :], count + len(lines)
        if not batch:
            continue
        line_numbers = range(count - len(batch) + 1, count + 1)
        if (table := _read_quickly(batch, layout)) is not None:
            labels = None if layout.label is None else [_label(f"{v:g}") for v in table[:, layout.label].tolist()]
            yield Rows((table if whole else table[:, columns]).astype(float, copy=False), labels, line_numbers, damaged)
            damaged = 0
            continue
        run: list[tuple[list[float], str, int]] = []
        for at, line in chain(zip(line_numbers, batch, strict=True), [(0, None)]):
            cells = [] if line is None or is_comment(line) else split(line, layout.delimiter)
            try:
                if cells:
                    run.append((*_read_row(cells, layout, columns), at))
                if line is not None:
                    continue
            except ValueError as error:
                options.damage(f"{path}, line {at}: {error}")
            if run:
                values, words, ats = zip(*run, strict=True)
                yield Rows(np.array(values), None if layout.label is None else list(words), list(ats), damaged)
                run, damaged = [], 0
            damaged += line is not None


def _read_quickly(batch: list[str], layout: Layout) -> Any:
    """The whole batch at once, if every cell is a plain, sound number; or else None."""
    if not batch[0].strip():
        return None
    for kind in (
        (float,) if "." in batch[0] + batch[-1] else (np.int32, float)
    ):  # Whole numbers are read in half the time.
        with suppress(ValueError, DeprecationWarning), warnings.catch_warnings():
            warnings.simplefilter("error")  # Old numpy would cut a fraction off, and only warn.
            table = np.loadtxt(batch, kind, None, layout.delimiter.strip(" ") or None, ndmin=2)
            if table.shape != (len(batch), layout.width):
                return None
            sound = kind is np.int32 or (
                np.isfinite(table).all() and np.abs(table[:, layout.channels]).max() <= MAX_VALUE
            )
            return table if sound else None
    return None


def _read_row(cells: list[str], layout: Layout, columns: list[int]) -> tuple[list[float], str]:
    if len(cells) not in layout.widths:
        raise ValueError(f"{len(cells)} columns where the other rows have {layout.width}")
    values = []
    for column in columns:
        value = (stamp if column == layout.time else number)(cells[column])
        if value is None or not math.isfinite(value) or (column != layout.time and abs(value) > MAX_VALUE):
            raise ValueError(f"{cells[column][:40]!r} in column {column + 1} is not a usable number")
        values.append(value)
    return values, "" if layout.label is None or layout.label >= len(cells) else _label(cells[layout.label])


def _label(cell: str) -> str:
    """A leading apostrophe marks text, as in a spreadsheet."""
    cell = unicodedata.normalize("NFC", cell).rstrip("\0")
    if cell.startswith("'") and not cell.endswith("'"):
        return label_from(cell[1:])
    value = number(cell)
    return label_from(cell) if value is None else REST if value == 0 else f"{value:g}"
