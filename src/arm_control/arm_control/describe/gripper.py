"""Guessing which joint is the gripper's, and measuring its fingers on their meshes."""

from collections.abc import Mapping

import numpy as np

from arm_control.describe.meshes import corners_of, moved, surface_points
from arm_control.model.arm_file import GripperEntry, rounded
from arm_control.model.assembly import link_number
from arm_control.model.urdf import Urdf, UrdfJoint
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array

# A fingertip is this last share of the hand's length. A link is a finger if it comes within the other of the front.
TIP_SHARE, FINGER_SHARE = 0.05, 0.1
STAGES = 9
# The line of opening is put on one of the hand's own axes if the cosine between them is above this: within 15 degrees.
ALIGNED = 0.966
_AXES = np.vstack([np.eye(3), -np.eye(3)])


def gripper_joints(urdf: Urdf, shapes: Mapping[str, Array], joints: list[UrdfJoint]) -> list[UrdfJoint]:
    """The joints of the hand that could be the gripper's, the likeliest first."""

    def likelihood(joint: UrdfJoint) -> tuple[bool, int, int]:
        named = any(word in joint.name.lower() for word in ("grip", "finger", "jaw", "knuckle", "claw", "drive"))
        return (
            named,
            sum(urdf.leader_of(other) is joint for other in urdf.joints.values()),
            -len(urdf.way_to(joint.child)),
        )

    found = [
        joint
        for joint in urdf.joints.values()
        if joint.kind in ("revolute", "prismatic") and not joint.mimic and joint.lower < joint.upper
        if joint not in joints and link_number(urdf, joints, joint.child) == len(joints)
        if _links_moved_by(urdf, [joint]) & set(shapes)
    ]
    return sorted(found, key=likelihood, reverse=True)


def choose_gripper(candidates: list[UrdfJoint], wanted: str) -> UrdfJoint | None:
    """`wanted` is a joint's name, "none", or empty for the likeliest."""
    by_name = {joint.name: joint for joint in candidates}
    if wanted in by_name:
        return by_name[wanted]
    if wanted.lower() in ("", "none"):
        return candidates[0] if candidates and not wanted else None
    if candidates:
        raise no_such("gripper joint", wanted, [*by_name, "none"], list_all=True)
    raise InputError(f"{wanted} cannot be the gripper's joint: no joint with limits moves any shape of the hand")


def _links_moved_by(urdf: Urdf, leaders: list[UrdfJoint]) -> set[str]:
    return {link for j in urdf.joints.values() if urdf.leader_of(j) in leaders for link in urdf.links_from(j.child)}


def nearest_axis(direction: Array, frame: Array) -> Array:
    """Of the frame's three axes and their opposites."""
    axes = _AXES @ frame[:3, :3].T
    return np.array(axes[(axes @ direction).argmax()])


