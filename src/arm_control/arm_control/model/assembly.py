"""Putting a URDF and an arm file together, or saying why that arm cannot be driven."""

import math

import numpy as np

from arm_control.model import Arm, Capsule, Gripper, Joint
from arm_control.model.arm_file import ArmFile, CapsuleEntry, GripperEntry
from arm_control.model.urdf import TURNING, Urdf, UrdfJoint
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array

FEWEST_JOINTS, MOST_JOINTS = 4, 10
# A calibrated URDF moves the tool by a few millimetres. The next size of arm moves it by far more than this.
SAME_ARM_M = 0.01
# The stages of closing at which a finger's place is worked out. Between them it is interpolated.
FINGER_STAGES = 17


def arm_joints(urdf: Urdf, base: str, tool: str) -> list[UrdfJoint]:
    """The joints that move the tool, from the base on."""
    to_base, to_tool = urdf.way_to(base), urdf.way_to(tool)
    if any(joint.kind != "fixed" and joint not in to_tool for joint in to_base):
        raise InputError(f"the tool {tool} is not on a chain that starts from the base {base}")
    joints = [joint for joint in to_tool if joint.kind != "fixed" and joint not in to_base]
    for joint in joints:
        if joint.kind not in TURNING:
            raise InputError(
                f"the joint {joint.name} is {joint.kind}, and only turning joints can be driven; "
                "choose a base after a rail, and a tool before a finger"
            )
        if joint.mimic:
            raise InputError(f"the joint {joint.name} mimics {joint.mimic.joint}, and coupled joints cannot be driven")
        if joint.lower >= joint.upper:
            raise InputError(f"the limits of the joint {joint.name} leave it no room to turn")
    if not FEWEST_JOINTS <= len(joints) <= MOST_JOINTS:
        raise InputError(
            f"{len(joints)} joints lie between {base} and {tool}, and an arm needs {FEWEST_JOINTS} to {MOST_JOINTS}"
        )
    return joints


def link_number(urdf: Urdf, joints: list[UrdfJoint], link: str) -> int:
    """How many of the arm's joints move this link."""
    return sum(joint in joints for joint in urdf.way_to(link))


def frame_along(z: Array, x: Array) -> Array:
    """The 4 x 4 rotation whose Z is along `z`, and whose X is as near to `x` as that allows."""
    z = z / np.linalg.norm(z)
    y = np.cross(z, x) / np.linalg.norm(np.cross(z, x))
    frame = np.eye(4)
    frame[:3, :3] = np.column_stack([np.cross(y, z), y, z])
    return frame


def assemble(name: str, urdf: Urdf, file: ArmFile) -> Arm:
    joints = arm_joints(urdf, file.base, file.tool)
    zero = urdf.poses({}, file.base)
    _check(urdf, file, joints, zero[file.tool])
    # Each link's frame at zero, turned so that its joint's axis is Z.
    frames = [np.eye(4)]
    frames += [zero[j.child] @ frame_along(j.axis, np.eye(3)[np.abs(j.axis).argmin()]) for j in joints]
    stages = [zero]
    if hand := file.gripper:
        stages = [urdf.poses({hand.joint: at}, file.base) for at in np.linspace(hand.open, hand.closed, FINGER_STAGES)]

    def capsule(entry: CapsuleEntry) -> Capsule:
        link = link_number(urdf, joints, entry.link)
        ends = np.linalg.inv(zero[entry.link]) @ np.array([(*entry.start, 1), (*entry.end, 1)]).T
        moved = np.array([(np.linalg.inv(frames[link]) @ poses[entry.link] @ ends)[:3].T for poses in stages])
        if np.allclose(moved, moved[0]):
            return Capsule(entry.link, link, moved[:1], entry.radius)
        # A hinged finger's arc leaves the straight line between two stages by an eighth of their second difference.
        bulge_m = float(np.linalg.norm(np.diff(moved, 2, axis=0), axis=2).max()) / 8
        return Capsule(entry.link, link, moved, entry.radius + bulge_m)

    def other_joints(link: str) -> list[UrdfJoint]:
        """Those that move it and are not the arm's, such as a finger's or a rail's."""
        return [joint for joint in urdf.way_to(link) if joint.kind != "fixed" and joint not in joints]

    numbers = {link: link_number(urdf, joints, link) for link in zero if other_joints(link) == other_joints(file.base)}
    return Arm(
        name=name,
        joints=tuple(
            Joint(joint.name, np.linalg.inv(frames[n]) @ frames[n + 1], joint.lower, joint.upper, joint.top_speed)
            for n, joint in enumerate(joints)
        ),
        tip=np.linalg.inv(frames[-1]) @ zero[file.tool],
        home=np.array(file.home),
        capsules=tuple(map(capsule, file.capsules)),
        gripper=_gripper(file.gripper) if file.gripper else None,
        max_joint_speed=min([file.max_joint_speed, *(joint.top_speed for joint in joints if joint.top_speed > 0)]),
        never_touch=frozenset(map(frozenset, file.never_touch)),
        frames={link: (n, np.linalg.inv(frames[n]) @ zero[link]) for link, n in numbers.items()},
    )


def _check(urdf: Urdf, file: ArmFile, joints: list[UrdfJoint], tool_at_zero: Array) -> None:
    if tuple(names := [joint.name for joint in joints]) != file.joints:
        raise InputError(f"the URDF's joints from {file.base} to {file.tool} are {', '.join(names)}, not those listed")
    if (off_m := math.dist(tool_at_zero[:3, 3], file.tool_at_zero)) > SAME_ARM_M:
        raise InputError(
            f"the URDF puts the tool {1000 * off_m:.0f} mm from tool_at_zero, so it is of another arm or tool; "
            "run `myoteleop describe` on it"
        )
    for joint, angle in zip(joints, file.home, strict=True):
        if not joint.lower <= angle <= joint.upper:
            raise InputError(f"home has {joint.name} at {angle:g}, outside {joint.lower:g} to {joint.upper:g} rad")
    for link in (link for pair in file.never_touch for link in pair):
        if link not in urdf.links:
            raise no_such("link", link, urdf.links)
    if hand := file.gripper:
        free = [j.name for j in urdf.joints.values() if j.kind != "fixed" and not j.mimic and j not in joints]
        if hand.joint not in free:
            raise no_such("gripper joint", hand.joint, free) if free else InputError("the URDF has no gripper joint")


def tips_frame(entry: GripperEntry) -> Array:
    tips = frame_along(np.array(entry.pointing), np.array(entry.opening))
    tips[:3, 3] = entry.tips
    return tips


def _gripper(entry: GripperEntry) -> Gripper:
    jaws = entry.jaws[0], entry.jaws[1]
    return Gripper(entry.joint, entry.open, entry.closed, entry.action, tips_frame(entry), jaws, entry.finger_length)
