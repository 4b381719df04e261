"""The arm and a scene as a MuJoCo model, from our own tables and simple shapes. Users' names do not enter it."""

from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from kinova_arm.body import PARTS, Body, Rod
from kinova_arm.solids import Solid
from teleop_common.poses import pose_values
from teleop_common.signals import Array

STEP_S = 0.005
# Stiffness and damping of the servos, in SI. They follow within a few milliradians, as a geared arm's do.
JOINT_SERVO, FINGER_SERVO = (30000.0, 600.0), (15000.0, 200.0)
# Objects weigh as wood does.
DENSITY = 600.0
# What a geom is, in its first user value. The second tells which one.
ARM, PAD, FIXTURE, OBJECT = range(4)
_FIXED, _LOOSE = 1 << len(PARTS), 2 << len(PARTS)


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    def text(value: Any) -> str:
        return " ".join(map(str, np.ravel(value).tolist()))

    return SubElement(parent, tag, {name: text(value) for name, value in attributes.items()})


def _placed(pose: Array) -> dict[str, Any]:
    values = pose_values(pose)
    return {"pos": values[:3], "quat": values[[6, 3, 4, 5]]}


def _shaped(solid: Solid) -> dict[str, Any]:
    half = solid.size / 2
    sizes = {"plane": [0, 0, 1], "box": half, "cylinder": half[1:], "sphere": half[0]}
    return {"type": solid.shape, "size": sizes[solid.shape]}


def _add_rods(parent: Element, rods: Iterable[Rod], tool: Array, side: int = 0) -> None:
    for rod in rods:
        rank = PARTS.index(rod.part)
        # Neighbouring parts overlap at their joint.
        meets = sum(1 << other for other in range(len(PARTS)) if abs(other - rank) >= 2) | _FIXED | _LOOSE
        shape: dict[str, Any] = {"type": "capsule", "fromto": [rod.start, rod.end], "size": rod.radius}
        if rod.pad:
            middle = np.add(rod.start, rod.end) / 2
            shape = {"type": "box", **_placed(tool), "pos": middle, "size": np.divide(rod.pad, 2), "condim": 4}
        _add(parent, "geom", **shape, contype=1 << rank, conaffinity=meets, user=[PAD if rod.pad else ARM, side])


def _add_servo(root: Element, joint: str, servo: tuple[float, float]) -> None:
    _add(_add(root, "actuator"), "position", joint=joint, kp=servo[0], kv=servo[1])


def model_xml(body: Body, fixtures: Sequence[Solid], objects: Sequence[Solid]) -> str:
    """Its positions are the arm's joints, how far each of two fingers has closed, and then the objects' poses."""
    root = Element("mujoco")
    _add(root, "size", nuser_geom=2)
    option = _add(root, "option", timestep=STEP_S, integrator="implicitfast", cone="elliptic", impratio=10)
    _add(option, "flag", multiccd="enable")
    # As hard as this step allows, or the arm could press an object through the table.
    _add(_add(root, "default"), "geom", solref=[2 * STEP_S, 1], solimp=[0.99, 0.999, 0.001], density=DENSITY)
    link = world = _add(root, "worldbody")
    _add_rods(world, (rod for rod in body.rods if not rod.link), body.chain.tip)
    for number, origin in enumerate(body.chain.origins, 1):
        link = _add(link, "body", **_placed(origin), gravcomp=1)
        _add(link, "joint", name=f"joint{number}", axis=[0, 0, 1], armature=0.3)
        _add_servo(root, f"joint{number}", JOINT_SERVO)
        _add_rods(link, (rod for rod in body.rods if rod.link == number and not any(rod.slide)), body.chain.tip)
    for side, slide in enumerate(rod.slide for rod in body.rods if rod.pad):
        finger = _add(link, "body", gravcomp=1)
        _add(finger, "joint", name=f"finger{side}", type="slide", axis=slide, armature=0.5)
        _add_servo(root, f"finger{side}", FINGER_SERVO)
        _add_rods(finger, (rod for rod in body.rods if rod.slide == slide), body.chain.tip, side)
    for number, solid in enumerate(fixtures):
        shape = {**_shaped(solid), **_placed(solid.pose), "friction": 0.5}
        _add(world, "geom", **shape, contype=_FIXED, conaffinity=_LOOSE, user=[FIXTURE, number])
    for number, solid in enumerate(objects):
        _add(thing := _add(world, "body", **_placed(solid.pose)), "freejoint")
        # With friction against rolling too, or a can that has fallen would never stop.
        shape = {**_shaped(solid), "friction": [0.5, 0.005, 0.001], "condim": 3 if solid.shape == "box" else 6}
        _add(thing, "geom", **shape, contype=_LOOSE, conaffinity=_LOOSE, user=[OBJECT, number])
    return tostring(root, encoding="unicode")
