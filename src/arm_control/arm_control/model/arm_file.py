"""The arm file: what driving an arm needs to know that its URDF does not say. docs/arm-file.md has the format."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from teleop_common.documents import MAX_CHARACTERS, mapping, number, numbers, parse_document
from teleop_common.errors import InputError
from teleop_common.files import open_text

VERSION = 1
MAX_CAPSULES = 100
# In metres, so that a length in millimetres is mostly refused.
FARTHEST = 5.0
MOST_RAD = 100.0
_NOTHING = ("", "none", "None", "null", "~")
Point = tuple[float, ...]


@dataclass(frozen=True)
class CapsuleEntry:
    link: str
    # In the base's frame with every joint at zero, and so the same however a URDF places its links' frames.
    start: Point
    end: Point
    radius: float


@dataclass(frozen=True)
class GripperEntry:
    joint: str
    open: float
    closed: float
    action: str
    # In the tool's frame: where the closed fingertips meet, the way they point, and the line along which they open.
    tips: Point
    pointing: Point
    opening: Point
    # As in `Gripper`.
    jaws: Point
    finger_length: float


@dataclass(frozen=True)
class ArmFile:
    # As written. Empty for the topic robot_description, and otherwise relative to this file's folder.
    urdf: str
    base: str
    tool: str
    joints: tuple[str, ...]
    home: Point
    # Where the tool is with every joint at zero. It shows up a URDF of another arm, which the capsules would not fit.
    tool_at_zero: Point
    controller: str
    max_joint_speed: float
    # The lowest and the highest corner.
    workspace: tuple[Point, Point]
    gripper: GripperEntry | None
    capsules: tuple[CapsuleEntry, ...]
    never_touch: tuple[tuple[str, ...], ...]

    def text(self) -> str:
        entries = {key: value for key, value in asdict(self).items() if value}
        document = {"version": VERSION, **entries}
        return yaml.dump(
            document, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=120, allow_unicode=True
        )


class _Dumper(yaml.SafeDumper):
    """Writes a value that occurs twice in full, so that editing one does not change the other."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def read_arm_file(path: Path) -> ArmFile:
    with open_text(path) as file:
        return parse_arm_file(file.read(MAX_CHARACTERS + 1), path)


@lru_cache(maxsize=4)  # Each node's parameters are checked against the same file.
def parse_arm_file(text: str, origin: object) -> ArmFile:
    return parse_document(text, origin, _arm_file)


def rounded(values: Iterable[float], places: int = 4) -> Point:
    """As plain numbers for the file, to a tenth of a millimetre."""
    return tuple(round(float(value), places) + 0.0 for value in values)


def _entries(value: Any, what: str, kind: type, optional: tuple[str, ...] = (), more: tuple[str, ...] = ()) -> Any:
    keys = (*more, *kind.__annotations__)
    entries = mapping(value, what, keys)
    if missing := [key for key in keys if key not in entries and key not in optional]:
        raise InputError(f"{what} needs {', '.join(missing)}")
    return entries


def _name(value: Any, what: str) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise InputError(f"{what} must be one name")
    return value.strip()


def _list(value: Any, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise InputError(f"{what} must be a list" + (f" of {length}" if length else ""))
    return value


def _point(value: Any, what: str) -> Point:
    return tuple(numbers(value, what, -FARTHEST, FARTHEST))


def _arm_file(document: Any) -> ArmFile:
    version = mapping(document, "the file").get("version")
    if version is None:
        raise InputError("it has no version, so it is not an arm file; `myoteleop describe` writes one")
    if version != str(VERSION):
        raise InputError(f"its version is {version}, and this release reads version {VERSION}")
    entries = _entries(document, "the file", ArmFile, ("urdf", "gripper", "never_touch"), ("version",))
    joints = tuple(_name(name, "each of joints") for name in _list(entries["joints"], "joints"))
    low, high = (_point(corner, "a corner of workspace") for corner in _list(entries["workspace"], "workspace", 2))
    if not (np.array(low) < high).all():
        raise InputError("workspace must be its lowest corner and then its highest")
    if not 1 <= len(capsules := _list(entries["capsules"], "capsules")) <= MAX_CAPSULES:
        raise InputError(f"it needs from 1 to {MAX_CAPSULES} capsules, and has {len(capsules)}")
    return ArmFile(
        urdf=_name(entries["urdf"], "urdf") if entries.get("urdf") else "",
        base=_name(entries["base"], "base"),
        tool=_name(entries["tool"], "tool"),
        joints=joints,
        home=tuple(number(a, "home", -MOST_RAD, MOST_RAD, "rad") for a in _list(entries["home"], "home", len(joints))),
        tool_at_zero=_point(entries["tool_at_zero"], "tool_at_zero"),
        controller=_name(entries["controller"], "controller"),
        max_joint_speed=number(entries["max_joint_speed"], "max_joint_speed", 0.01, 3.0, "rad/s"),
        workspace=(low, high),
        gripper=None if (hand := entries.get("gripper") or "") in _NOTHING else _gripper(hand),
        capsules=tuple(_capsule(entry, f"capsule {n}") for n, entry in enumerate(capsules, 1)),
        never_touch=tuple(
            tuple(_name(link, "a link in never_touch") for link in _list(pair, "each of never_touch", 2))
            for pair in _list(entries.get("never_touch") or [], "never_touch")
        ),
    )


def _capsule(value: Any, what: str) -> CapsuleEntry:
    entries = _entries(value, what, CapsuleEntry)
    return CapsuleEntry(
        _name(entries["link"], f"{what}'s link"),
        _point(entries["start"], f"{what}'s start"),
        _point(entries["end"], f"{what}'s end"),
        number(entries["radius"], f"{what}'s radius", 0.001, 1.0),
    )


def _gripper(value: Any) -> GripperEntry:
    entries = _entries(value, "gripper", GripperEntry)
    opened, closed = (number(entries[key], f"gripper's {key}", -MOST_RAD, MOST_RAD, "") for key in ("open", "closed"))
    tips, pointing, opening = (_point(entries[key], f"gripper's {key}") for key in ("tips", "pointing", "opening"))
    jaws = tuple(number(each, "gripper's jaws", -0.5, 0.5) for each in _list(entries["jaws"], "gripper's jaws", 2))
    if opened == closed:
        raise InputError("gripper's open and closed must differ")
    if not np.cross(pointing, opening).any():
        raise InputError("gripper's pointing and opening must be two directions across each other")
    if not (jaws[0] <= 0 <= jaws[1] and any(jaws)):
        raise InputError("gripper's jaws must lie either side of zero, the lesser first")
    joint, action = (_name(entries[key], f"gripper's {key}") for key in ("joint", "action"))
    length = number(entries["finger_length"], "gripper's finger_length", 0.005, 0.5)
    return GripperEntry(joint, opened, closed, action, tips, pointing, opening, jaws, length)
