"""The markers that rviz shows. The arm is drawn from its kinematics, so no description package is needed."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from operator_console.watcher import Figure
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


def arm(figure: Figure) -> list[Any]:
    return [
        _marker("arm", Marker.LINE_STRIP, (0.05, 0, 0), GREY, figure.links),
        _marker("arm", Marker.SPHERE_LIST, (0.075,) * 3, GREY, figure.links[:-1], 1),
        _marker("arm", Marker.LINE_STRIP, (0.012, 0, 0), BLUE, [*figure.fingers, figure.fingers[-1]], 2),
    ]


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


def thing(scene: Any) -> Any:
    marker = _marker("object", Marker.SPHERE, (0.045,) * 3, GREEN if scene.held else AMBER)
    marker.pose.position = scene.object
    return marker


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


def status(teleop: Any, reason: str, height: float) -> Any:
    armed = teleop is not None and teleop.armed
    marker = _marker("status", Marker.TEXT_VIEW_FACING, (0, 0, 0.05), RED if not armed else AMBER if reason else GREEN)
    mode = f"{teleop.mode} mode, {'full' if teleop.speed_scale == 1 else 'half'} speed\n" if teleop else ""
    marker.text = f"{mode}{explain(reason) or 'driving'}"
    marker.pose.position.z = height + 0.12
    return marker
