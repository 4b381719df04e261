"""A data set's folder, which takes the place of an earlier one only once it is whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from teleop_common.errors import InputError

# Says which trial each episode is. It also marks the data sets that may be replaced.
SOURCES = "meta/myoteleop.json"
_OURS = {"meta", "data", "videos"}


def _require_replaceable(path: Path) -> None:
    if not path.exists():
        return
    if not path.is_dir():
        raise InputError(f"cannot write {path}: it is not a folder")
    names = {part.name for part in path.iterdir()}
    if names and not (names <= _OURS and (path / SOURCES).is_file()):
        raise InputError(f"{path} holds files that no export wrote, and they would be lost; name a new folder")


def _sync(folder: Path) -> None:
    if os.name == "nt":  # Windows can neither open a folder nor flush a file that is open only for reading.
        return
    for path in [*folder.rglob("*"), folder]:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    target = path.resolve()
    partial, old = (target.parent / f".{target.name}.{os.getpid()}.{word}" for word in ("partial", "old"))
    try:
        _require_replaceable(path)
        partial.mkdir()
        try:
            yield partial
            _sync(partial)
            _require_replaceable(path)
            if target.exists():
                target.rename(old)
            partial.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            for folder in (partial, old):
                shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
