"""A robot's URDF: its tree of links and joints, and where each link is for given joint positions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from teleop_common.errors import InputError, no_such
from teleop_common.files import open_text
from teleop_common.signals import Array

MAX_CHARACTERS = 1 << 24
TURNING = ("revolute", "continuous")
KINDS = (*TURNING, "prismatic", "fixed", "floating", "planar")
_XACRO = "it is a xacro file; make a URDF of it first, with `xacro FILE > robot.urdf`"


@dataclass(frozen=True)
class Mimic:
    joint: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class UrdfJoint:
    name: str
    kind: str
    parent: str
    child: str
    origin: Array
    # A unit vector in the child's frame.
    axis: Array
    lower: float
    upper: float
    # Zero if the URDF does not say.
    top_speed: float
    mimic: Mimic | None

    def pose(self, position: float) -> Array:
        """The child's frame in the parent's."""
        if self.kind in TURNING:  # By Rodrigues' formula.
            once, twice = self._crossed
            return self.origin + math.sin(position) * once + (1 - math.cos(position)) * twice
        pose = self.origin.copy()
        if self.kind == "prismatic":
            pose[:3, 3] += self.origin[:3, :3] @ self.axis * position
        return pose

    @cached_property
    def _crossed(self) -> tuple[Array, Array]:
        """The origin times the matrix of the cross product with the axis, and times its square."""
        cross = np.zeros((4, 4))
        cross[:3, :3] = np.cross(np.eye(3), self.axis)
        return self.origin @ cross, self.origin @ cross @ cross


@dataclass(frozen=True, eq=False)
class Urdf:
    name: str
    # Each link's own element, which holds its geometry.
    links: dict[str, Element]
    # A parent's joint comes before its children's.
    joints: dict[str, UrdfJoint]
    root: str

    def way_to(self, link: str) -> list[UrdfJoint]:
        """The joints from the root to this link."""
        if link not in self.links:
            raise no_such("link", link, self.links)
        way = []
        for joint in reversed(self.joints.values()):
            if joint.child == link:
                way.append(joint)
                link = joint.parent
        return way[::-1]

    def links_from(self, base: str) -> list[str]:
        """This link and all that hang from it, a parent before its children."""
        if base not in self.links:
            raise no_such("link", base, self.links)
        links = [base]
        for joint in self.joints.values():
            if joint.parent in links:
                links.append(joint.child)
        return links

    def leader_of(self, joint: UrdfJoint) -> UrdfJoint:
        """The joint that this one mimics in the end, or itself."""
        return self.leader_of(self.joints[joint.mimic.joint]) if joint.mimic else joint

    def poses(self, positions: Mapping[str, float], base: str) -> dict[str, Array]:
        """Every link's frame in that of `base`. A joint that is not given is at zero, or follows the one it mimics."""

        def position(joint: UrdfJoint) -> float:
            if mimic := joint.mimic:
                return mimic.multiplier * position(self.joints[mimic.joint]) + mimic.offset
            return positions.get(joint.name, 0.0)

        poses = {self.root: np.eye(4)}
        for joint in self.joints.values():
            poses[joint.child] = poses[joint.parent] @ joint.pose(position(joint))
        from_base = np.linalg.inv(poses[base])
        return {link: from_base @ pose for link, pose in poses.items()}


def placement(xyz: list[float], rpy: list[float]) -> Array:
    matrix = quaternion_matrix(quaternion_from_euler(rpy[0], rpy[1], rpy[2]))
    matrix[:3, 3] = xyz
    return matrix


def values_of(element: Element | None, attribute: str, default: list[float]) -> list[float]:
    """As many finite numbers as the default has."""
    if element is None or (text := element.get(attribute)) is None:
        return default
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = []
    if "${" in text or "$(" in text:
        raise InputError(_XACRO)
    if len(values) != len(default) or not all(map(math.isfinite, values)):
        wanted = "a number" if len(default) == 1 else f"{len(default)} numbers"
        raise InputError(f"<{element.tag}> needs {wanted} for {attribute}, not {text[:60]!r}")
    return values


