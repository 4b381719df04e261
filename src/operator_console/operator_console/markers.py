"""The markers that rviz shows. The arm is drawn from its kinematics, so no description package is needed."""

import math
import textwrap
import unicodedata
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
from teleop_common.stops import Stop, explain

FOREARM_FRAME = "armband"
FLOOR_FRAME = "teleop_floor"
# These are placed for the layout's cameras: the forearm clear of the arm, and the text above it.
FOREARM_AT = (-0.4, -0.35, 0.4)
STATUS_AT = (0.3, 0.0, 1.22)
RECORDING_AT = (0.3, 0.0, 1.0)
STATUS_HEIGHT_M, STATUS_COLUMNS = 0.065, 46
ALARM_HEIGHT_M = 0.11
ALARM = "THE ARM IS STILL MOVING.\nPress the emergency stop."
_MODES = {"arm": "Move", "wrist": "Turn", "finger": "Grip"}
# An arrow shows where this long at the commanded velocity would lead.
ARROW_S = 2.0
GREY, BLUE, GREEN, AMBER, RED = (0.8, 0.82, 0.85), (0.3, 0.6, 1.0), (0.2, 0.8, 0.5), (1.0, 0.7, 0.2), (1.0, 0.3, 0.3)
DIM, PINK = (0.2, 0.38, 0.62), (1.0, 0.5, 0.75)
Colour = tuple[float, float, float]
PLANE_M = 3.0
_KINDS = {"cylinder": Marker.CYLINDER, "sphere": Marker.SPHERE}
# For each role: the colour, the colour when lit, and the opacity. rviz lights from the camera alone, so a
# table top gets half of its colour.
_LOOKS = {
    "obstacle": ((0.45, 0.5, 0.6), AMBER, 0.4),
    "fixture": ((0.55, 0.62, 0.74), (0.85, 0.72, 0.48), 1.0),
    "object": ((1.0, 0.5, 0.1), GREEN, 1.0),
    "goal": (GREEN, GREEN, 0.3),
    "thing": (BLUE, BLUE, 0.35),
    "proposed": (PINK, PINK, 0.35),
}
# The rods enclose the links, so they would hide a description's meshes.
OVER_MESHES = 0.3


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


