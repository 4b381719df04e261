"""The lines of a table, whether it is text or a workbook."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from emg_acquisition.files.formats.table.workbook import is_workbook, workbook_lines
from teleop_common.errors import InputError
from teleop_common.files import open_text

BATCH_LINES, BATCH_CHARACTERS = 4096, 1 << 18
MAX_LINE_CHARACTERS = 16384


def first_lines(path: Path) -> list[str]:
    """BATCH_LINES of them, or all if there are fewer."""
    lines = (line for text in batches(path) for line in text.split("\n")[:-1])
    return [_short(line, path) for line in islice(lines, BATCH_LINES)]


def batches(path: Path) -> Iterator[str]:
    """Whole lines, each with its end."""
    if is_workbook(path):
        lines = (f"{line}\n" for line in workbook_lines(path))
        yield from iter(lambda: "".join(islice(lines, BATCH_LINES)), "")
        return
    with open_text(path) as file:
        while text := file.read(BATCH_CHARACTERS):
            if not text.endswith("\n"):
                text += _short(file.readline(MAX_LINE_CHARACTERS).removesuffix("\n"), path) + "\n"
            yield text


def batches_after(path: Path, skipped: int) -> Iterator[str]:
    """Without so many lines at the start."""
    for text in batches(path):
        *preamble, text = text.split("\n", skipped)
        skipped -= len(preamble)
        if text:
            yield text


def _short(line: str, path: Path) -> str:
    if len(line) >= MAX_LINE_CHARACTERS:
        raise InputError(f"{path} has a line of over {MAX_LINE_CHARACTERS} characters; it is not a table of EMG")
    return line