def origin_of(element: Element) -> Array:
    origin = element.find("origin")
    return placement(values_of(origin, "xyz", [0.0] * 3), values_of(origin, "rpy", [0.0] * 3))


def read_urdf(path: Path) -> Urdf:
    with open_text(path) as file:
        return parse_urdf(file.read(MAX_CHARACTERS + 1), path)


def parse_urdf(text: str, origin: object) -> Urdf:
    """Every error begins with `origin`."""
    try:
        return _urdf(_tree(text))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _tree(text: str) -> Element:
    """Like ROS's own parser, this takes prefixes that were never declared, which Gazebo's tags often have."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it is longer than {MAX_CHARACTERS} characters")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"it is not XML, as a URDF is: {error}") from None
    robot = builder.close()
    if robot.tag != "robot":
        raise InputError(f"it holds a <{robot.tag}>, where a URDF has a <robot>")
    if any(each.tag.startswith("xacro:") for each in robot.iter()):
        raise InputError(_XACRO)
    return robot


def _named(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.findall(tag):
        if not (name := element.get("name", "")) or name in found:
            raise InputError(f"two {tag}s are named {name}" if name else f"a {tag} has no name")
        found[name] = element
    return found


def _urdf(robot: Element) -> Urdf:
    links, joints = _named(robot, "link"), []
    for name, element in _named(robot, "joint").items():
        try:
            joints.append(_joint(name, element, links))
        except InputError as error:
            raise InputError(f"joint {name}: {error}") from None
    children = [joint.child for joint in joints]
    if looped := [child for child in children if children.count(child) > 1]:
        raise InputError(f"the link {looped[0]} has two parents, and a closed loop of links cannot be driven")
    if len(roots := [link for link in links if link not in children]) != 1:
        raise InputError(f"its links must form one tree, but its roots are: {', '.join(roots[:5]) or 'none'}")
    reached, ordered = [roots[0]], {}
    for link in reached:
        for joint in (joint for joint in joints if joint.parent == link):
            reached.append(joint.child)
            ordered[joint.name] = joint
    if len(ordered) < len(joints):
        raise InputError("some of its links form a closed loop, apart from the rest")
    for joint in joints:
        _check_mimic(joint, ordered)
    return Urdf(robot.get("name", ""), links, ordered, roots[0])


def _check_mimic(joint: UrdfJoint, joints: Mapping[str, UrdfJoint]) -> None:
    followers = []
    while joint.mimic:
        followers.append(joint.name)
        if joint.mimic.joint not in joints:
            raise InputError(f"joint {joint.name} mimics {joint.mimic.joint!r}, which does not exist")
        if (joint := joints[joint.mimic.joint]).name in followers:
            raise InputError(f"joint {joint.name} mimics itself")


def _joint(name: str, element: Element, links: Mapping[str, Element]) -> UrdfJoint:
    if (kind := element.get("type", "")) not in KINDS:
        raise no_such("type", kind, KINDS)
    parent, child = ("" if (end := element.find(tag)) is None else end.get("link", "") for tag in ("parent", "child"))
    for link in (parent, child):
        if link not in links:
            raise no_such("link", link, links)
    axis, limit = np.array(values_of(element.find("axis"), "xyz", [1.0, 0.0, 0.0])), element.find("limit")
    lower, upper = -math.inf, math.inf
    if kind in ("revolute", "prismatic"):
        if limit is None:
            raise InputError(f"a {kind} joint needs a <limit>")
        [lower], [upper] = values_of(limit, "lower", [0.0]), values_of(limit, "upper", [0.0])
    if kind in (*TURNING, "prismatic"):
        if not axis.any():
            raise InputError("its axis is zero")
        axis /= np.linalg.norm(axis)
    mimic = None
    if (tag := element.find("mimic")) is not None and kind != "fixed":
        mimic = Mimic(tag.get("joint", ""), *values_of(tag, "multiplier", [1.0]), *values_of(tag, "offset", [0.0]))
    [top_speed] = values_of(limit, "velocity", [0.0])
    return UrdfJoint(name, kind, parent, child, origin_of(element), axis, lower, upper, top_speed, mimic)
