"""EMG in a text table: a row a sample, with or without headings, timestamps and labels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.layout import Layout, detect, number, split
from emg_acquisition.files.recording import GAP_S, Chunk, ReadOptions, Recording, measured_rate
from teleop_common.errors import InputError
from teleop_common.files import open_text
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, REST, Array, EmgBlock, label_from, same_rate

BATCH_LINES = 4096
MAX_LINE_CHARACTERS = 16384
MAX_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class _Rows:
    """Sound rows with no damaged one between them."""

    # The channels, then the time if there is one.
    values: Array
    labels: list[str] | None
    line_numbers: list[int] | range
    damaged_before: int


def open_table(path: Path, options: ReadOptions) -> Recording:
    head = list(islice(_lines(path), BATCH_LINES))
    layout = detect(head, path)
    channels = len(layout.channels)
    unit_s, rate_hz = 1.0, options.rate_hz
    if layout.time is not None:
        cells = (split(line, layout.delimiter) for line in head[layout.preamble :])
        stamps = np.array(
            [t for row in cells if len(row) == layout.width and (t := number(row[layout.time])) is not None]
        )
        stamps = stamps[np.isfinite(stamps)]
        unit_s = layout.time_unit_s or _time_unit(stamps)
        rate_hz = rate_hz or measured_rate(stamps * unit_s, path)
        if (
            options.rate_hz
            and len(stamps) > 100
            and not same_rate(found := measured_rate(stamps * unit_s, path), rate_hz)
        ):
            raise InputError(f"{path} has a rate of {found:g} Hz by its timestamps, not the {rate_hz:g} Hz of --rate")
    elif not rate_hz:
        if channels != MYO_CHANNELS:
            raise InputError(
                f"{path} has {channels} channels and no time column; a Myo has {MYO_CHANNELS} channels, "
                "and any other sensor needs --rate"
            )
        rate_hz = MYO_RATE_HZ
    chunks = partial(_chunks, path, layout, options, rate_hz, unit_s)
    return Recording(path, rate_hz, channels, chunks, labelled=layout.label is not None)


def _time_unit(stamps: Array) -> float:
    """EMG is sampled at 20 Hz to 20 kHz, a factor of a thousand, so only one unit can fit."""
    span = max(1, min(32, len(stamps) - 1))
    step = float(np.median(stamps[span:] - stamps[:-span])) / span if len(stamps) > 1 else 0.0
    return next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit <= 1 / 20), 1e-9)


def _lines(path: Path) -> Iterator[str]:
    with open_text(path) as file:
        for line in iter(partial(file.readline, MAX_LINE_CHARACTERS), ""):
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{path} has a line of over {MAX_LINE_CHARACTERS} characters; it is not a table of EMG"
                )
            yield line


def _chunks(path: Path, layout: Layout, options: ReadOptions, rate_hz: float, unit_s: float) -> Iterator[Chunk]:
    index, last_s, any_rows = 0, None, False
    for rows in _rows(path, layout, options):
        any_rows = True
        index += rows.damaged_before
        missing = {}
        if layout.time is not None:
            times_s = rows.values[:, -1] * unit_s
            steps_s = np.diff(times_s, prepend=times_s[0] if last_s is None else last_s)
            last_s = times_s[-1]
            for row in np.flatnonzero(np.abs(steps_s) > GAP_S).tolist():
                options.damage(f"{path}, line {rows.line_numbers[row]}: time jumps by {steps_s[row]:.3g} s")
                missing[row] = round(min(max(steps_s[row], GAP_S), 1e6) * rate_hz) - 1
        starts = sorted({0, *missing})
        for start, end in zip(starts, [*starts[1:], len(rows.values)], strict=True):
            block = EmgBlock(index + missing.get(start, 0), rows.values[start:end, : len(layout.channels)], rate_hz)
            index = block.end_index
            yield Chunk(block, rows.labels and rows.labels[start:end])
    if not any_rows:
        raise InputError(f"{path} has no sound rows")


def _rows(path: Path, layout: Layout, options: ReadOptions) -> Iterator[_Rows]:
    columns = [*layout.channels, *([] if layout.time is None else [layout.time])]
    lines = islice(_lines(path), layout.preamble, None)
    line_number, damaged = layout.preamble + 1, 0
    while batch := list(islice(lines, BATCH_LINES)):
        line_numbers = range(line_number, line_number + len(batch))
        line_number += len(batch)
        if (table := _read_quickly(batch, layout)) is not None:
            labels = None if layout.label is None else [_label(f"{v:g}") for v in table[:, layout.label].tolist()]
            yield _Rows(table[:, columns], labels, line_numbers, damaged)
            damaged = 0
            continue
        run: list[tuple[list[float], str, int]] = []
        for at, line in chain(zip(line_numbers, batch, strict=True), [(0, None)]):
            cells = [] if line is None else split(line, layout.delimiter)
            try:
                if cells:
                    run.append((*_read_row(cells, layout, columns), at))
                if line is not None:
                    continue
            except ValueError as error:
                options.damage(f"{path}, line {at}: {error}")
            if run:
                values, words, ats = zip(*run, strict=True)
                yield _Rows(np.array(values), None if layout.label is None else list(words), list(ats), damaged)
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
    if len(cells) == layout.width - 1 == layout.label:
        cells = [*cells, ""]
    if len(cells) != layout.width:
        raise ValueError(f"{len(cells)} columns where the other rows have {layout.width}")
    values = []
    for column in columns:
        value = number(cells[column])
        if value is None or not math.isfinite(value) or (column != layout.time and abs(value) > MAX_VALUE):
            raise ValueError(f"{cells[column][:40]!r} in column {column + 1} is not a usable number")
        values.append(value)
    return values, "" if layout.label is None else _label(cells[layout.label])


def _label(cell: str) -> str:
    value = number(cell)
    return label_from(cell) if value is None else REST if value == 0 else f"{value:g}"
