"""The cells of one line of a table."""

import csv
import re
from datetime import date

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LIST = re.compile(rf"[\[(]\s*({_NUMBER}(?:(?:,\s*|\s+){_NUMBER})+)\s*[\])]")
# The end of a list that the delimiter has cut up; but not (5), which is an accountant's -5.
_BRACKETED = re.compile(rf"(?!\({_NUMBER}\)$)[\[(]*({_NUMBER})[\])]*")
# As Python prints an array, a tensor or one of numpy's numbers.
_PRINTED = re.compile(r"\b(?:array|tensor)\((?:'\w', *)?(\[[^\]]*\])(?:, *dtype=[\w.]+)?\)|\bnp\.\w+\(([^()]*)\)")
_MOMENT = re.compile(
    r"(?:(?:(?P<year>\d{4})[-/.](?P<month>\d\d)[-/.](?P<day>\d\d)|\d\d?[-/.]\d\d?[-/.]\d{2,4})[ T_])?"
    r"(?:(?P<hours>\d\d?):)?(?P<minutes>\d\d?):(?P<seconds>\d\d)(?:[.,:](?P<fraction>\d+))?"
    r"(?: ?(?P<half>[AP]M))?(?:Z|[-+]\d\d:?\d\d)?"
)
_EPOCH = date(1970, 1, 1)
# But for a spreadsheet's errors, such as #N/A, which are damage.
_COMMENT = re.compile(r"\s*(%|//|#(?![A-Z/0]+[!?]?\s*([,;\t|]|$)))")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split(line: str, delimiter: str) -> list[str]:
    """Cells without their quotes, surrounding spaces, or the empty ones at the end. A list is a cell a number."""
    if "[" in line or "(" in line:
        return [part for parts in split_keeping_lists(line, delimiter) for part in parts]
    return _cells(line, delimiter)


def split_keeping_lists(line: str, delimiter: str) -> list[list[str]]:
    return [_unlisted(cell) for cell in _cells(_PRINTED.sub(r"\1\2", line), delimiter)]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        quoted = '"' in line and delimiter != " "
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) if quoted else None
    except csv.Error:
        cells = None
    cells = [cell.strip() for cell in cells or line.split(delimiter.strip(" ") or None)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unlisted(cell: str) -> list[str]:
    if whole := _LIST.fullmatch(cell):
        return whole[1].replace(",", " ").split()
    return [end[1] if (end := _BRACKETED.fullmatch(cell)) else cell]


def number(cell: str) -> float | None:
    """A comma still inside a cell is a decimal comma."""
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None


def stamp(cell: str) -> float | None:
    """A number; or in seconds, a time of day with or without its date."""
    if (value := number(cell)) is not None or not (match := _MOMENT.fullmatch(cell)):
        return value
    try:
        day = date(*map(int, match.group("year", "month", "day"))) if match["year"] else _EPOCH
    except ValueError:
        return None
    hours = int(match["hours"] or 0)
    hours = 24 * (day - _EPOCH).days + (hours % 12 + 12 * (match["half"] == "PM") if match["half"] else hours)
    return 3600 * hours + 60 * int(match["minutes"]) + float(f"{match['seconds']}.{match['fraction'] or 0}")
