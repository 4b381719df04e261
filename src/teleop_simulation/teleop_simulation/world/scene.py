"""A scene's file: what stands there, what can be picked up, and when the task is done."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kinova_arm.models import ARMS
from kinova_arm.solids import Solid, solids_from
from teleop_common.documents import mapping, number, numbers, read_document
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import name_from

VERSION = 1
SHIPPED = {file.stem: file for file in sorted(Path(__file__).with_name("scenes").glob("*.yaml"))}
USUAL = "go_and_pickup"
MAX_OBJECTS = 20


@dataclass(frozen=True, eq=False)
class Scene:
    name: str
    task: str
    # These never move, and the guard keeps the arm off them.
    fixtures: tuple[Solid, ...] = ()
    objects: tuple[Solid, ...] = ()
    # A box in which so many objects are to be set down. Without one, the first object is to be lifted.
    goal: Solid | None = None
    needed: int = 1
    # The way that the gripper best points to grasp, for shared control.
    approach: tuple[float, ...] = (1.0, 0.0, 0.0)
    # For an arm that is not to start at home, its joints.
    start: Mapping[str, Sequence[float]] = field(default_factory=dict)


def read_scene(name: str) -> Scene:
    """One that is shipped, or a file."""
    path = SHIPPED.get(name_from(name), Path(name).expanduser())
    if not (path.suffix or path.exists()):
        raise InputError(f"{no_such('scene', name, SHIPPED, list_all=True)}, or give a file")
    return read_document(path, lambda document: _scene(path.stem, document))


def _scene(name: str, document: Any) -> Scene:
    version = mapping(document, "the file").get("version", str(VERSION))
    if version != str(VERSION):
        raise InputError(f"its version is {version}, and this release reads version {VERSION}")
    entries = mapping(
        document, "the file", ("version", "task", "fixtures", "objects", "goal", "needed", "approach", "start")
    )
    fixtures, objects = (solids_from(entries.get(key), key) for key in ("fixtures", "objects"))
    if not 1 <= len(objects) <= MAX_OBJECTS:
        raise InputError(f"it needs from 1 to {MAX_OBJECTS} objects, and has {len(objects)}")
    if flat := [solid.name for solid in objects if solid.shape == "plane"]:
        raise InputError(f"objects: {flat[0]} is a plane, which only a fixture can be")
    if not isinstance(task := entries.get("task", ""), str):
        raise InputError("task must be a sentence")
    goal = solids_from({"goal": entries["goal"]}, "the file")[0] if "goal" in entries else None
    if goal and goal.shape != "box":
        raise InputError(f"goal must be a box, not a {goal.shape}")
    if "needed" in entries and not goal:
        raise InputError("needed counts the objects in the goal, and there is no goal")
    needed = number(entries.get("needed", len(objects)), "needed", 1, len(objects), "objects")
    if not needed.is_integer():
        raise InputError(f"needed must be a whole number, not {needed:g}")
    if not any(approach := tuple(numbers(entries.get("approach", [1, 0, 0]), "approach", -10, 10, ""))):
        raise InputError("approach is the way that the gripper points, and cannot be zero")
    start = {robot: _start(robot, angles) for robot, angles in mapping(entries.get("start"), "start", ARMS).items()}
    return Scene(name, " ".join(task.split()), tuple(fixtures), tuple(objects), goal, int(needed), approach, start)


def _start(robot: str, angles: Any) -> list[float]:
    joints = ARMS[robot].joints
    if not isinstance(angles, list) or len(angles) != len(joints):
        raise InputError(f"start: {robot} needs a list of {len(joints)} angles")
    limits = (min(joint.limit, math.tau) for joint in joints)
    return [number(a, f"start: {robot}'s angle", -most, most, "rad") for a, most in zip(angles, limits, strict=True)]
