"""Public data sets, read as their authors publish them. docs/results.md says where each comes from.

One folder holds a clone of each repository, under the repository's own name. In its place the folder may hold
`myodisco`, `shift` or `holds`, with an .npz file a person whose keys are those given here.
"""

import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.archive import open_archive
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, REST

# Each recording by its key, with a row a sample.
Person = Mapping[str, Any]
TUNED, OTHERS, EVERYONE = GROUPS = ("tuned", "others", "all")

# The classes of each data set, in the order of their numbers.
GESTURES = ("double_tap", "extension", "finger_gun", "flexion", "hand_close", "hand_open", "point", "snap", "thumbs_up")
TURNED_CLASSES = ("hand_close", "hand_open", REST, "flexion", "extension")
HELD_CLASSES = (REST, "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist")
POSITIONS = ("position1", "position2", "position3", "position4")
CHORES = ("other", "phone", "type", "walk", "write")

# The people whom the settings were chosen on.
_TUNED_MYODISCO = ("S1", "S3", "S4", "S6", "S7", "S8", "S10", "S11", "S13")
_TUNED_TURNED = tuple(f"subject{number}" for number in range(12))
# In myo-readings-dataset they are known by the `checksum` of each of their two sessions.
_TUNED_HOLDS = (
    *((0xDBF7C39E, 0xB0D4AE84), (0x83E9FB6F, 0xC07848FA), (0x3142E1EC, 0x415A2F03), (0xD51ACF5A, 0x55A990FC)),
    *((0x833D7C99, 0x7A28D7E6), (0x5F680D64, 0x7C24EDB3), (0xF57F2268, 0xE8FAA84E), (0x9C7AC00B, 0x11DF38EC)),
    *((0xB82FB4CD, 0xBFF5316D), (0x2124808A, 0xA7AA358E), (0x4801BE04, 0x243EB019), (0x59D8710C, 0x3EFBDABD)),
    *((0x2801AE84, 0xDF59FF75), (0x0CBCBEB2, 0x8EEF1A98), (0x8C27B18E, 0x2F23B973), (0x3FA69C05, 0x381D1D40)),
    *((0x5AC1FE13, 0x7F81F959), (0xB8ED49CE, 0x3F44F772), (0x1ED3B8C6, 0x233B3B77), (0x1F53E56F, 0xE5C53DB4)),
    *((0x9E69D5AD, 0x0BCC3317), (0x86AA0083, 0x75923DA0)),
)


def _table(path: Path) -> Any:
    """A damaged line is dropped."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows = np.genfromtxt(path, delimiter=",", invalid_raise=False, ndmin=2)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    rows = rows[np.isfinite(rows).all(axis=1)]
    if rows.shape[1] < MYO_CHANNELS or not len(rows):
        raise InputError(f"{path} does not hold a Myo's eight channels")
    return rows


def _emg(path: Path) -> Any:
    """A time may come before the channels."""
    return _table(path)[:, -MYO_CHANNELS:].astype(np.int8)


def _takes(folder: Path, classes: tuple[str, ...], ending: str) -> Iterator[tuple[str, int, Any]]:
    """The label, the repetition and the samples of each file that LibEMG's recorder wrote there."""
    for repetition in range(100):
        for number, label in enumerate(classes):
            if (path := folder / f"R_{repetition}_C_{number}{ending}").exists():
                yield label, repetition, _emg(path)


def _chosen(folders: list[Path], is_tuned: Callable[[Path], bool], group: str, pattern: Path) -> list[Path]:
    chosen = [folder for folder in folders if group == EVERYONE or is_tuned(folder) == (group == TUNED)]
    if not chosen:
        raise InputError(f"there is nobody of the group {group!r} at {pattern}; docs/results.md says what to put there")
    return sorted(chosen, key=lambda folder: (len(folder.name), folder.name))


