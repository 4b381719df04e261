"""The arm and a scene as a MuJoCo model, from our own tables and simple shapes. Users' names do not enter it."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from arm_control.clearance import Clearance
from arm_control.model import Arm, Capsule, Gripper
from arm_control.solids import Solid
from teleop_common.poses import pose_values
from teleop_common.signals import Array

STEP_S = 0.005
# Stiffness and damping of the servos, in SI. They follow within a few milliradians, as a geared arm's do.
JOINT_SERVO, FINGER_SERVO = (30000.0, 600.0), (15000.0, 200.0)
# Objects weigh as wood does.
DENSITY = 600.0
# What a geom is, in its first user value. The second tells which one.
ARM, PAD, FIXTURE, OBJECT = range(4)
_FIXED, _LOOSE = 1, 2
# Across a finger's pad: along the gripper's opening, and at right angles to that.
PAD_M = (0.02, 0.022)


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


def _add_capsules(link: Element, arm: Arm, link_number: int) -> None:
    for number, capsule in enumerate(arm.capsules):
        if capsule.link == link_number:
            start, end = capsule.ends[0]
            shape = {
                "type": "capsule",
                "fromto": [start, end + 1e-6 * np.array_equal(start, end)],
                "size": capsule.radius,
            }
            # A finger's capsule is too fat to grasp with, so objects meet its pad instead.
            meets = _FIXED if of_finger(arm, capsule) else _FIXED | _LOOSE
            if link_number == 1 and _lowest_m(arm, capsule) < 0:
                meets = _LOOSE  # Only the capsule reaches into the table that the arm stands on, not the link.
            _add(link, "geom", name=f"capsule{number}", **shape, contype=0, conaffinity=meets, user=[ARM, 0])


def _lowest_m(arm: Arm, capsule: Capsule) -> float:
    """Of one on the first link."""
    return float((capsule.ends @ arm.origins[0, 2, :3]).min() + arm.origins[0, 2, 3] - capsule.radius)


def of_finger(arm: Arm, capsule: Capsule) -> bool:
    if not arm.gripper or capsule.link < len(arm.joints):
        return False
    tips = arm.tip @ arm.gripper.tips
    return bool(((capsule.ends - tips[:3, 3]) @ tips[:3, 2]).max() + capsule.radius > -arm.gripper.finger_length)


def _add_fingers(root: Element, link: Element, tool: Array, gripper: Gripper) -> None:
    """Whatever the real fingers do, these are two flat pads that stay parallel."""
    for number, (side, jaw) in enumerate(zip((-1, 1), gripper.jaws, strict=True)):
        finger = _add(link, "body", **_placed(tool @ gripper.tips), gravcomp=1)
        _add(finger, "joint", name=f"finger{number}", type="slide", axis=[-side, 0, 0], armature=0.5)
        _add_servo(root, f"finger{number}", FINGER_SERVO)
        middle = [jaw + side * PAD_M[0] / 2, 0, -gripper.finger_length / 2]
        shape = {"type": "box", "pos": middle, "size": np.divide([*PAD_M, gripper.finger_length], 2), "condim": 4}
        # As soft as rubber. Between two hard pads an object rattles, and is lost for a step whenever the arm jolts.
        shape |= {"priority": 1, "solimp": [0.95, 0.99, 0.001]}
        _add(finger, "geom", **shape, contype=0, conaffinity=_LOOSE, user=[PAD, number])


def _add_servo(root: Element, joint: str, servo: tuple[float, float]) -> None:
    _add(_add(root, "actuator"), "position", joint=joint, kp=servo[0], kv=servo[1])


def model_xml(arm: Arm, fixtures: Sequence[Solid], objects: Sequence[Solid]) -> str:
    """Its positions are the arm's joints, how far each of two fingers has closed, and then the objects' poses."""
    root = Element("mujoco")
    _add(root, "size", nuser_geom=2)
    option = _add(root, "option", timestep=STEP_S, integrator="implicitfast", cone="elliptic", impratio=10)
    # The fingers' capsules are moved within their link, which the midphase's boxes would not follow.
    _add(option, "flag", multiccd="enable", midphase="disable")
    _add(root, "compiler", boundmass=0.01, boundinertia=1e-6)
    # As hard as this step allows, or the arm could press an object through the table.
    _add(_add(root, "default"), "geom", solref=[2 * STEP_S, 1], solimp=[0.99, 0.999, 0.001], density=DENSITY)
    link = world = _add(root, "worldbody")
    _add_capsules(world, arm, 0)
    for number, origin in enumerate(arm.origins, 1):
        link = _add(link, "body", **_placed(origin), gravcomp=1)
        _add(link, "joint", name=f"joint{number}", axis=[0, 0, 1], armature=0.3)
        _add_servo(root, f"joint{number}", JOINT_SERVO)
        _add_capsules(link, arm, number)
    if arm.gripper:
        _add_fingers(root, link, arm.tip, arm.gripper)
    contact = _add(root, "contact")
    for pair in Clearance(arm, []).capsules_kept_apart():
        first, second = (f"capsule{arm.capsules.index(capsule)}" for capsule in pair)
        _add(contact, "pair", geom1=first, geom2=second)
    for number, solid in enumerate(fixtures):
        shape = {**_shaped(solid), **_placed(solid.pose), "friction": 0.5}
        _add(world, "geom", **shape, contype=_FIXED, conaffinity=_LOOSE, user=[FIXTURE, number])
    for number, solid in enumerate(objects):
        _add(thing := _add(world, "body", **_placed(solid.pose)), "freejoint")
        # With friction against rolling too, or a can that has fallen would never stop.
        shape = {**_shaped(solid), "friction": [0.5, 0.005, 0.001], "condim": 3 if solid.shape == "box" else 6}
        _add(thing, "geom", **shape, contype=_LOOSE, conaffinity=_LOOSE, user=[OBJECT, number])
    return tostring(root, encoding="unicode")
