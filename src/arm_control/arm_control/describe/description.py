"""From a URDF to an arm file, with sentences that say what was guessed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from arm_control.describe import notes
from arm_control.describe.capsules import USUAL_CAPSULES, fit_capsules
from arm_control.describe.gripper import Hand, choose_gripper, gripper_joints, nearest_axis
from arm_control.describe.home import Planner
from arm_control.describe.meshes import link_shapes, moved
from arm_control.describe.neighbours import neighbours_of
from arm_control.describe.packages import MeshFinder
from arm_control.describe.pairs import PairSearch
from arm_control.describe.parts import Part, free_joints, parts_of
from arm_control.model.arm_file import ArmFile, GripperEntry, rounded
from arm_control.model.assembly import arm_joints, assemble, frame_along, tips_frame
from arm_control.model.urdf import Urdf, UrdfJoint
from teleop_common.errors import InputError
from teleop_common.signals import Array

# In rad/s, and as a share of what the slowest joint can do.
JOINT_SPEED, SHARE_OF_TOP_SPEED = 0.8, 0.5


@dataclass(frozen=True)
class Choices:
    """What the user said. Whatever is empty is guessed."""

    tool: str
    base: str = ""
    home: tuple[float, ...] = ()
    # A joint's name, or "none".
    gripper: str = ""
    gripper_action: str = "gripper_controller/gripper_cmd"
    controller: str = "joint_trajectory_controller"
    capsules: int = USUAL_CAPSULES


@dataclass(frozen=True)
class Description:
    # Its `urdf` is empty.
    file: ArmFile
    notes: list[str]
    warnings: list[str]


def describe(urdf: Urdf, finder: MeshFinder, choices: Choices) -> Description:
    base, tool = choices.base or _base_of(urdf, choices.tool), choices.tool
    joints = arm_joints(urdf, base, tool)
    file = _bare_file(urdf, base, joints, choices)
    assemble(urdf.name, urdf, file)  # It refuses a wrong --home before the slow work starts.
    shapes = link_shapes(urdf, base, finder)
    if not shapes.keys() & set(urdf.links_from(joints[0].child)):
        raise InputError("none of its moving links has collision or visual geometry, so the guard could not protect it")

    candidates = gripper_joints(urdf, shapes, joints)
    joint = choose_gripper(candidates, choices.gripper)
    gripper = Hand(urdf, shapes, joints[-1], tool, joint).measure(choices.gripper_action) if joint else None
    parts = parts_of(urdf, shapes, base, joints, joint.name if joint else "")
    tips = tips_frame(gripper) if gripper else _front_of(urdf, tool, joints, parts)

    fronts = _fronts(urdf, file, gripper, parts, tips)
    neighbours = neighbours_of(urdf, joints, parts)
    capsules, standing_out = fit_capsules(parts, urdf.poses({}, base), fronts, neighbours, choices.capsules)
    file = replace(file, gripper=gripper, capsules=capsules)
    verdicts = PairSearch(urdf, base, assemble(urdf.name, urdf, file), parts).verdicts()
    file = replace(file, never_touch=verdicts.never_touch)

    planner = Planner(assemble(urdf.name, urdf, file), tips)
    home = np.array(choices.home) if choices.home else planner.home()
    file = replace(file, home=choices.home or rounded(home), workspace=planner.workspace(home))
    [standing] = planner.standings([home])
    free = free_joints(urdf, base, joints, joint.name if joint else "")
    return Description(
        file,
        [
            notes.on_chain(file),
            notes.on_gripper(file, candidates),
            notes.on_capsules(file, standing_out, {part.link for part in parts if part.number == len(joints)}),
            notes.on_pairs(verdicts, standing),
            notes.on_home(standing, guessed=not choices.home),
            notes.on_workspace(file),
            notes.on_driver(file),
        ],
        [
            *notes.doubts_of_geometry(urdf, base, joints, shapes, parts, free),
            *notes.doubts_of_pairs(verdicts),
            *notes.doubts_of_home(standing),
        ],
    )


def _base_of(urdf: Urdf, tool: str) -> str:
    """ROS calls a robot's base `base_link`. Failing that, it is the link that carries the first moving joint."""
    still = [urdf.root]
    for joint in urdf.way_to(tool):
        if joint.kind != "fixed":
            break
        still.append(joint.child)
    return next((link for link in reversed(still) if link.endswith("base_link")), still[-1])


def _bare_file(urdf: Urdf, base: str, joints: list[UrdfJoint], choices: Choices) -> ArmFile:
    """All that needs no mesh."""
    if choices.home and len(choices.home) != len(joints):
        names = ", ".join(joint.name for joint in joints)
        raise InputError(f"--home has {len(choices.home)} angles, and needs one in radians for each of {names}")
    speed = min([JOINT_SPEED, *(SHARE_OF_TOP_SPEED * joint.top_speed for joint in joints if joint.top_speed > 0)])
    return ArmFile(
        urdf="",
        base=base,
        tool=choices.tool,
        joints=tuple(joint.name for joint in joints),
        home=choices.home or tuple(min(max(0.0, joint.lower), joint.upper) for joint in joints),
        tool_at_zero=rounded(urdf.poses({}, base)[choices.tool][:3, 3]),
        controller=choices.controller,
        max_joint_speed=max(round(speed, 2), 0.01),
        workspace=((), ()),
        gripper=None,
        capsules=(),
        never_touch=(),
    )


def _front_of(urdf: Urdf, tool: str, joints: list[UrdfJoint], parts: list[Part]) -> Array:
    """What stands for the fingertips on an arm with no gripper: the front of its hand, straight ahead of the tool."""
    poses = urdf.poses({}, tool)
    to_tool = [-poses[joint.child][:3, 3] for joint in reversed(joints)]
    pointing = nearest_axis(next((way for way in to_tool if np.linalg.norm(way) > 0.01), np.eye(3)[2]), np.eye(4))
    hand = [moved(part.triangles, poses[part.link]) @ pointing for part in parts if part.number == len(joints)]
    front = frame_along(pointing, np.eye(3)[np.abs(pointing).argmin()])
    front[:3, 3] = pointing * max([0.0, *(ahead.max() for ahead in hand)])
    return front


def _fronts(
    urdf: Urdf, file: ArmFile, gripper: GripperEntry | None, parts: list[Part], tips: Array
) -> dict[str, Array]:
    """The side of a part that comes near to the table: the front of the hand, and the underside of the first link."""
    poses: Mapping[str, Array] = urdf.poses({gripper.joint: gripper.closed} if gripper else {}, file.base)
    ways = {1: np.array([0.0, 0.0, -1.0]), len(file.joints): (poses[file.tool] @ tips)[:3, 2]}
    return {part.link: ways[part.number] @ poses[part.link][:3, :3] for part in parts if part.number in ways}
