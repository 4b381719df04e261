"""Opening users' text whatever saved it, and writing without ever leaving half a file."""

import codecs
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError
from typing import BinaryIO, TextIO

from teleop_common.errors import InputError

# A spreadsheet would run a cell that begins with one of these.
FORMULA_MARKS = ("=", "+", "-", "@")
# What unpacking damaged arrays from a zip archive raises. numpy parses an array's header as Python.
ARCHIVE_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, TokenError, LookupError, TypeError, ValueError)
_PARTIAL = re.compile(r"\..+\.([1-9]\d{0,8})\.partial")


def as_counted(name: str) -> str:
    """A key that sorts as a person would count: 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def open_text(path: Path) -> TextIO:
    """UTF-8, UTF-16 or UTF-32, and Windows-1252 where the start is none of them; any line ends."""
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 16)
        return open(path, encoding=_encoding(head), errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    # A stray byte must not garble every accent. In a code page, hardly any accent happens to be sound UTF-8.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "cp1252" if 2 * text.count("\ufffd") > beyond_ascii else "utf-8-sig"


def partial_for(path: Path) -> Path:
    """A hidden name to write `path` under until it is whole. What killed saves have left beside it is removed."""
    with suppress(OSError):
        for name in os.listdir(path.parent):
            if (match := _PARTIAL.fullmatch(name)) and not _is_running(int(match[1])):
                shutil.rmtree(path.parent / name, ignore_errors=True)  # A bag is a folder.
                with suppress(OSError):
                    os.unlink(path.parent / name)
    return path.parent / f".{path.name}.{os.getpid()}.partial"


def _is_running(process: int) -> bool:
    if os.name == "nt":  # There `kill` ends the process. But a file that is still open cannot be removed.
        return process == os.getpid()
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is wholly written."""
    target = path.resolve()
    partial = partial_for(target)
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        try:
            with open(partial, "wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
