"""The sound rows of a text table, a batch at a time, with damage reported by its line."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.cells import is_comment, number, split, stamp
from emg_acquisition.files.layout import Layout
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.files.workbook import is_workbook, workbook_lines
from teleop_common.errors import InputError
from teleop_common.files import open_text
from teleop_common.signals import REST, Array, label_from

BATCH_LINES = 4096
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
    if is_workbook(path):
        yield from workbook_lines(path)
        return
    with open_text(path) as file:
        for line in iter(partial(file.readline, MAX_LINE_CHARACTERS), ""):
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{path} has a line of over {MAX_LINE_CHARACTERS} characters; it is not a table of EMG"
                )
            yield line


def read_rows(path: Path, layout: Layout, options: ReadOptions) -> Iterator[Rows]:
    columns = [*layout.channels, *([] if layout.time is None else [layout.time])]
    lines = islice(lines_of(path), layout.preamble, None)
    line_number, damaged = layout.preamble + 1, 0
    while batch := list(islice(lines, BATCH_LINES)):
        line_numbers = range(line_number, line_number + len(batch))
        line_number += len(batch)
        if (table := _read_quickly(batch, layout)) is not None:
            labels = None if layout.label is None else [_label(f"{v:g}") for v in table[:, layout.label].tolist()]
            yield Rows(table[:, columns], labels, line_numbers, damaged)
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


def _read_quickly(batch: list[str], layout: Layout) -> Array | None:
    """The whole batch at once, if every cell is a plain, sound number."""
    if not batch[0].strip():
        return None
    try:
        table = np.loadtxt(batch, delimiter=layout.delimiter.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    sound = table.shape == (len(batch), layout.width) and np.isfinite(table).all()
    return table if sound and np.abs(table[:, layout.channels]).max() <= MAX_VALUE else None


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
