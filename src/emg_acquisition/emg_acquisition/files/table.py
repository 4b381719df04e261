"""EMG in a text table: a row a sample, with or without headings, timestamps and labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from emg_acquisition.files.layout import Layout, detect, number, split
from emg_acquisition.files.motion import find_motion
from emg_acquisition.files.recording import GAP_S, Chunk, ReadOptions, Recording, measured_rate, warn
from emg_acquisition.files.rows import BATCH_LINES, lines_of, read_rows
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, Array, EmgBlock, same_rate

MAX_WARNINGS = 10


def open_table(path: Path, options: ReadOptions) -> Recording:
    head = list(islice(lines_of(path), BATCH_LINES))
    layout = detect(head, path)
    channels = len(layout.channels)
    unit_s, rate_hz, start_s, exact = 1.0, options.rate_hz, 0.0, False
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
        start_s = float(stamps[0]) * unit_s if len(stamps) else 0.0
        exact = len(stamps) > 20 and bool(np.mean(np.abs(np.diff(stamps) * unit_s * rate_hz - 1) < 0.01) > 0.9)
    elif not rate_hz:
        if channels != MYO_CHANNELS:
            raise InputError(
                f"{path} has {channels} channels and no time column; a Myo has {MYO_CHANNELS} channels, "
                "and any other sensor needs --rate"
            )
        rate_hz = MYO_RATE_HZ
    chunks = _Table(path, layout, options, rate_hz, unit_s, exact).chunks
    motion = find_motion(path, layout, options, rate_hz, unit_s, start_s)
    return Recording(path, rate_hz, channels, chunks, motion, layout.label is not None, start_s)


def _time_unit(stamps: Array) -> float:
    """EMG is sampled at 20 Hz to 20 kHz, a factor of a thousand, so only one unit can fit."""
    span = max(1, min(32, len(stamps) - 1))
    step = float(np.median(stamps[span:] - stamps[:-span])) / span if len(stamps) > 1 else 0.0
    return next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit <= 1 / 20), 1e-9)


@dataclass(frozen=True)
class _Table:
    path: Path
    layout: Layout
    options: ReadOptions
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
                yield Chunk(block, rows.labels and rows.labels[start:end])
        if small_gaps > MAX_WARNINGS:
            warn(f"{self.path} has {small_gaps - MAX_WARNINGS} more such gaps")
        if not any_rows:
            raise InputError(f"{self.path} has no sound rows")
