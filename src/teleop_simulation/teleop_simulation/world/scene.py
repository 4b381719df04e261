"""A scene's file: what stands there, what can be picked up, and when the task is done."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from arm_control.kinematics import posture_of
from arm_control.model import Arm, catalogue
from arm_control.solids import Solid, solids_from
from teleop_common.documents import mapping, number, numbers, read_document
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import name_from

VERSION = 1
SHIPPED = {file.stem: file for file in sorted(Path(__file__).with_name("scenes").glob("*.yaml"))}
USUAL = "go_and_pickup"
MAX_OBJECTS = 20
# For an arm of any size: the can's greatest radius and height, its bearing from home, and its foot that fingers leave.
CAN_M, CAN_ASIDE, UNGRIPPED_M = (0.02, 0.06), math.radians(25), 0.02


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


def read_scene(name: str, arm: Arm | None = None) -> Scene:
    """One that is shipped, or a file. It may give a start for this arm, beside those that are known by name."""
    path = SHIPPED.get(name_from(name), Path(name).expanduser())
    if not (path.suffix or path.exists()):
        raise InputError(f"{no_such('scene', name, SHIPPED, list_all=True)}, or give a file")
    return read_document(path, lambda document: _scene(path.stem, document, arm))


def within_reach_of(arm: Arm, scene: Scene) -> Scene:
    """The same task for an arm of any size: a can on the table that it stands on, to the right of its home."""
    x, y, _ = posture_of(arm, arm.home).tool[:3, 3]
    bearing, reach = math.atan2(y, x) - CAN_ASIDE, math.hypot(x, y)
    radius, height = CAN_M
    if hand := arm.gripper:  # Thin and short enough for its fingers.
        radius, height = (
            min(radius, (hand.jaws[1] - hand.jaws[0]) / 5),
            min(height, UNGRIPPED_M + 0.8 * hand.finger_length),
        )
    at = [reach * math.cos(bearing), reach * math.sin(bearing), height / 2]
    table = {"shape": "plane", "at": [0, 0, 0], "margin": 0}
    can = {"shape": "cylinder", "at": at, "radius": radius, "height": height}
    fixture, thing = solids_from({"table": table, "can": can}, scene.name)
    return replace(scene, fixtures=(fixture,), objects=(thing,), approach=(0.0, 0.0, -1.0))


def _scene(name: str, document: Any, arm: Arm | None) -> Scene:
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
    arms = {robot: catalogue.built_in_arm(robot, "default") for robot in catalogue.built_in()}
    arms |= {arm.name: arm} if arm else {}
    starts = mapping(entries.get("start"), "start", sorted({*arms, *catalogue.SHIPPED}))
    start = {robot: _start(arms[robot], angles) for robot, angles in starts.items() if robot in arms}
    return Scene(name, " ".join(task.split()), tuple(fixtures), tuple(objects), goal, int(needed), approach, start)


def _start(arm: Arm, angles: Any) -> list[float]:
    if not isinstance(angles, list) or len(angles) != len(arm.joints):
        raise InputError(f"start: {arm.name} needs a list of {len(arm.joints)} angles")
    ranges = ((-math.tau, math.tau) if math.isinf(j.upper) else (j.lower, j.upper) for j in arm.joints)
    return [number(a, f"start: {arm.name}'s angle", *ends, "rad") for a, ends in zip(angles, ranges, strict=True)]
