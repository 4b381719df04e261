"""The sound rows of a table, a batch at a time, with damage reported by its line."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.table.cells import is_comment, number, split, stamp
from emg_acquisition.files.formats.table.layout import Layout
from emg_acquisition.files.formats.table.lines import batches_after
from emg_acquisition.files.formats.table.plain import plain_rows
from emg_acquisition.files.judging.values import Shape
from emg_acquisition.files.recording import Damage, ReadOptions
from emg_acquisition.files.rows import MAX_VALUE
from teleop_common.signals import REST, Array, label_from

# To measure the rate of a long table, one stamp in so many is read.
STRIDE = 32


@dataclass(frozen=True, eq=False)
class Rows:
    """Sound rows with no damaged one between them."""

    # The channels, then the time if there is one.
    values: Array
    labels: list[str] | None
    line_numbers: Sequence[int]
    damaged_before: int = 0
    # Only the last rows of a table have any.
    damaged_after: int = 0


@dataclass(frozen=True)
class _Flaw:
    """A row that is not sound."""

    line_number: int
    cause: str
    # How many of its channels are empty, if that is all that is wrong. Then their columns may have ended.
    empty: int = 0


@dataclass(frozen=True)
class Selection:
    """Some columns of a table, by their places."""

    path: Path
    layout: Layout
    channels: Sequence[int]
    time: int | None = None
    label: int | None = None

    def rows(self, options: ReadOptions) -> Iterator[Rows]:
        """Rows with empty channels are damage only if the channels go on, since faster columns make more rows."""
        damage, last, damaged = Damage(self.path, options), None, 0
        ended, empty_rows = None, 0
        for found in self._parsed():
            if isinstance(found, _Flaw) and found.empty:
                ended, empty_rows = ended or found, empty_rows + 1
                continue
            if ended:
                damage.report(f"line {ended.line_number}", ended.cause)
                ended, empty_rows, damaged = None, 0, damaged + empty_rows
            if isinstance(found, _Flaw):
                damage.report(f"line {found.line_number}", found.cause)
                damaged += 1
                continue
            if last:
                yield last
            last, damaged = replace(found, damaged_before=damaged), 0
        if ended and ended.empty < len(self.channels):
            cause = "some of the columns end here, so they may differ in rate; --columns chooses among them"
            damage.report(f"line {ended.line_number}", f"{cause}. Or else the row is damaged")
            damaged += empty_rows
        damage.sum_up()
        if last:
            yield replace(last, damaged_after=damaged)

    def stamps(self) -> tuple[Array, Array]:
        """Some of the times from all over the table, the last among them, and the number of each one's row."""
        assert self.time is not None
        found, count = [], 0
        for text in batches_after(self.path, len(self.layout.preamble)):
            lines = list(filter(None, text.split("\n")))
            if any(mark in text for mark in ("#", "%", "//", "\n ", f"\n{self.layout.delimiter}")):
                lines = [line for line in lines if line.strip(f" \t{self.layout.delimiter}") and not is_comment(line)]
            for n in sorted({*range(0, len(lines), STRIDE), len(lines) - 1} - {-1}):
                cells = split(lines[n], self.layout.delimiter)
                if self.time < len(cells) and (value := stamp(cells[self.time])) is not None and math.isfinite(value):
                    found.append((value, count + n))
            count += len(lines)
        stamps, numbers = np.array(found, dtype=float).reshape(-1, 2).T
        return stamps, numbers

    @cached_property
    def _places(self) -> list[int]:
        return [*self.channels, *([] if self.time is None else [self.time])]

    @cached_property
    def _ragged(self) -> bool:
        """Whether the signals have rates or clocks of their own, so that a row may leave off those that have ended."""
        columns = self.layout.columns
        starts = [column.values[0] for column in columns if column.heading and column.shape is Shape.RISING]
        return any(column.rate_hz for column in columns) or len(set(starts)) < len(starts)

    def _parsed(self) -> Iterator[Rows | _Flaw]:
        count, width = len(self.layout.preamble), len(self.layout.columns)
        for text in batches_after(self.path, count):
            table = plain_rows(text, self.layout.delimiter, width)
            line_numbers = range(count + 1, (count := count + (text.count("\n") if table is None else len(table))) + 1)
            if table is not None:
                values = table if self._places == list(range(width)) else table.take(self._places, axis=1)
                if np.abs(values[:, : len(self.channels)]).max(initial=0) <= MAX_VALUE:
                    labels = None if self.label is None else [_label(f"{v:g}") for v in table[:, self.label].tolist()]
                    yield Rows(values, labels, line_numbers)
                    continue
            yield from self._line_by_line(text.split("\n"), line_numbers)

    def _line_by_line(self, lines: Sequence[str], line_numbers: range) -> Iterator[Rows | _Flaw]:
        run: list[tuple[list[float], str, int]] = []
        for line_number, line in zip(line_numbers, lines, strict=False):
            if is_comment(line) or not (cells := split(line, self.layout.delimiter)):
                continue
            if isinstance(values := self._values(cells, line, line_number), _Flaw):
                yield from self._gathered(run)
                yield values
                run = []
            else:
                labelled = self.label is not None and self.label < len(cells)
                run.append((values, _label(cells[self.label or 0]) if labelled else "", line_number))
        yield from self._gathered(run)

    def _gathered(self, run: Sequence[tuple[list[float], str, int]]) -> Iterator[Rows]:
        if run:
            values, labels, line_numbers = zip(*run, strict=True)
            yield Rows(np.array(values), None if self.label is None else list(labels), line_numbers)

    def _values(self, cells: list[str], line: str, line_number: int) -> list[float] | _Flaw:
        width, headed = len(self.layout.columns), bool(self.layout.columns[-1].heading)
        if len(cells) not in self.layout.widths and not len(cells) == self.label == width - 1:
            left_empty = headed and (self._ragged or line.count(self.layout.delimiter) >= width - 1)
            if len(cells) > width or not left_empty:
                return _Flaw(line_number, f"{len(cells)} columns where the other rows have {width}")
        cells, values = cells + [""] * (width - len(cells)), []
        for place in self._places:
            value = (stamp if place == self.time else number)(cells[place])
            if value is None or not math.isfinite(value) or (place != self.time and abs(value) > MAX_VALUE):
                empty = sum(not cells[channel] for channel in self.channels) * (headed and not cells[place])
                return _Flaw(line_number, f"{cells[place][:40]!r} in column {place + 1} is not a usable number", empty)
            values.append(value)
        return values


def _label(cell: str) -> str:
    """A leading apostrophe marks text, as in a spreadsheet."""
    cell = unicodedata.normalize("NFC", cell).rstrip("\0")
    if cell.startswith("'") and not cell.endswith("'"):
        return label_from(cell[1:])
    value = number(cell)
    return label_from(cell) if value is None else REST if value == 0 else f"{value:g}"
