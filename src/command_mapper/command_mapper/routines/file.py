"""A routine, and its JSON file. docs/formats.md describes it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from teleop_common.errors import InputError
from teleop_common.files import open_text, replacing
from teleop_common.folders import file_name, made
from teleop_common.signals import Array, label_from

FORMAT = "myoteleop-routine"
VERSION = 1
SUFFIX = ".routine"
MAX_CHARACTERS = 16 << 20
MAX_STEPS = 100


@dataclass(frozen=True, eq=False)
class Step:
    gesture: str
    # A row a waypoint: the tool's position and quaternion, then the gripper from 0, open, to 1.
    path: Array


@dataclass(frozen=True)
class Routine:
    frame: str
    steps: tuple[Step, ...]


def save_routine(routine: Routine, path: Path) -> None:
    steps = [{"gesture": step.gesture, "path": step.path.round(5).tolist()} for step in routine.steps]
    text = json.dumps({"format": FORMAT, "version": VERSION, "frame": routine.frame, "steps": steps})
    with replacing(path) as file:
        file.write(text.replace("], [", "],\n  [").replace('{"gesture"', '\n {"gesture"').encode() + b"\n")


def save_new_routine(routine: Routine, path: Path) -> None:
    if (made(path.parent) / path.name).exists():
        raise InputError(f"{path} exists; choose another name")
    save_routine(routine, path)


def routine_path(folder: Path, name: str) -> Path:
    """A name stands for a file in the folder, unless it is an absolute path."""
    return Path(name) if Path(name).is_absolute() else folder / f"{file_name(name)}{SUFFIX}"


def saved_routines(folder: Path) -> list[str]:
    """Their names. A folder that cannot be read has none."""
    try:
        files = [file for file in folder.iterdir() if file.suffix == SUFFIX and not file.name.startswith(".")]
    except OSError:
        return []
    return sorted((file.stem for file in files if file.stem.isprintable()), key=str.casefold)


def load_routine(path: Path) -> Routine:
    if path.exists() and not path.is_file():
        raise InputError(f"the routine {path} is not a regular file")
    with open_text(path) as file:
        text = file.read(MAX_CHARACTERS + 1)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{path} is longer than the {MAX_CHARACTERS >> 20} MiB that a routine may be")
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r:.40}")
        if content["version"] != VERSION:
            raise InputError(f"{path} has format version {content['version']!r:.40}; update myoteleop to read it")
        if not 0 < len(content["steps"]) <= MAX_STEPS:
            raise ValueError(f"it must have 1 to {MAX_STEPS} steps")
        return Routine(str(content["frame"]), tuple(_step(entry, n) for n, entry in enumerate(content["steps"], 1)))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a routine, or is damaged: {cause}") from None


def _step(entry: dict[str, Any], number: int) -> Step:
    path = np.array(entry["path"], dtype=float)
    if path.ndim != 2 or path.shape[1] != 8 or len(path) < 2 or not (np.abs(path) < 100).all():
        raise ValueError(f"step {number} needs two or more waypoints of eight finite numbers")
    if np.abs(np.linalg.norm(path[:, 3:7], axis=1) - 1).max() > 0.01 or np.abs(path[:, 7] - 0.5).max() > 0.5:
        raise ValueError(f"step {number} has a quaternion that is not of length 1, or a gripper outside 0 to 1")
    if not isinstance(entry["gesture"], str):
        raise ValueError(f"step {number}'s gesture is not text")
    return Step(label_from(entry["gesture"]), path)
