"""The markers that rviz shows. The arm is drawn from its kinematics, so no description package is needed."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from operator_console.stage import Figure, Shown
from teleop_common import messages
from teleop_common.signals import Array
from teleop_common.stops import explain

FOREARM_FRAME = "armband"
TOOL_FRAME = "teleop_tool"
# The forearm floats beside the robot's base.
FOREARM_AT = (-0.25, -0.45, 0.35)
# An arrow shows where this long at the commanded velocity would lead.
ARROW_S = 2.0
GREY, BLUE, GREEN, AMBER, RED = (0.8, 0.82, 0.85), (0.3, 0.6, 1.0), (0.2, 0.8, 0.5), (1.0, 0.7, 0.2), (1.0, 0.3, 0.3)
Colour = tuple[float, float, float]
PLANE_M = 3.0
_KINDS = {"cylinder": Marker.CYLINDER, "sphere": Marker.SPHERE}
# For each role: the colour, the colour when lit, and the opacity.
_LOOKS = {
    "obstacle": ((0.45, 0.5, 0.6), RED, 0.5),
    "fixture": ((0.35, 0.4, 0.48), RED, 1.0),
    "object": (AMBER, GREEN, 1.0),
    "goal": (GREEN, GREEN, 0.2),
    "pad": (BLUE, BLUE, 1.0),
}


def _marker(
    name: str, kind: int, size: Sequence[float], colour: Colour, points: Iterable[Any] = (), number: int = 0
) -> Any:
    marker = Marker(ns=name, id=number, type=kind, color=ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0))
    marker.pose.orientation.w = 1.0
    messages.fill(marker.scale, size)
    marker.points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in points]
    return marker


def _arrow(name: str, start: Array, along: Array, colour: Colour) -> Any:
    marker = _marker(name, Marker.ARROW, (0.012, 0.028, 0.0), colour, [start, start + along])
    marker.action = Marker.ADD if np.abs(along).max() > 1e-3 else Marker.DELETE
    return marker


def solid(shown: Shown, name: str, number: int) -> Any:
    """A plane is a thin slab just under its face."""
    plain, lit, opacity = _LOOKS.get(shown.role, _LOOKS["fixture"])
    red, green, blue = (a + shown.lit * (b - a) for a, b in zip(plain, lit, strict=True))
    size = (PLANE_M, PLANE_M, 0.002) if shown.shape == "plane" else shown.size.tolist()
    marker = _marker(name, _KINDS.get(shown.shape, Marker.CUBE), size, (red, green, blue), number=number)
    marker.color.a = opacity
    messages.fill(marker.pose.position, shown.pose[:3])
    messages.fill(marker.pose.orientation, shown.pose[3:])
    return marker


def surroundings(solids: Sequence[Shown]) -> list[Any]:
    return [solid(s, "object" if s.role in ("object", "goal") else "obstacles", n) for n, s in enumerate(solids)]


def arm(figure: Figure, limit: str) -> list[Any]:
    """Each rod is two balls and an arrow's shaft. The part that the guard holds back is red."""
    markers = [solid(pad, "arm", 0) for pad in figure.pads]
    for part, ends, radius in figure.rods:
        colour = RED if limit.startswith(f"guard: {part} ") else GREY
        markers.append(_marker("arm", Marker.SPHERE_LIST, (2 * radius,) * 3, colour, ends))
        markers.append(_marker("arm", Marker.ARROW, (2 * radius, 2 * radius, 1e-4), colour, ends))
    for number, marker in enumerate(markers):
        marker.id = number
    return markers


def workspace(low: Sequence[float], high: Sequence[float]) -> Any:
    corners = list(product(*zip(low, high, strict=True)))
    edges = [pair for pair in combinations(corners, 2) if sum(a != b for a, b in zip(*pair, strict=True)) == 1]
    return _marker("workspace", Marker.LINE_LIST, (0.003, 0, 0), BLUE, [corner for edge in edges for corner in edge])


def path(points: Sequence[Array]) -> Any:
    return _marker("path", Marker.LINE_STRIP, (0.004, 0, 0), AMBER, [*points, points[-1]])


def velocity(tool: Array, twist: Any) -> list[Any]:
    """The second arrow is the axis of turning."""
    return [
        _arrow("velocity", tool[:3, 3], ARROW_S * messages.xyz(twist.linear), GREEN),
        _arrow("turning", tool[:3, 3], ARROW_S / 4 * messages.xyz(twist.angular), BLUE),
    ]


def assistance(message: Any) -> list[Any]:
    """The goals, the likelier the greener, and the way that the tool would be led."""
    goals = _marker("assist", Marker.SPHERE_LIST, (0.02,) * 3, GREY, (messages.xyz(g.position) for g in message.goals))
    goals.colors = [ColorRGBA(r=0.8 * (1 - b), g=0.8, b=0.8 - 0.3 * b, a=1.0) for b in message.beliefs]
    way = _marker("assist", Marker.LINE_STRIP, (0.006, 0, 0), GREEN, map(messages.xyz, message.path), 1)
    for marker in (goals, way):
        marker.action = Marker.ADD if marker.points else Marker.DELETE
    return [goals, way]


def forearm(levels: Array, engaged: bool) -> list[Any]:
    """In the armband's frame: the band's +X, and a spoke for each electrode, by its share of the clutch level."""
    angles = np.linspace(0, 2 * np.pi, len(levels), endpoint=False)
    round_arm = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)])
    ends = np.stack([0.04 * round_arm, (0.045 + 0.06 * np.minimum(levels, 3))[:, None] * round_arm], axis=1)
    markers = [
        _arrow("forearm", np.array([-0.1, 0, 0]), np.array([0.3, 0, 0]), GREY),
        _marker("muscles", Marker.LINE_LIST, (0.012, 0, 0), GREEN if engaged else BLUE, ends.reshape(-1, 3)),
    ]
    for marker in markers:
        marker.header.frame_id = FOREARM_FRAME
    return markers


def status(teleop: Any, reason: str, limit: str, height: float) -> Any:
    armed = teleop is not None and teleop.armed
    marker = _marker("status", Marker.TEXT_VIEW_FACING, (0, 0, 0.05), RED if not armed else AMBER if reason else GREEN)
    mode = f"{teleop.mode} mode, {'full' if teleop.speed_scale == 1 else 'half'} speed\n" if teleop else ""
    marker.text = f"{mode}{explain(reason) or limit or 'driving'}"
    marker.pose.position.z = height + 0.12
    return marker
