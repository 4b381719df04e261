"""The sound rows of a text table, a batch at a time, with damage reported by its line."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.cells import is_comment, number, split, stamp
from emg_acquisition.files.layout import Layout
from emg_acquisition.files.plain import plain_rows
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
    for text in _batches(path):
        yield from (f"{_short(line, path)}\n" for line in text.split("\n")[:-1])


def _short(line: str, path: Path) -> str:
    if len(line) >= MAX_LINE_CHARACTERS:
        raise InputError(f"{path} has a line of over {MAX_LINE_CHARACTERS} characters; it is not a table of EMG")
    return line


def _batches(path: Path) -> Iterator[str]:
    """Whole lines, each with its end."""
    if is_workbook(path):
        lines = (f"{line}\n" for line in workbook_lines(path))
        yield from iter(lambda: "".join(islice(lines, BATCH_LINES)), "")
        return
    with open_text(path) as file:
        while text := file.read(BATCH_CHARACTERS):
            if not text.endswith("\n"):
                text += _short(file.readline(MAX_LINE_CHARACTERS).removesuffix("\n"), path) + "\n"
            yield text


def read_rows(path: Path, layout: Layout, options: ReadOptions) -> Iterator[Rows]:
    columns = [*layout.channels, *([] if layout.time is None else [layout.time])]
    count, damaged, whole = 0, 0, columns == list(range(layout.width))
    for text in _batches(path):
        *preamble, text = text.split("\n", max(layout.preamble - count, 0))
        first = count = count + len(preamble)
        if not text:
            continue
        table = plain_rows(text, layout.delimiter, layout.width)
        count += text.count("\n") if table is None else len(table)
        line_numbers = range(first + 1, count + 1)
        if table is not None:
            values = table if whole else table.take(columns, axis=1)
            if np.abs(values[:, : len(layout.channels)]).max(initial=0) <= MAX_VALUE:
                labels = None if layout.label is None else [_label(f"{v:g}") for v in table[:, layout.label].tolist()]
                yield Rows(values, labels, line_numbers, damaged)
                damaged = 0
                continue
        run: list[tuple[list[float], str, int]] = []
        for at, line in chain(zip(line_numbers, text.split("\n"), strict=False), [(0, None)]):
            cells = [] if line is None or is_comment(line) else split(line, layout.delimiter)
            try:
                if cells:
                    run.append((*_read_row(cells, layout, columns), at))
                if line is not None:
                    continue
            except ValueError as error:
                options.damage(f"{path}, line {at}: {error}")
            if run:
                numbers, words, ats = zip(*run, strict=True)
                yield Rows(np.array(numbers), None if layout.label is None else list(words), list(ats), damaged)
                run, damaged = [], 0
            damaged += line is not None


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
