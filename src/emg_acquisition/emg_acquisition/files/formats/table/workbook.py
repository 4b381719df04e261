"""A sheet of an Excel workbook, as the lines of a table."""

import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from emg_acquisition.files.recording import MAX_HELD_BYTES
from teleop_common.errors import InputError
from teleop_common.extras import extra


def is_workbook(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), open(path, "rb") as file:
        return file.read(2) == b"PK" and "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    return False


def workbook_lines(path: Path) -> Iterator[str]:
    """Of the sheet that has EMG in its name, or else the first with rows of numbers. Formulas give their values."""
    openpyxl = extra("openpyxl", "an Excel workbook")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_HELD_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_HELD_BYTES >> 20} MiB")
        with open(path, "rb") as file, closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheet = max(book.worksheets, key=lambda sheet: (_has_samples(sheet), "emg" in sheet.title.lower()))
            for row in sheet.iter_rows(values_only=True):
                yield "\t".join(map(_text, row))
    except Exception as error:  # openpyxl raises many kinds on a damaged file.
        raise InputError(f"cannot read the workbook {path}: {error}") from None


def _has_samples(sheet: Any) -> bool:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows) >= 20


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return "" if cell is None else " ".join(str(cell).split())
