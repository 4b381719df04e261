"""The results of practice, in two tables that only ever grow. docs/formats.md has their columns."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from operator_console.practice.sheet import Row, Sheet, as_csv, read_sheet
from teleop_common.errors import InputError
from teleop_common.files import FORMULA_MARKS, open_text, replacing
from teleop_common.folders import made, unused

WHO = ("date", "person", "source", "scheme", "assist")
COLUMNS = {
    "results.csv": (*WHO, "activity", "seconds", "drops", "collisions", "bits_per_second", "missed"),
    "movements.csv": (*WHO, "distance_m", "width_m", "seconds", "travelled_m", "overshoot_m", "hit"),
}
_WORDS = ("source", "scheme", "activity")
_NUMBERS = {column for columns in COLUMNS.values() for column in columns} - {"date", "person", *_WORDS}
_TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "no", "falsch", "faux", "falso", "onwaar"), 0.0)


@dataclass(frozen=True)
class Progress:
    # For each activity, the figures from the oldest on.
    figures: dict[str, list[float]] = field(default_factory=dict)
    # Why some may be missing.
    problem: str = ""


class Results:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, table: str, rows: Iterable[Mapping[str, object]]) -> None:
        """In the form that the file has. If that cannot hold them, a copy is kept and the file gets our form."""
        path, columns = made(self._folder) / table, COLUMNS[table]
        new = [{column: _cell(row.get(column)) for column in columns} for row in rows]
        data, sheet = self._read(table)
        addition = sheet.addition(map(_with_commas, new) if _has_decimal_commas(sheet) else new)
        added = read_sheet(data + addition, sheet.encoding, columns).rows[len(sheet.rows) :]
        if data and [_tidy(row.ours, columns) for row in added] == [_tidy(row, columns) for row in new]:
            try:
                with open(path, "ab") as file:
                    file.write(addition)
            except OSError as error:
                raise InputError(f"cannot write {path}: {error.strerror}") from None
            return
        if data:
            with replacing(unused(self._folder, f"{path.stem}-as-saved", path.suffix)) as copy:
                copy.write(data)
        with replacing(path) as whole:
            whole.write(_in_our_form(columns, sheet.their_names, [*sheet.rows, *(Row(row, []) for row in new)]))

    def export(self, table: str) -> bytes:
        """Every row in our own form, with the user's columns after ours."""
        try:
            sheet = self._read(table)[1]
        except InputError:  # The page says so, with the progress.
            return _in_our_form(COLUMNS[table], [], [])
        return _in_our_form(COLUMNS[table], sheet.their_names, sheet.rows)

    @property
    def version(self) -> object:
        """Changes whenever the progress may have."""
        with suppress(OSError):
            status = (self._folder / "results.csv").stat()
            return status.st_ctime_ns, status.st_size
        return None

    def progress(self, names: Sequence[str], way: Mapping[str, object]) -> Progress:
        """Of the person who goes by these names, by this source, scheme and assist. An emptied cell fits any way."""
        try:
            rows = [_tidy(row.ours, COLUMNS["results.csv"]) for row in self._read("results.csv")[1].rows]
        except InputError as error:
            return Progress(problem=str(error))
        runs = [row for row in rows if row["seconds"] or (row["activity"] and row["source"])]
        with suppress(ValueError, TypeError):  # Only our own dates are sure to be read rightly.
            runs = sorted(runs, key=lambda row: datetime.fromisoformat(row["date"]))
        # A spreadsheet takes a name such as 007 for a number.
        known = {_person(form) for name in names for form in (_cell(name), re.sub(r"^0+(?=\d+$)", "", name))}
        figures: dict[str, list[float]] = {}
        damaged = 0
        for row in runs:
            if _person(row["person"]) in known and all(row[name] in ("", _cell(way[name])) for name in way):
                figure = _number(row["bits_per_second" if row["activity"] == "targets" else "seconds"])
                if figure is None or not row["activity"]:
                    damaged += 1
                else:
                    figures.setdefault(row["activity"], []).append(figure)
        problem = (
            f"Runs left out, since {self._folder / 'results.csv'} has no activity or no number for them: {damaged}"
        )
        return Progress(figures, problem if damaged else "")

    def _read(self, table: str) -> tuple[bytes, Sheet]:
        path, data, encoding = self._folder / table, b"", "utf-8"
        try:
            with suppress(FileNotFoundError, NotADirectoryError):
                data = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if data:
            with open_text(path) as text:
                encoding = text.encoding
        return data, read_sheet(data, encoding, COLUMNS[table])


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" * value.startswith((*FORMULA_MARKS, "'")) + value
    return f"{value:.6g}" if isinstance(value, int | float) else ""


def _person(cell: str) -> str:
    """A spreadsheet may or may not keep the apostrophe that guards a name."""
    return unicodedata.normalize("NFC", cell.strip().lstrip("'"))


def _number(cell: str) -> float | None:
    """The last point or comma is the decimal one."""
    text = re.sub(r"[\s'\u2019]|[.,](?=\d{3}[.,])", "", unicodedata.normalize("NFKC", cell))
    text = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    try:
        return value if math.isfinite(value := float(text)) else None
    except ValueError:
        return _TRUTHS.get(text.casefold())


def _tidy(row: Mapping[str, str], columns: Sequence[str]) -> dict[str, str]:
    """As we would have written it. What cannot be understood stays as it is."""
    cells = {column: row.get(column, "") for column in columns}
    for column, cell in cells.items():
        if column in _NUMBERS and (number := _number(cell)) is not None:
            cells[column] = f"{number:.15g}"
        elif column in _WORDS and (word := unicodedata.normalize("NFKC", cell).strip(" .")).isidentifier():
            cells[column] = word.lower()
        elif column == "person" and cell.startswith(FORMULA_MARKS):
            cells[column] = _cell(cell)
    return cells


def _has_decimal_commas(sheet: Sheet) -> bool:
    numbers = " ".join(cell for row in sheet.rows for column, cell in row.ours.items() if column in _NUMBERS)
    return "," in numbers or (sheet.delimiter == ";" and "." not in numbers)


def _with_commas(row: Mapping[str, str]) -> dict[str, str]:
    return {column: cell.replace(".", ",") if column in _NUMBERS else cell for column, cell in row.items()}


def _in_our_form(columns: Sequence[str], their_names: Sequence[str], rows: Iterable[Row]) -> bytes:
    lines = [
        [*_tidy(row.ours, columns).values(), *row.theirs, *[""] * (len(their_names) - len(row.theirs))] for row in rows
    ]
    return as_csv([[*columns, *their_names], *lines]).encode()
