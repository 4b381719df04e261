"""Finding the rows that a table lacks, from the steps of its time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.table.rows import Rows
from emg_acquisition.files.judging.columns import Column
from emg_acquisition.files.judging.headings import is_plain_time
from emg_acquisition.files.judging.rates import longest_step_s
from emg_acquisition.files.recording import GAP_S, Damage, ReadOptions


class Clock:
    def __init__(self, path: Path, column: Column, unit_s: float, rate_hz: float, options: ReadOptions) -> None:
        self._unit_s, self._rate_hz, self._last_s = unit_s, rate_hz, float(column.values[0]) * unit_s
        steps_s, self._longest_s = np.diff(column.values) * unit_s, longest_step_s(column.values * unit_s)
        # Whether the times are the samples' own and not those of their arrival, so that even one missing row shows.
        self._exact = len(steps_s) >= 20 and bool(np.mean(np.abs(steps_s * rate_hz - 1) < 0.01) > 0.9)
        self._gaps = Damage(path, replace(options, skip_damaged=True))
        # A column such as "host time" may pause though nothing was lost, so it refuses no table.
        trusted = not column.heading or is_plain_time(column.heading)
        self._pauses = Damage(path, options) if trusted else self._gaps

    def missing(self, rows: Rows) -> dict[int, int]:
        """How many are missing before each of these rows that has any missing."""
        times_s, found = rows.values[:, -1] * self._unit_s, {}
        steps_s, self._last_s = np.diff(times_s, prepend=self._last_s), times_s[-1]
        jumps = np.abs(steps_s) > self._longest_s
        for row in np.flatnonzero(jumps | (self._exact & (steps_s * self._rate_hz > 1.75))).tolist():
            step_s, place = steps_s[row], f"line {rows.line_numbers[row]}"
            if jumps[row]:
                self._pauses.report(place, f"time jumps by {step_s:.3g} s")
            elif row or not rows.damaged_before:
                self._gaps.report(place, f"{step_s - 1 / self._rate_hz:.3g} s is missing")
            found[row] = max(0, round(min(step_s if step_s > 0 else GAP_S, 1e6) * self._rate_hz) - 1)
        return found

    def sum_up(self) -> None:
        for damage in dict.fromkeys((self._pauses, self._gaps)):
            damage.sum_up()
