"""Planes, boxes, cylinders and spheres, as a parameter file or a scene describes them."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from teleop_common.documents import mapping, number, numbers, parse_document
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import name_from
from teleop_common.signals import Array

MAX_SOLIDS = 100
MAX_NAME = 40
# In metres, so that a length in millimetres or centimetres is mostly refused.
FARTHEST = 10.0
USUAL_MARGIN = 0.02
_NEEDED = {"plane": (), "box": ("size",), "cylinder": ("radius", "height"), "sphere": ("radius",)}
_TURNED_BY = {"plane": ("normal",), "box": ("turn_deg",), "cylinder": ("turn_deg",), "sphere": ()}


@dataclass(frozen=True, eq=False)
class Solid:
    name: str
    shape: str
    # Of its centre, 4 x 4. A plane is solid below its own Z, and a cylinder's axis is that.
    pose: Array
    # Its whole extent along its own axes; zeros for a plane.
    size: Array
    margin: float
    # As it could be written again.
    description: dict[str, Any]


def solids_from(described: Any, what: str) -> list[Solid]:
    if len(entries := mapping(described, what)) > MAX_SOLIDS:
        raise InputError(f"{what} has {len(entries)} entries, and may have {MAX_SOLIDS}")
    return [_solid(name, entry, f"{what}: {name[:MAX_NAME]}") for name, entry in entries.items()]


def _solid(name: str, entry: Any, what: str) -> Solid:
    if not (name.isprintable() and 0 < len(name) <= MAX_NAME):
        raise InputError(f"{what!r} needs a name of 1 to {MAX_NAME} plain characters")
    if not isinstance(word := mapping(entry, what).get("shape"), str):
        raise InputError(f"{what} needs a shape: {', '.join(_NEEDED)}")
    if (shape := name_from(word)) not in _NEEDED:
        raise InputError(f"{what}: {no_such('shape', word, _NEEDED)}")
    needed = ("at", *_NEEDED[shape])
    mapping(entry, f"{what}, a {shape}", ("shape", *needed, *_TURNED_BY[shape], "margin"))
    if missing := [key for key in needed if key not in entry]:
        raise InputError(f"{what}, a {shape}, needs {' and '.join(missing)}")
    values = {key: _value(key, value, f"{what}'s {key}") for key, value in entry.items() if key != "shape"}
    pose = quaternion_matrix(quaternion_from_euler(*_turn(values, what)))
    pose[:3, 3], width = values["at"], 2 * values.get("radius", 0.0)
    size = np.array(values.get("size", [width, width, values.get("height", width)]))
    return Solid(name, shape, pose, size, values.get("margin", USUAL_MARGIN), {"shape": shape, **values})


def solid_at(name: str, shape: str, pose: Array, size: Array, margin: float = USUAL_MARGIN) -> Solid:
    """From a pose and an extent, as a Solid has them. It is checked as one in a file is."""
    (xx, xy, _), (yx, yy, _), (zx, zy, zz) = pose[:3, :3].tolist()
    level = math.hypot(xx, yx)
    # With its X upright, roll and yaw turn it about the same axis.
    roll, yaw = (math.atan2(zy, zz), math.atan2(yx, xx)) if level > 1e-6 else (0.0, math.atan2(-xy, yy))
    values = {
        "at": pose[:3, 3],
        "size": size,
        "radius": size[0] / 2,
        "height": size[2],
        "normal": pose[:3, 2],
        "turn_deg": np.degrees([roll, math.atan2(-zx, level), yaw]),
    }
    keys = ("at", *_NEEDED.get(shape, ()), *_TURNED_BY.get(shape, ()))
    entry = {key: np.round(values[key], 6).tolist() for key in keys}
    return _solid(name, {"shape": shape, **entry, "margin": margin}, name[:MAX_NAME])


def _value(key: str, value: Any, what: str) -> Any:
    if key == "turn_deg":
        return numbers(value, what, -360, 360, "degrees")
    if key == "margin":
        return number(value, what, 0, 1)
    least = -FARTHEST if key in ("at", "normal") else 0.001
    return (number if key in ("radius", "height") else numbers)(value, what, least, FARTHEST)


def _turn(values: Mapping[str, Any], what: str) -> tuple[float, float, float]:
    """Roll, pitch and yaw."""
    if "normal" not in values:
        roll, pitch, yaw = map(math.radians, values.get("turn_deg", (0, 0, 0)))
        return roll, pitch, yaw
    x, y, z = values["normal"]
    if not (x or y or z):
        raise InputError(f"{what}'s normal must point to the free side, and cannot be zero")
    return 0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x)


def obstacles_from(value: Any) -> list[Solid]:
    """From nested names, or from the same as text."""
    if not isinstance(value, str):
        return solids_from(value, "obstacles")
    return solids_from(_parsed(value), "obstacles")


@lru_cache(maxsize=8)
def _parsed(text: str) -> Any:
    return parse_document(text, "obstacles", lambda document: document)


def as_text(solids: Iterable[Solid]) -> str:
    described = {solid.name: solid.description for solid in solids}
    return json.dumps(described, ensure_ascii=False) if described else ""


def obstacles_text(value: Any) -> str:
    return as_text(obstacles_from(value))
