"""One of our tables as it is on disk, where a spreadsheet may have saved it again in a form of its own."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

DELIMITERS = ",;\t|"
# A line with so many of our columns' names is the header.
HEADER_NAMES = 3
# Earlier releases added their rows in UTF-8, with commas and in our order, whatever had become of the file.
_DATE = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[-+]\d{4}"
_OUR_ROW = re.compile(rf"{_DATE},.*,(armband|jog|synthetic),(classic|direct|),[01],[^,]+,[\d.e+-]+(,[\d.e+-]*){{4}}")
_OUR_BYTES = re.compile(rf"(\r\n)?{_DATE},".encode())


@dataclass(frozen=True)
class Row:
    # By our columns' names.
    ours: dict[str, str]
    # Under the user's own columns, and then beyond the header's end.
    theirs: list[str]


@dataclass(frozen=True)
class Sheet:
    encoding: str
    delimiter: str
    # For each column, our name for it, or None if it is the user's own.
    places: list[str | None]
    their_names: list[str]
    # Titles and remarks too.
    rows: list[Row]
    open_ended: bool

    def addition(self, rows: Iterable[Mapping[str, str]]) -> bytes:
        """What to put at the file's end so that it has these rows too, as far as its form can hold them."""
        lines = [[row.get(place or "", "") for place in self.places] for row in rows]
        text = "\r\n" * self.open_ended + as_csv(lines, self.delimiter)
        return text.encode(self.encoding, "replace")


def as_csv(rows: Iterable[Iterable[str]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def read_sheet(data: bytes, encoding: str, columns: Sequence[str]) -> Sheet:
    """`columns` are ours, in our order, which is also taken to be that of a file with no header."""
    encoding = _without_mark(encoding, data)
    text = _decoded(data, encoding)
    lines = [line for line in io.StringIO(text, newline="") if not re.fullmatch(r'"?sep=."?\s*', line)]
    delimiter, header = _header(lines, columns)
    keys = list(map(_key, header))
    places = [key if key in columns and key not in keys[:n] else None for n, key in enumerate(keys)]
    rows = []
    for cells in _records(lines, delimiter):
        if cells != header and any(map(str.strip, cells)):
            rows.append(_added_blindly(cells, delimiter, places, columns) or _placed(cells, places))
    their_names = [name for name, place in zip(header, places, strict=True) if not place]
    return Sheet(encoding, delimiter, places, their_names, rows, bool(text) and not text.endswith(("\n", "\r")))


def _without_mark(encoding: str, data: bytes) -> str:
    """The name under which a codec writes no byte-order mark, as it must not in the middle of a file."""
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if data.startswith(b"\xff\xfe") else "-be")
    return encoding.removesuffix("-sig")


def _decoded(data: bytes, encoding: str) -> str:
    if encoding.startswith(("utf-16", "utf-32")):
        end = added.start() if (added := _OUR_BYTES.search(data)) else len(data)
        text = data[:end].decode(encoding, "replace") + data[end:].decode(errors="replace")
    else:
        text = "".join(map(_decoded_line, data.splitlines(keepends=True)))
    return text.replace("\ufeff", "")


def _decoded_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _key(name: str) -> str:
    """So that "Bits per second" and "seconds (s)" are still ours."""
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=.)[(\[].*", "", name).casefold()).strip("_")


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line.rstrip("\r\n")]


def _header(lines: Sequence[str], columns: Sequence[str]) -> tuple[str, list[str]]:
    for line in lines:
        for delimiter in DELIMITERS:
            if len(set(map(_key, cells := _cells(line, delimiter))) & set(columns)) >= HEADER_NAMES:
                return delimiter, cells
    return max(DELIMITERS, key="".join(lines[:1]).count), list(columns)


def _records(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """A cell may span lines, but a quote that is never closed must not swallow the rest."""
    with suppress(csv.Error):
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    return [_cells(line, delimiter) for line in lines]


def _placed(cells: Sequence[str], places: Sequence[str | None]) -> Row:
    pairs = list(zip_longest(places, cells, fillvalue=""))
    return Row({place: cell for place, cell in pairs if place}, [cell for place, cell in pairs if not place])


def _added_blindly(
    cells: Sequence[str], delimiter: str, places: Sequence[str | None], columns: Sequence[str]
) -> Row | None:
    """The row, if it has our own form where the header calls for another."""
    if delimiter != ",":
        cells = _cells(delimiter.join(cells).rstrip(delimiter), ",")
    elif len(places) == len(columns) and places[:6] == list(columns[:6]):
        return None  # The two forms differ at most in the order of their numbers, so the header must be believed.
    if len(cells) == len(columns) and _OUR_ROW.fullmatch(",".join(cells)):
        return Row(dict(zip(columns, cells, strict=True)), [""] * places.count(None))
    return None
