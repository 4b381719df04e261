"""Grouping links into the rigid parts that get capsules."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arm_control.describe.meshes import corners_of, hull_of, moved
from arm_control.model.assembly import link_number
from arm_control.model.urdf import TURNING, Urdf, UrdfJoint
from teleop_common.errors import InputError
from teleop_common.signals import Array

# A link shares the capsules of the largest that it is fixed to, if it is smaller than this share of that one.
SMALL = 0.5
SWEEP_STEP_RAD = 0.15
_CUBE = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))


@dataclass(frozen=True, eq=False)
class Part:
    # The link that it moves with and is named after, and how many of the arm's joints move that.
    link: str
    number: int
    is_finger: bool
    # In that link's frame.
    triangles: Array

    @cached_property
    def size_m(self) -> float:
        return float(np.linalg.norm(np.ptp(self.triangles, axis=(0, 1))))


def free_joints(urdf: Urdf, base: str, joints: list[UrdfJoint], gripper: str) -> list[UrdfJoint]:
    """Those beyond the base that are neither the arm's nor moved by the gripper's joint."""
    links = urdf.links_from(base)
    others = [j for j in urdf.joints.values() if j.parent in links and j.kind != "fixed" and j not in joints]
    return [joint for joint in others if urdf.leader_of(joint).name != gripper]


def parts_of(urdf: Urdf, shapes: Mapping[str, Array], base: str, joints: list[UrdfJoint], gripper: str) -> list[Part]:
    """All that hangs from a free joint becomes one shape, which holds it wherever that joint may be."""
    free, zero = free_joints(urdf, base, joints, gripper), urdf.poses({}, base)
    bodies: dict[UrdfJoint | None, list[Part]] = {}
    for link in urdf.links_from(base):
        moving = [joint for joint in urdf.way_to(link) if joint.kind != "fixed"]
        triangles = shapes.get(link)
        if loose := [joint for joint in moving if joint in free]:
            if loose[0].child != link or not len(points := _swept(urdf, shapes, loose[0])):
                continue
            triangles = moved(hull_of(points), np.linalg.inv(zero[link]) @ zero[loose[0].parent])
            moving.pop()
        if triangles is not None:
            is_finger = any(urdf.leader_of(joint).name == gripper for joint in moving)
            part = Part(link, link_number(urdf, joints, link), is_finger, triangles)
            bodies.setdefault(moving[-1] if moving else None, []).append(part)
    return sorted((part for body in bodies.values() for part in _merged(body, zero)), key=lambda part: part.number)


def _merged(body: list[Part], poses: Mapping[str, Array]) -> list[Part]:
    largest = max(body, key=lambda part: part.size_m)
    joined = [part for part in body if part is largest or part.is_finger or part.size_m < SMALL * largest.size_m]
    to_largest = np.linalg.inv(poses[largest.link])
    triangles = np.concatenate([moved(part.triangles, to_largest @ poses[part.link]) for part in joined])
    whole = Part(largest.link, largest.number, largest.is_finger, triangles)
    return [whole if part is largest else part for part in body if part is largest or part not in joined]


def _swept(urdf: Urdf, shapes: Mapping[str, Array], joint: UrdfJoint) -> Array:
    """Points in the parent's frame, whose hull holds all that hangs from this joint, in every position."""
    beyond = [_swept(urdf, shapes, each) for each in urdf.joints.values() if each.parent == joint.child]
    points = np.concatenate([shapes.get(joint.child, np.empty((0, 3))).reshape(-1, 3), *beyond])
    if not len(points):
        return points
    if joint.kind in ("floating", "planar"):
        raise InputError(f"the joint {joint.name} is {joint.kind}, so nothing can enclose what it carries")
    points = corners_of(hull_of(points))
    lower, upper = _range_of(urdf, joint)
    positions = np.array([lower, upper])
    if joint.kind in TURNING:
        lower, upper = (0.0, math.tau) if upper - lower > math.tau else (lower, upper)
        positions = np.linspace(lower, upper, math.ceil((upper - lower) / SWEEP_STEP_RAD) + 1)
        # Between two steps a point's arc bulges beyond the straight line by at most this.
        bulge_m = np.linalg.norm(points, axis=1).max() * (1 - math.cos(SWEEP_STEP_RAD / 2))
        points = corners_of(hull_of(points[:, None] + bulge_m * _CUBE))
    return np.concatenate([moved(points, joint.pose(position)) for position in positions])


def _range_of(urdf: Urdf, joint: UrdfJoint) -> list[float]:
    if not (mimic := joint.mimic):
        return sorted((joint.lower, joint.upper))
    leader = _range_of(urdf, urdf.joints[mimic.joint]) if mimic.multiplier else [0.0, 0.0]
    return sorted(mimic.multiplier * end + mimic.offset for end in leader)
