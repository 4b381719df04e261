"""EMG in a text table: a row a sample, with or without headings, timestamps and labels."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.cells import split
from emg_acquisition.files.columns import is_counter, values_of
from emg_acquisition.files.layout import Layout, detect
from emg_acquisition.files.motion import find_motion
from emg_acquisition.files.recording import GAP_S, Chunk, ReadOptions, Recording, measured_rate, warn
from emg_acquisition.files.rows import BATCH_LINES, lines_of, read_rows
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, Array, EmgBlock, like_a_myo, same_rate

MAX_WARNINGS = 10
_STAMPS = "the timestamps"


def open_table(path: Path, options: ReadOptions) -> Recording:
    head, per_row = list(islice(lines_of(path), BATCH_LINES)), options.samples_per_row
    layout = detect(head, path, columns=options.columns)
    channels, left_over = divmod(len(layout.channels), per_row)
    if left_over:
        raise InputError(f"{path} has {len(layout.channels)} columns of EMG, which do not make {per_row} samples a row")
    lines = head[layout.preamble : None if layout.time is not None else layout.preamble + 200]
    rows = [cells for line in lines if len(cells := split(line, layout.delimiter)) in layout.widths]
    if len(head) == layout.preamble + len(lines) < BATCH_LINES and all(len(row) <= (layout.label or 0) for row in rows):
        layout = replace(layout, label=None)  # It has a heading, and nothing under it.
    stamps = np.empty(0) if layout.time is None else values_of(rows, layout.time)
    unit_s = layout.time_unit_s or _time_unit(stamps)
    rate_hz, why = _rate(path, layout, options, stamps * unit_s, rows)
    row_hz, start_s = rate_hz / per_row, float(stamps[0]) * unit_s if len(stamps) else 0.0
    exact = len(stamps) > 20 and bool(np.mean(np.abs(np.diff(stamps) * unit_s * row_hz - 1) < 0.01) > 0.9)
    counted = why == _STAMPS and not layout.time_unit_s and is_counter(stamps)
    if layout.guessed or counted:
        guess = f"taking columns {_named(layout, *layout.channels)} for EMG at {rate_hz:g} Hz"
        warn(f"{guess}; `inspect` says why, and --columns and --rate choose otherwise")
    findings = (
        ("layout", layout.name or f"a table {'with' if layout.headings else 'without'} headings"),
        ("EMG", f"columns {_named(layout, *layout.channels)}"),
        ("time", "none" if layout.time is None else f"column {_named(layout, layout.time)}, in units of {unit_s:g} s"),
        ("label", "none" if layout.label is None else f"column {_named(layout, layout.label)}"),
        ("rate from", why),
    )
    chunks = _Table(path, layout, options, row_hz, unit_s, exact).chunks
    motion = find_motion(path, layout, options, row_hz, unit_s, start_s)
    return Recording(path, rate_hz, channels, chunks, motion, layout.label is not None, start_s, findings)


def _named(layout: Layout, *columns: int) -> str:
    if layout.headings:
        return ", ".join(repr(layout.headings[column]) for column in columns)
    in_a_run = len(columns) > 2 and columns == tuple(range(columns[0], columns[-1] + 1))
    return f"{columns[0] + 1} to {columns[-1] + 1}" if in_a_run else ", ".join(str(column + 1) for column in columns)


def _rate(path: Path, layout: Layout, options: ReadOptions, times_s: Array, rows: list[list[str]]) -> tuple[float, str]:
    """And where it is from: the flag, the lines before the data, the stamps, or the likeness to a Myo."""
    if told_hz := options.rate_hz or layout.stated_rate_hz:
        why = "--rate" if options.rate_hz else "the lines before the data"
        with suppress(InputError):
            if len(times_s) > 100 and not same_rate(
                found := measured_rate(times_s, path) * options.samples_per_row, told_hz
            ):
                warn(f"{path} has {found:g} Hz by its timestamps; taking the {told_hz:g} Hz of {why}")
        return told_hz, why
    if layout.time is not None:
        return measured_rate(times_s, path) * options.samples_per_row, _STAMPS
    if (channels := len(layout.channels) // options.samples_per_row) != MYO_CHANNELS:
        several = ", or --samples-per-row if a row has several" * (channels % MYO_CHANNELS == 0)
        raise InputError(
            f"{path} has {channels} channels and no time column; a Myo has {MYO_CHANNELS} channels, "
            f"and any other sensor needs --rate{several}"
        )
    values = np.concatenate([values_of(rows, column) for column in layout.channels])
    if len(values) > 400 and not like_a_myo(np.resize(values, (len(values) // MYO_CHANNELS, MYO_CHANNELS))):
        warn(
            f"taking bare columns for {MYO_RATE_HZ:g} Hz, but they are no raw Myo's; pass --rate, 50 if it is smoothed"
        )
    return MYO_RATE_HZ, f"its having a Myo's {MYO_CHANNELS} channels"


def _time_unit(stamps: Array) -> float:
    """EMG is sampled at 20 Hz to 20 kHz, a factor of a thousand, so only one unit can fit."""
    stamps = stamps[-max(len(stamps) // 4, 200) :]  # The start may be buffered.
    span = max(1, min(32, len(stamps) - 1))
    step = float(np.median(stamps[span:] - stamps[:-span])) / span if len(stamps) > 1 else 0.0
    return next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit <= 1 / 20), 1e-9)


@dataclass(frozen=True)
class _Table:
    path: Path
    layout: Layout
    options: ReadOptions
    # Of the rows.
    rate_hz: float
    unit_s: float
    # Whether the times are the samples' own and not those of their arrival, so that even one missing row shows.
    exact: bool

    def chunks(self) -> Iterator[Chunk]:
        index, small_gaps, last_s, any_rows, rate_hz = 0, 0, None, False, self.rate_hz
        for rows in read_rows(self.path, self.layout, self.options):
            any_rows = True
            missing = {0: rows.damaged_before}
            if self.layout.time is not None:
                times_s = rows.values[:, -1] * self.unit_s
                steps_s = np.diff(times_s, prepend=times_s[0] if last_s is None else last_s)
                last_s = times_s[-1]
                for row in np.flatnonzero(
                    (np.abs(steps_s) > GAP_S) | (self.exact & (steps_s * rate_hz > 1.75))
                ).tolist():
                    step_s, place = steps_s[row], f"{self.path}, line {rows.line_numbers[row]}"
                    if abs(step_s) > GAP_S:
                        self.options.damage(f"{place}: time jumps by {step_s:.3g} s")
                    elif not missing.get(row) and (small_gaps := small_gaps + 1) <= MAX_WARNINGS:
                        warn(f"{place}: {step_s - 1 / rate_hz:.3g} s is missing; leaving a gap there")
                    missing[row] = round(min(step_s if step_s > 0 else GAP_S, 1e6) * rate_hz) - 1
            starts = sorted(missing)
            for start, end in zip(starts, [*starts[1:], len(rows.values)], strict=True):
                block = EmgBlock(index + missing[start], rows.values[start:end, : len(self.layout.channels)], rate_hz)
                index = block.end_index
                yield self._in_samples(block, rows.labels and rows.labels[start:end])
        if small_gaps > MAX_WARNINGS:
            warn(f"{self.path} has {small_gaps - MAX_WARNINGS} more such gaps")
        if not any_rows:
            raise InputError(f"{self.path} has no sound rows")

    def _in_samples(self, rows: EmgBlock, labels: list[str] | None) -> Chunk:
        if (count := self.options.samples_per_row) == 1:
            return Chunk(rows, labels)
        samples = rows.samples.reshape(count * len(rows.samples), -1)
        block = EmgBlock(count * rows.first_index, samples, count * rows.rate_hz)
        return Chunk(block, labels and [label for label in labels for _ in range(count)])