class Hand:
    """The shapes beyond the arm's last joint, as points in the tool's frame, at stages over the gripper's range."""

    def __init__(self, urdf: Urdf, shapes: Mapping[str, Array], wrist: UrdfJoint, tool: str, joint: UrdfJoint) -> None:
        self._joint = joint
        # Some hands have a joint for each finger, and none mimics another. They are measured closing together.
        alike = (joint.parent, joint.kind, joint.lower, joint.upper, None)
        together = [j for j in urdf.joints.values() if (j.parent, j.kind, j.lower, j.upper, j.mimic) == alike]
        positions = np.linspace(joint.lower, joint.upper, STAGES)
        poses = [urdf.poses({each.name: position for each in together}, tool) for position in positions]
        # By link: stages x points x 3.
        self._points: dict[str, Array] = {}
        # A tool frame is often drawn as a little cube between the fingers, which is not really there.
        marker = tool if tool != joint.parent and urdf.links[tool].find("collision") is None else None
        for link in (link for link in urdf.links_from(wrist.child) if link in shapes and link != marker):
            points = np.concatenate([surface_points(shapes[link], 2000), corners_of(shapes[link])])
            self._points[link] = np.array([moved(points, stage[link]) for stage in poses])
        self._fingers = [link for link in self._points if link in _links_moved_by(urdf, together)]
        self._palm, wrist_at = poses[0][joint.parent], poses[0][wrist.child][:3, 3]
        middle = np.mean([self._points[link][:, :2000].mean(axis=(0, 1)) for link in self._fingers], axis=0)
        self._pointing = nearest_axis(middle - wrist_at, self._palm)
        self._front = max(self._reach(link).max() for link in self._fingers)
        self._length_m = self._front - wrist_at @ self._pointing

    def _reach(self, link: str) -> Array:
        """How far forward the link comes at each stage."""
        return np.asarray((self._points[link] @ self._pointing).max(axis=1))

    def _tip_of(self, link: str) -> Array:
        """Stages x points x 3: the points that are foremost when the link reaches furthest."""
        ahead = self._points[link][self._reach(link).argmax()] @ self._pointing
        return self._points[link][:, ahead >= ahead.max() - TIP_SHARE * abs(self._length_m)]

    def _tips(self) -> list[Array]:
        """Of each finger that moves; and where only one does, of the fixed jaw after it."""
        least = self._front - FINGER_SHARE * abs(self._length_m)
        tips = [self._tip_of(link) for link in self._fingers if self._reach(link).max() >= least]
        strokes = np.array([_centres(tip)[-1] - _centres(tip)[0] for tip in tips])
        fixed = [link for link in self._points if link not in self._fingers]
        if fixed and (strokes @ strokes[0] >= 0.9 * np.linalg.norm(strokes, axis=1) * np.linalg.norm(strokes[0])).all():
            return [np.concatenate(tips, axis=1), self._tip_of(max(fixed, key=lambda link: self._reach(link)[0]))]
        return tips

    def _opening(self, strokes: Array) -> Array:
        across = strokes - np.outer(strokes @ self._pointing, self._pointing)
        if np.abs(across).max() < 0.001:
            raise self._not_a_gripper()
        opening = np.linalg.svd(across)[2][0]
        if (axis := nearest_axis(opening, self._palm)) @ opening > ALIGNED:
            opening = axis
        return np.asarray(opening * np.sign(opening[np.abs(opening).round(3).argmax()]))

    def _not_a_gripper(self) -> InputError:
        name = self._joint.name
        return InputError(f"the joint {name} does not open and close any fingers; give --gripper JOINT or none")

    def measure(self, action: str) -> GripperEntry:
        tips = self._tips()
        centres = np.stack([_centres(tip) for tip in tips], axis=1)
        spread = centres.std(axis=1).sum(axis=1)
        opened, closed = (0, -1) if spread[0] > spread[-1] else (-1, 0)
        opening = self._opening(centres[opened] - centres[closed])
        # Some fingers pass through each other before the joint's limit, so they meet where they are nearest.
        met = int(spread.argmin())
        # Midway between the two sides, however many fingers each has.
        along = centres[met] @ opening
        meeting = centres[met].mean(axis=0) + opening * ((along.min() + along.max()) / 2 - along.mean())
        meeting += self._pointing * (max((tip[met] @ self._pointing).max() for tip in tips) - meeting @ self._pointing)
        sides = (centres[opened] - centres[opened].mean(axis=0)) @ opening
        lesser = [(tip[opened] @ opening).max() for tip, side in zip(tips, sides, strict=True) if side < 0]
        greater = [(tip[opened] @ opening).min() for tip, side in zip(tips, sides, strict=True) if side > 0]
        if not (lesser and greater and max(lesser) + 0.001 < min(greater)):
            raise self._not_a_gripper()
        faces = np.array([max(lesser), min(greater)])
        if np.allclose(tips[-1][0], tips[-1][-1]):
            meeting += opening * (faces[int(sides[-1] > 0)] - meeting @ opening)
        meeting += opening * (np.clip(meeting @ opening, *faces) - meeting @ opening)
        jaws, limits = faces - meeting @ opening, (self._joint.lower, self._joint.upper)
        return GripperEntry(
            joint=self._joint.name,
            open=limits[opened],
            closed=limits[closed],
            action=action,
            tips=rounded(meeting),
            pointing=rounded(self._pointing),
            opening=rounded(opening),
            jaws=rounded(jaws.clip(-0.5, 0.5)),
            finger_length=round(self._depth_m(opened, meeting, opening, jaws), 4),
        )

    def _depth_m(self, stage: int, meeting: Array, opening: Array, jaws: Array) -> float:
        """From the tips back to the first thing in the middle half of the gap between the open fingers."""
        points = np.concatenate([each[stage] for each in self._points.values()]) - meeting
        in_the_gap = np.abs(points @ opening - jaws.mean()) < np.ptp(jaws) / 4
        in_the_gap &= np.abs(points @ np.cross(self._pointing, opening)) < np.ptp(jaws) / 4
        return float(np.clip((-points[in_the_gap] @ self._pointing).min(initial=abs(self._length_m)), 0.005, 0.5))


def _centres(tip: Array) -> Array:
    """Of its bounding box at each stage, which does not depend on where the mesh has most corners."""
    return np.asarray((tip.min(axis=1) + tip.max(axis=1)) / 2)
