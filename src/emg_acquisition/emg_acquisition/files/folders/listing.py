"""The files in a folder that may be recordings."""

import re
from collections.abc import Iterator
from pathlib import Path

from emg_acquisition.files.formats.table.motion import is_motion_file
from emg_acquisition.files.judging.headings import words_of
from emg_acquisition.files.reader import is_bag
from teleop_common.errors import InputError
from teleop_common.files import as_counted

TAKE_SUFFIXES = (".csv", ".tsv", ".txt", ".mat", ".xlsx", ".edf", ".bdf", ".xdf", ".hea")
MAX_DEPTH = 8
_PAPERS = re.compile(r"(?i)read_?me|licen[cs]e|copying|changelog|citation|requirements|(sha\d+|md5)sums?")
_SIDE_WORDS = re.compile(
    "info|information|meta|metadata|notes?|description|summary|log|protocol|config|settings|index|list|labels|classes"
    "|gestures|participants|subjects|demographics|events|channels|annotations?|timestamps"
)


def recordings_in(folder: Path) -> list[Path]:
    """In the order a person would count them, without hidden files, READMEs and files of motion."""
    return [path for path in _entries(folder) if may_be_recording(path)]


def may_be_recording(path: Path) -> bool:
    return (path.suffix.lower() in TAKE_SUFFIXES and not _is_side_file(path)) or is_bag(path)


def may_be_side_file(path: Path) -> bool:
    """Whether its name suggests a table about the recordings, so that it is passed over if it is none itself."""
    return any(map(_SIDE_WORDS.fullmatch, words_of(path.stem)))


def subfolders(folder: Path) -> list[Path]:
    """A label's folder of numbered bag files must not pass for one bag that lost its metadata."""
    return [entry for entry in _entries(folder) if entry.is_dir() and not (entry / "metadata.yaml").is_file()]


def everything_in(folder: Path, depth: int = MAX_DEPTH) -> Iterator[Path]:
    """The files of any kind and the bags, at any depth, but for the side files."""
    inner = set(subfolders(folder))
    for entry in _entries(folder):
        if entry not in inner:
            yield from [entry] * (not _is_side_file(entry))
        elif depth and entry.resolve() not in (folder.resolve(), *folder.resolve().parents):
            yield from everything_in(entry, depth - 1)


def _is_side_file(path: Path) -> bool:
    return bool(_PAPERS.match(path.name)) or is_motion_file(path)


def _entries(folder: Path) -> list[Path]:
    try:
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "__", "~$"))]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return sorted(entries, key=lambda entry: as_counted(entry.name))
