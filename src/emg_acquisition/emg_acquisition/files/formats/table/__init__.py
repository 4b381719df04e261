"""EMG in a text table: a row a sample, with or without headings, timestamps and labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.judged import channels_in_a_row, judged, rate_taken
from emg_acquisition.files.formats.table.clock import Clock
from emg_acquisition.files.formats.table.known import stated_rate, with_kinds
from emg_acquisition.files.formats.table.layout import detect
from emg_acquisition.files.formats.table.motion import find_motion
from emg_acquisition.files.formats.table.rows import Selection
from emg_acquisition.files.judging.columns import Column, Verdict, named, numbered
from emg_acquisition.files.judging.headings import is_plain_time
from emg_acquisition.files.judging.rates import STAMPS, TELLING_S, Rate, measured_rate, settle, unit_of
from emg_acquisition.files.judging.values import COMPARED_ROWS, Shape, signed
from emg_acquisition.files.recording import Chunk, ReadOptions, Recording, warn
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, EmgBlock, like_a_myo


def open_table(path: Path, options: ReadOptions) -> Recording:
    layout = detect(path)
    program, columns = with_kinds(layout, path)
    verdict = judged(path, columns, options, labelled=True)
    clock, label = verdict.clock, verdict.label
    if label and label.shape is Shape.EMPTY and layout.whole:
        label = None
    selection = Selection(path, layout, verdict.places, clock.place if clock else None, label.place if label else None)
    channels = channels_in_a_row(path, verdict, options)
    unit_s, unit_known = unit_of(clock) if clock else (1.0, False)
    rate = _rate(selection, verdict, options, unit_s, unit_known)
    if _is_guess(columns, verdict, rate, unit_known) and not options.columns:
        guess = f"taking columns {named(verdict.emg)} for EMG at {rate.hz:g} Hz"
        warn(f"{guess}; `inspect` says why, and --columns and --rate choose otherwise")
    findings = (
        ("layout", program or f"a table {'with' if any(layout.headings) else 'without'} headings"),
        ("EMG", f"columns {named(verdict.emg)}"),
        ("time", f"column {clock.name}, in units of {unit_s:g} s" if clock else "none"),
        ("label", f"column {label.name}" if label else "none"),
        ("rate from", rate.source),
    )
    row_hz, start_s = rate.hz / options.samples_per_row, float(clock.values[0]) * unit_s if clock else 0.0
    chunks = _Table(selection, verdict, options, row_hz, unit_s).chunks
    motion = find_motion(selection, options, row_hz, unit_s, start_s)
    choice = ((*layout.headings, str(clock and clock.place)), numbered(verdict.emg))
    return Recording(path, rate.hz, channels, chunks, motion, label is not None, start_s, findings, choice)


def _rate(selection: Selection, verdict: Verdict, options: ReadOptions, unit_s: float, unit_known: bool) -> Rate:
    """From the flag, what the table states, and its stamps; or else from its likeness to a Myo."""
    path, layout, per_row = selection.path, selection.layout, options.samples_per_row
    stated_hz = verdict.emg[0].rate_hz or stated_rate(layout.preamble)
    measured_hz, telling = 0.0, False
    if clock := verdict.clock:
        stamps, numbers = (clock.values, None) if layout.whole else selection.stamps()
        if len(clock.values) > COMPARED_ROWS or not (stated_hz or options.rate_hz):
            measured_hz = measured_rate(stamps * unit_s, numbers) * per_row
            telling = unit_known and len(stamps) > 1 and float(np.ptp(stamps)) * unit_s >= TELLING_S
    if (rate := settle(options.rate_hz, stated_hz, measured_hz, telling)).hz:
        return rate_taken(path, rate)
    if clock:
        raise InputError(f"{path}: its timestamps do not advance evenly enough to tell its rate; pass --rate")
    if (channels := len(verdict.emg) // per_row) != MYO_CHANNELS:
        several = ", or --samples-per-row if a row has several" * (channels % MYO_CHANNELS == 0)
        raise InputError(
            f"{path} has {channels} channels and no time column; a Myo has {MYO_CHANNELS} channels, "
            f"and any other sensor needs --rate{several}"
        )
    if verdict.samples.size > 400 and not like_a_myo(signed(verdict.samples, verdict.unsigned)):
        warn(
            f"taking bare columns for {MYO_RATE_HZ:g} Hz, but they are no raw Myo's; pass --rate, 50 if it is smoothed"
        )
    return Rate(MYO_RATE_HZ, f"its having a Myo's {MYO_CHANNELS} channels")


def _is_guess(columns: list[Column], verdict: Verdict, rate: Rate, unit_known: bool) -> bool:
    """A count may be one of rows, of milliseconds or of a board's ticks."""
    if not (clock := verdict.clock):
        return any(column.shape is Shape.COUNTER and not (column.heading or column.kind) for column in columns)
    ticks = clock.shape is Shape.COUNTER or (bool(clock.heading) and not is_plain_time(clock.heading))
    return rate.source == STAMPS and ticks and not unit_known


@dataclass(frozen=True)
class _Table:
    selection: Selection
    verdict: Verdict
    options: ReadOptions
    # Of the rows.
    rate_hz: float
    unit_s: float

    def chunks(self) -> Iterator[Chunk]:
        index, per_row, column = 0, self.options.samples_per_row, self.verdict.clock
        clock = column and Clock(self.selection.path, column, self.unit_s, self.rate_hz, self.options)
        for rows in self.selection.rows(self.options):
            missing = {0: rows.damaged_before} | (clock.missing(rows) if clock else {})
            starts = sorted(missing)
            for start, end in zip(starts, [*starts[1:], len(rows.values)], strict=True):
                samples = signed(rows.values[start:end, : len(self.verdict.emg)], self.verdict.unsigned)
                samples = samples.reshape(per_row * len(samples), -1)
                block = EmgBlock(index + per_row * missing[start], samples, per_row * self.rate_hz)
                index, labels = block.end_index, rows.labels and rows.labels[start:end]
                if labels and per_row > 1:
                    labels = [label for label in labels for _ in range(per_row)]
                yield Chunk(block, labels, per_row * rows.damaged_after * (end == len(rows.values)))
        if clock:
            clock.sum_up()
        if not index:
            raise InputError(f"{self.selection.path} has no sound rows")
