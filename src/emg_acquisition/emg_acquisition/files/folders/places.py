"""Where a folder's takes are, and what their paths say of them. docs/folders.md has the layouts."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from emg_acquisition.files.folders.listing import everything_in, may_be_recording, recordings_in, subfolders
from emg_acquisition.files.folders.names import Names
from emg_acquisition.files.folders.suggestion import names_a_person_or_day, suggest
from emg_acquisition.files.formats import bids
from emg_acquisition.files.reader import header_of, open_recording
from emg_acquisition.files.recording import ReadOptions, warn
from teleop_common.errors import InputError
from teleop_common.signals import REST, label_from

_LIBEMG = re.compile(r"R_(\d+)_C_(\d+)|C_(\d+)_R_(\d+)")
_IN_BIDS = re.compile(r"sub-.*_((emg|eeg)\.(edf|bdf|vhdr|set)|physio\.tsv\.gz)")


@dataclass(frozen=True)
class Place:
    path: Path
    # Empty if the recording must have labels of its own.
    label: str = ""
    session: str = ""
    person: str = ""


def places_in(folder: Path, options: ReadOptions) -> list[Place]:
    if options.names:
        return _by_names(folder, options)
    like_bids = folder.absolute().name.startswith(("sub-", "ses-")) or any(folder.glob("sub-*"))
    if like_bids and (places := _in_bids(folder)):
        return places
    if places := list(_by_folders(folder)):
        _check_labels(folder, places, options)
        return places
    return [Place(file, _libemg_label(file)) for file in recordings_in(folder)]


def advice(folder: Path, options: ReadOptions) -> str:
    """How --names might read the folder, to end a message; or empty."""
    files = [file for file in everything_in(folder) if may_be_recording(file)] or list(everything_in(folder))
    if len(files) < 2:
        return ""
    pattern = suggest([file.relative_to(folder).as_posix() for file in files], _is_labelled(files, options))
    return f'; if the paths say what each file is, try --names "{pattern}"' * ("{" in pattern)


def _is_labelled(files: Sequence[Path], options: ReadOptions) -> bool:
    with suppress(InputError):
        return open_recording(files[len(files) // 2], replace(options, names="")).labelled
    return False


def _by_names(folder: Path, options: ReadOptions) -> list[Place]:
    """The pattern may reach above the folder, so that one pattern serves a data set and each person in it."""
    names, files = Names(options.names), list(everything_in(folder)) if folder.is_dir() else [folder]
    for paths in ([file.relative_to(folder) for file in files], [file.absolute() for file in files]):
        matches = ((file, names.fields_in(path.as_posix())) for file, path in zip(files, paths, strict=True))
        if found := {header_of(file): fields for file, fields in matches if fields is not None}:
            break
    else:
        example = f", such as {files[0].relative_to(folder).as_posix()}" if files and folder.is_dir() else ""
        hint = advice(folder, options) if folder.is_dir() else ""
        raise InputError(f"no path in {folder}{example}{',' * bool(example)} fits --names {options.names}{hint}")
    suffixes = {file.suffix for file in found}
    if others := [file for file in files if file.suffix in suffixes and file not in found]:
        warn(f"passing over {len(others)} of the files in {folder} for not fitting --names, such as {others[0].name}")
    return [
        Place(file, label_from(fields.get("label", "")), fields.get("session", ""), fields.get("person", ""))
        for file, fields in found.items()
    ]


def _in_bids(folder: Path) -> list[Place]:
    """A recording's events are its labels. Without them it is one take, of its task."""
    files = [file for file in everything_in(folder) if _IN_BIDS.fullmatch(file.name)]
    files = [file for file in files if not {"derivatives", "sourcedata"} & set(file.relative_to(folder).parts)]
    places = []
    for file in [file for file in files if file.stem.endswith("_emg")] or files:
        told = bids.entities(file)
        label = "" if bids.side_file(file, "events.tsv") else label_from(told.get("task", ""))
        places.append(Place(file, label, told.get("ses", ""), told.get("sub", "")))
    return places


def _by_folders(folder: Path) -> Iterator[Place]:
    for inner in subfolders(folder):
        labels = [(inner, "")] if recordings_in(inner) else [(each, inner.name) for each in subfolders(inner)]
        for label, session in labels:
            yield from (Place(file, label_from(label.name), session) for file in recordings_in(label))


def _check_labels(folder: Path, places: Sequence[Place], options: ReadOptions) -> None:
    """Folders are labels unless none is rest. Then they may be people or days, or gestures to add to a profile."""
    labels = list(dict.fromkeys(place.label for place in places))
    if {REST, label_from(options.rest)} & set(labels):
        return
    shown = ", ".join(labels[:4]) + " and more" * (len(labels) > 4)
    doubt = f"the names of the folders in {folder} are taken for the labels ({shown}), and none is rest"
    if all(map(names_a_person_or_day, labels)):
        raise InputError(f"{doubt}; they look like people or days{advice(folder, options)}")
    if not all(place.path.stem.isdecimal() for place in places):
        warn(doubt + advice(folder, options))


def _libemg_label(file: Path) -> str:
    match = _LIBEMG.match(file.name)
    return f"class_{int(match[2] or match[3])}" if match else ""