def _text(name: str, words: str, height: float, colour: Colour, at: Sequence[float]) -> Any:
    """rviz takes `scale.x` for twice the width of a space, which is otherwise 0.6 m at any height.

    It draws a glyph for each byte, so anything but ASCII would come out as gaps.
    """
    marker = _marker(name, Marker.TEXT_VIEW_FACING, (0.55 * height, 0, height), colour)
    letters = (c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
    marker.text = "".join(c if " " <= c <= "~" or c == "\n" else "?" for c in letters)
    messages.fill(marker.pose.position, at)
    return marker


def solid(shown: Shown, name: str, number: int, alarming: bool = False) -> Any:
    """A plane is a thin slab, and faint, since it fills the view and may stand before the arm."""
    plain, lit, opacity = _LOOKS.get(shown.role, _LOOKS["fixture"])
    red, green, blue = RED if alarming else (a + shown.lit * (b - a) for a, b in zip(plain, lit, strict=True))
    size = (PLANE_M, PLANE_M, 0.002) if shown.shape == "plane" else shown.size.tolist()
    marker = _marker(name, _KINDS.get(shown.shape, Marker.CUBE), size, (red, green, blue), number=number)
    marker.color.a = 0.15 if shown.shape == "plane" and not alarming else opacity
    messages.fill(marker.pose.position, shown.pose[:3])
    messages.fill(marker.pose.orientation, shown.pose[3:])
    return marker


def surroundings(solids: Sequence[Shown], limit: Any) -> list[Any]:
    """As in the console, an obstacle turns amber as the arm nears it, and red while the guard holds the arm back."""
    return [
        solid(s, "object", n)
        if s.role in ("object", "goal", "thing")
        else solid(s, "obstacles", n, alarming=limit.kind == limit.KIND_GUARD and limit.near == s.name)
        for n, s in enumerate(solids)
    ]


def floor_height(solids: Sequence[Shown]) -> float:
    """Where the grid goes: just over the highest level plane, or with none, through the base."""
    level = [s.pose[2] for s in solids if s.shape == "plane" and math.hypot(*s.pose[3:5]) < 1e-3]
    return float(max(level, default=0.0)) + 0.003


def _rod(ends: Array, radius: float, colour: Colour) -> list[Any]:
    """Two balls and a cylinder. rviz draws a list of spheres as flat discs, which cut into the cylinder."""
    x, y, z = (ends[1] - ends[0]).tolist()
    length = math.hypot(x, y, z)
    parts = [(Marker.SPHERE, end, 2 * radius) for end in ends]
    markers = []
    for kind, at, height in [*parts, (Marker.CYLINDER, ends.mean(axis=0), max(length, 1e-4))]:
        markers.append(_marker("arm", kind, (2 * radius, 2 * radius, height), colour))
        messages.fill(markers[-1].pose.position, at)
    # Half a turn about the bisector takes the cylinder's Z onto the rod, or onto its reverse, which looks the same.
    bisector = np.array([x, y, z + math.copysign(length or 1.0, z), 0.0])
    messages.fill(markers[-1].pose.orientation, bisector / np.linalg.norm(bisector))
    return markers


def arm(figure: Figure, limit: Any, alarming: bool = False, over_meshes: bool = False) -> list[Any]:
    """The part that the guard holds back is red, and so is all of an arm that will not stop."""
    markers = []
    for part, ends, radius in figure.rods:
        red = alarming or (limit.kind == limit.KIND_GUARD and part in (limit.part, limit.near))
        for marker in _rod(ends, radius, RED if red else GREY):
            marker.color.a = OVER_MESHES if over_meshes and not red else 1.0
            markers.append(marker)
    for number, marker in enumerate(markers):
        marker.id = number
    return markers


def workspace(low: Sequence[float], high: Sequence[float]) -> Any:
    corners = list(product(*zip(low, high, strict=True)))
    edges = [pair for pair in combinations(corners, 2) if sum(a != b for a, b in zip(*pair, strict=True)) == 1]
    return _marker("workspace", Marker.LINE_LIST, (0.003, 0, 0), DIM, [corner for edge in edges for corner in edge])


def path(points: Sequence[Array]) -> Any:
    return _marker("path", Marker.LINE_STRIP, (0.004, 0, 0), AMBER, [*points, points[-1]])


def velocity(tool: Array, twist: Any) -> list[Any]:
    """The second arrow is the axis of turning."""
    return [
        _arrow("velocity", tool[:3, 3], ARROW_S * messages.xyz(twist.linear), GREEN),
        _arrow("turning", tool[:3, 3], ARROW_S / 4 * messages.xyz(twist.angular), BLUE),
    ]


def assistance(message: Any) -> list[Any]:
    """The goals, the likelier the greener, and the way that the tool would be led.

    A goal lies inside the thing to be grasped, so it is drawn as a halo wider than that.
    """
    goals = _marker("assist", Marker.SPHERE_LIST, (0.08,) * 3, GREY, (messages.xyz(g.position) for g in message.goals))
    goals.colors = [ColorRGBA(r=0.8 * (1 - b), g=0.8, b=0.8 - 0.3 * b, a=0.2 + 0.4 * b) for b in message.beliefs]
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
        # Unless it is locked, a marker that overtakes the transform of the same stamp is an error, and is hidden.
        marker.header.frame_id, marker.frame_locked = FOREARM_FRAME, True
    label = _text("forearm", "armband", 0.045, GREY, np.subtract(FOREARM_AT, (0, 0, 0.27)).tolist())
    label.id = 1
    return [*markers, label]


def recording(time_s: float, length_s: float, playing: bool) -> Any:
    """So that nobody takes a recording for the arm beside them."""
    words = f"RECORDING, {'playing' if playing else 'paused'} at {time_s:.1f} s of {length_s:.1f} s"
    return _text("recording", words, STATUS_HEIGHT_M, BLUE, RECORDING_AT)


def runs_away(teleop: Any, arm: Any, reason: str) -> bool:
    """Whichever reason was chosen for showing, a runaway in either state counts. Either may be None."""
    return Stop.RUNAWAY.word in (reason, *(state.stop_reason for state in (teleop, arm) if state is not None))


def status(teleop: Any, arm: Any, reason: str) -> Any:
    """Green while the arm is driven, amber while it is armed and waits, and otherwise red."""
    if runs_away(teleop, arm, reason):
        return _text("status", ALARM, ALARM_HEIGHT_M, RED, STATUS_AT)
    armed = teleop is not None and teleop.armed
    lines = []
    if teleop is not None:
        mode, speed = _MODES.get(teleop.mode, teleop.mode), "full" if teleop.speed_scale == 1 else "half"
        lines.append(f"{'Armed' if armed else 'DISARMED'}, {mode} mode, {speed} speed")
    if reason or not armed:
        lines.append(explain(reason))
    else:
        doing = "going home" if arm and arm.going_home else "driving"
        lines.append(f"{doing}, limited by {arm.limit}" if arm and arm.limit else doing)
    wrapped = [part for line in lines for part in textwrap.wrap(line, STATUS_COLUMNS, max_lines=3)]
    colour = RED if not armed else AMBER if reason else GREEN
    return _text("status", "\n".join(wrapped), STATUS_HEIGHT_M, colour, STATUS_AT)
