"""The results of practice, in two tables that only ever grow. docs/formats.md has their columns."""

import csv
import io
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from teleop_common.errors import InputError
from teleop_common.files import FORMULA_MARKS, open_text
from teleop_common.folders import made

WHO = ("date", "person", "source", "scheme", "assist")
COLUMNS = {
    "results.csv": (*WHO, "activity", "seconds", "drops", "collisions", "bits_per_second", "missed"),
    "movements.csv": (*WHO, "distance_m", "width_m", "seconds", "travelled_m", "overshoot_m", "hit"),
}


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" * value.startswith((*FORMULA_MARKS, "'")) + value
    return f"{value:.6g}" if isinstance(value, int | float) else ""


class Results:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, table: str, rows: Iterable[Mapping[str, object]]) -> None:
        path, text = made(self._folder) / table, io.StringIO()
        try:
            with open(path, "a+b") as file:
                writer = csv.writer(text)
                if not (size := file.tell()):
                    writer.writerow(COLUMNS[table])
                elif os.pread(file.fileno(), 1, size - 1) != b"\n":  # An editor has left the last line open.
                    writer.writerow(())
                writer.writerows([_cell(row.get(column)) for column in COLUMNS[table]] for row in rows)
                file.write(text.getvalue().encode())
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def export(self, table: str) -> bytes:
        try:
            return (self._folder / table).read_bytes()
        except OSError:
            return (",".join(COLUMNS[table]) + "\r\n").encode()

    def progress(self, who: Mapping[str, object]) -> dict[str, list[float]]:
        """For each activity, this person's figures in order, by this source and scheme. Damaged rows are left out."""
        figures: dict[str, list[float]] = {}
        try:
            with open_text(self._folder / "results.csv") as file:
                rows = list(csv.DictReader(file))
        except (InputError, csv.Error):
            return {}
        for row in rows:
            try:
                figure = float(row["bits_per_second"] or row["seconds"])
                if math.isfinite(figure) and all(row[name] == _cell(who[name]) for name in WHO[1:]):
                    figures.setdefault(row["activity"], []).append(figure)
            except (KeyError, TypeError, ValueError):
                continue
        return figures
