"""Kinova's figures put together as an arm that the control code can drive."""

import math
from functools import cache

import numpy as np

from arm_control.model import Arm, Capsule, Gripper, Joint
from arm_control.model.urdf import placement
from kinova_arm.gripper_capsules import CAPSULES
from kinova_arm.models import ARMS, CAMERA_FRAMES, GRIPPER_CLOSED, GRIPPERS, PARTS, ArmModel
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array

# The fingers' pads begin this far before the tool's frame.
PADS_FROM_M = 0.023


def gripper_name(robot: str, gripper: str) -> str:
    fitting = ARMS[robot].grippers
    if gripper not in ("default", *GRIPPERS):
        raise no_such("gripper", gripper, ("default", *GRIPPERS), list_all=True)
    if gripper not in ("default", *fitting):
        raise InputError(f"a {robot} takes the gripper {' or '.join(fitting)}, not {gripper}")
    return fitting[0] if gripper == "default" else gripper


@cache
def kinova(robot: str, gripper: str) -> Arm:
    model, hand = ARMS[robot], GRIPPERS[gripper := gripper_name(robot, gripper)]
    count = len(model.joints)
    tip = placement([*model.flange.xyz], [*model.flange.rpy]) @ placement([0, 0, hand.length], [0, 0, 0])
    capsules = [
        Capsule(part, link, np.array([[start, end]]), radius) for part, link, start, end, radius in model.capsules
    ]
    for radius, stages in CAPSULES.get(gripper, ()):
        capsules.append(Capsule("gripper", count, np.array(stages) @ tip[:3, :3].T + tip[:3, 3], radius))
    return Arm(
        name=robot,
        joints=tuple(
            Joint(f"joint_{n}", placement([*joint.xyz], [*joint.rpy]), -joint.limit, joint.limit)
            for n, joint in enumerate(model.joints, 1)
        ),
        tip=tip,
        home=np.array(model.home, dtype=float),
        capsules=tuple(capsules),
        gripper=_gripper(gripper),
        max_joint_speed=model.max_joint_speed,
        max_linear_speed=model.max_linear_speed,
        max_angular_speed=model.max_angular_speed,
        never_touch=_never_touch(model.folds_onto),
        flange_m=hand.length,
        foreign_joints=(f"joint_{count + 1}",),
        frames=_frames(model, tip),
    )


def _frames(model: ArmModel, tip: Array) -> dict[str, tuple[int, Array]]:
    last, flange = len(model.joints), placement([*model.flange.xyz], [*model.flange.rpy])
    frames = {name: (link, np.eye(4)) for link, name in enumerate(model.links, 1)}
    if not model.vision:  # The Lite, whose last link is its flange.
        return frames | {"tool_frame": (last, tip)}
    cameras = {name: (last, flange @ placement([*xyz], [0, 0, math.pi])) for name, xyz in CAMERA_FRAMES.items()}
    return frames | {"end_effector_link": (last, flange)} | cameras


def _gripper(name: str) -> Gripper | None:
    if not (hand := GRIPPERS[name]).joint:
        return None
    tips, jaws = placement([0, 0, hand.tip], [0, 0, 0]), (-hand.stroke / 2, hand.stroke / 2)
    return Gripper(
        hand.joint, 0.0, GRIPPER_CLOSED, f"{hand.controller}/gripper_cmd", tips, jaws, hand.tip + PADS_FROM_M
    )


def _never_touch(folds_onto: str) -> frozenset[frozenset[str]]:
    """Returns the pairs of parts that cannot collide.

    Only a part beyond the elbow can hit an inner, non-adjacent one.
    """
    return frozenset(
        frozenset((PARTS[inner], PARTS[outer]))
        for outer in range(len(PARTS))
        for inner in range(outer + 1)
        if outer < PARTS.index("forearm") or inner > PARTS.index(folds_onto) or outer - inner < 2
    )
