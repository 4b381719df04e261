"""The cells of one line of a table."""

import csv
import re
from datetime import date

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_LIST = re.compile(rf"[\[(]\s*({_NUMBER}(?:(?:,\s*|\s+){_NUMBER})+)\s*[\])]")
# The end of a list that the delimiter has cut up; but not (5), which is an accountant's -5.
_BRACKETED = re.compile(rf"(?!\({_NUMBER}\)$)[\[(]*({_NUMBER})[\])]*")
_MOMENT = re.compile(r"(?:(\d{4})[-/](\d\d)[-/](\d\d)[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+]\d\d:?\d\d)?")
# But for a spreadsheet's errors, such as #N/A, which are damage.
_COMMENT = re.compile(r"\s*(%|//|#(?![A-Z/0]+[!?]?\s*([,;\t|]|$)))")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split(line: str, delimiter: str) -> list[str]:
    """Cells without their quotes, surrounding spaces, or the empty ones at the end. A list is a cell a number."""
    try:
        quoted = '"' in line and delimiter != " "
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) if quoted else None
    except csv.Error:
        cells = None
    cells = [cell.strip() for cell in cells or line.split(delimiter.strip(" ") or None)]
    while cells and not cells[-1]:
        cells.pop()
    return [part for cell in cells for part in _unlisted(cell)] if "[" in line or "(" in line else cells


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
        days = (date(*map(int, match.group(1, 2, 3))) - date(1970, 1, 1)).days if match[1] else 0
    except ValueError:
        return None
    return 86400 * days + 3600 * int(match[4]) + 60 * int(match[5]) + float(match[6].replace(",", "."))
