"""Where what an operator makes is kept: takes, profiles, routines and trials."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from teleop_common.errors import InputError
from teleop_common.parameters import Settings, parameter

MAX_NAME_BYTES = 100


def file_name(name: str) -> str:
    """A name that a person typed, if it can be one file's and no more."""
    name = name.strip()
    usable = name.isprintable() and 0 < len(name.encode()) <= MAX_NAME_BYTES
    if not usable or "/" in name or "\\" in name or name.startswith((".", "__", "~")):
        raise InputError(
            f"{name[:60]!r} cannot be a file's or folder's name: use a short one, with no slash and no dot first"
        )
    if os.name == "nt" and (marks := sorted(set(name) & set('<>:"|?*'))):  # After C: it would name another drive.
        raise InputError(f"{name[:60]!r} cannot be a file's or folder's name on Windows, since it has {marks[0]}")
    return name


def made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
    return folder


def require_new_bag(path: Path) -> None:
    if path.exists():
        raise InputError(f"cannot write {path}: it exists, and a bag is never written over")


def unused(folder: Path, name: str, suffix: str = "") -> Path:
    """Numbered if need be, so that nothing is written over."""
    return next(p for n in count(1) if not (p := made(folder) / f"{name}{f'-{n}' * (n > 1)}{suffix}").exists())


@dataclass(frozen=True)
class DataSettings(Settings):
    data_dir: str = parameter("~/.local/share/myoteleop", "Where takes, profiles, routines and trials are kept")

    def folder(self, kind: str) -> Path:
        return Path(self.data_dir).expanduser().absolute() / kind