def _packed(folder: Path, needed: Sequence[str]) -> dict[str, Person]:
    people: dict[str, Person] = {}
    for path in sorted(folder.glob("*.npz")):
        with open_archive(path, "file of one person's recordings") as file:
            people[path.stem] = dict(file)
        if missing := [key for key in needed if np.ndim(people[path.stem].get(key, ())) != 2]:
            raise InputError(f"{path} is no file of one person's recordings: it has no table {missing[0]!r}")
    return people


def myodisco(data: Path, group: str = TUNED) -> dict[str, Person]:
    """The keys are SESSION/LABEL/TAKE, where a session is day1, day2 or one of POSITIONS; and everyday/CHORE."""
    if people := _packed(data / "myodisco", [f"day2/{label}/0" for label in (*GESTURES, REST)]):
        return people
    root = data / "MyoDisCo"
    sessions = {"day1": "day1", "day2": "day2"} | {name: f"positions/{name[-1]}" for name in POSITIONS}
    for folder in _chosen([*root.glob("S[0-9]*")], lambda each: each.name in _TUNED_MYODISCO, group, root / "S*"):
        takes = {
            f"{session}/{label}/{repetition}": samples
            for session, place in sessions.items()
            for label, repetition, samples in _takes(folder / place, (*GESTURES, REST), "_EMG.csv")
        }
        chores = data / "DiscreteMCI" / "DiscoDataset" / folder.name / "ADL"
        people[folder.name] = takes | {f"everyday/{chore}": _emg(chores / f"{chore}_EMG.csv") for chore in CHORES}
    return people


def turned_band(data: Path, group: str = TUNED) -> dict[str, Person]:
    """The keys are before/LABEL/TAKE and after/LABEL/TAKE. After the turn come four trials of two takes each."""
    if people := _packed(data / "shift", [f"before/{label}/0" for label in TURNED_CLASSES]):
        return people
    root = data / "CIILData" / "ElectrodeShift"
    for folder in _chosen([*root.glob("subject*")], lambda each: each.name in _TUNED_TURNED, group, root / "subject*"):
        takes = {f"before/{label}/{n}": emg for label, n, emg in _takes(folder / "training", TURNED_CLASSES, ".csv")}
        for trial in range(4):
            after = _takes(folder / f"trial_{trial + 1}", TURNED_CLASSES, ".csv")
            takes |= {f"after/{label}/{2 * trial + n}": emg for label, n, emg in after}
        people[folder.name] = takes
    return people


def checksum(session: Path) -> int:
    """Of the first second of its fist."""
    return zlib.crc32(_table(session / "7.txt")[:200, :MYO_CHANNELS].astype(np.int8).tobytes())


def held_postures(data: Path, group: str = TUNED) -> dict[str, Person]:
    """The keys are session1/POSTURE and session2/POSTURE. A ninth column has the cue, which is 0 for rest."""
    if people := _packed(data / "holds", [f"session{n}/{label}" for n in (1, 2) for label in HELD_CLASSES]):
        return people
    root = data / "myo-readings-dataset"
    whole = [
        folder
        for folder in sorted(root.glob("_readings*/*-*"))
        if all((folder / f"{number}.txt").exists() for number in range(len(HELD_CLASSES)))
    ]
    by_checksum = {checksum(folder): folder for folder in whole}
    tuned = {by_checksum[a]: by_checksum[b] for a, b in _TUNED_HOLDS if {a, b} <= by_checksum.keys()}
    known = {first.name.partition("-")[0] for first in tuned}
    # Each person's first session, with their second.
    pairs = dict(tuned)
    for first in whole:
        name, _, number = first.name.partition("-")
        if number == "1" and name not in known and (second := first.with_name(f"{name}-2")) in whole:
            pairs[first] = second
    for first in _chosen([*pairs], tuned.__contains__, group, root / "_readings*"):
        people[f"{first.parent.name}/{first.name}"] = {
            f"session{session}/{label}": _table(folder / f"{number}.txt").astype(np.int8)
            for session, folder in enumerate((first, pairs[first]), 1)
            for number, label in enumerate(HELD_CLASSES)
        }
    return people
