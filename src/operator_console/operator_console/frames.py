"""What the page is sent to draw, about thirty times a second."""

import math
import time
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Gesture, Menu, Steering

from operator_console.advice import advice_on, advice_on_limit, for_the_page
from operator_console.routine_end import RoutineEnd
from operator_console.scope import Scope
from operator_console.server import Client
from operator_console.settings import ConsoleSettings, ViewSettings
from operator_console.sight import Sight
from operator_console.stage import Shown
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.node import TeleopNode

# The 3D view's cameras are placed for an arm of this length, and move in or out for another.
VIEWED_ARM_M = 1.3
DIAGNOSTICS_STALE_S = 3.0
ROUTINE_WATCH_S = 0.1
SHOWN_GESTURES = 8
_STEERING = [name for name in Steering.get_fields_and_field_types() if name != "header"]
_DRIVE = ("source", "gestures", "routine", "phase", "steps", "step")
_TELEOP = ("armed", "mode", "speed_scale", "clutch_engaged", "force", "engage_level", "release_level")


class Frames:
    def __init__(self, node: TeleopNode, settings: ConsoleSettings, watcher: Watcher) -> None:
        self._settings, self._watcher, self._prefix = settings, watcher, f"{node.get_namespace().rstrip('/')}/"
        self._gestures: deque[dict[str, Any]] = deque(maxlen=SHOWN_GESTURES)
        self._diagnostics: dict[str, tuple[float, Any]] = {}
        self._scope = Scope(watcher)
        node.create_subscription(Gesture, "gestures", self._on_gesture, messages.READ_STREAM)
        self._correctable: dict[str, Any] | None = None
        node.create_subscription(Gesture, "_correctable", self._on_correctable, messages.KEPT_LATEST)
        self._on_menu(Menu())
        node.create_subscription(Menu, "menu", self._on_menu, messages.KEPT_LATEST)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, messages.READ_STREAM)
        self._routine_end = RoutineEnd()
        node.every(ROUTINE_WATCH_S, self._watch_routine)  # Not with each frame, since a hidden page gets none.

    def _watch_routine(self) -> None:
        drive = self._watcher.drive
        if teleop := self._watcher.newest("teleop_state"):
            self._routine_end.note(drive, teleop, messages.stamp_of(teleop) - messages.stamp_of(drive))

    def _on_gesture(self, message: Any) -> None:
        self._gestures.append(burst(message))

    def _on_correctable(self, message: Any) -> None:
        self._correctable = burst(message) if message.label else None

    def _on_menu(self, message: Any) -> None:
        self._menu = menu_in(message)

    def _on_diagnostics(self, message: Any) -> None:
        for status in message.status:
            if status.name in [self._prefix + node for node in ("armband", "classifier", "mapper")]:
                self._diagnostics[status.name.removeprefix(self._prefix)] = time.monotonic(), status

    def _health(self, node: str) -> dict[str, str]:
        heard_s, status = self._diagnostics.get(node, (-math.inf, None))
        return health_in(status) if time.monotonic() - heard_s < DIAGNOSTICS_STALE_S else {}

    def __call__(self, client: Client) -> dict[str, Any]:
        watcher = self._watcher
        warning = self._health("mapper").get("clutch") or self._health("classifier").get("problem", "")
        return picture_of(watcher, self._settings) | {
            "time": time.monotonic(),
            "standing": watcher.standing,
            "in_command": client.in_command,
            "emg": self._scope.news_for(client),
            "contacts": self._scope.contacts if watcher.newest("imu") else [],
            "synthetic": watcher.synthetic,
            "gestures": list(self._gestures),
            "band": self._health("armband"),
            "advice": for_the_page(warning),
            "routine_end": self._routine_end.shown,
            "menu": self._menu,
            "camera": (seen := watcher.seen) and {"problem": seen.problem, "looking_round": seen.looking_round},
            "correctable": self._correctable,
        }


def picture_of(sight: Sight, settings: ViewSettings) -> dict[str, Any]:
    """The part of a frame that is the same for a recording: the status, the arm, and what is round it."""
    teleop, arm, scene, world, twist = map(sight.newest, ("teleop_state", "arm_state", "scene", "world", "cmd_twist"))
    reason, figure = sight.why_still(teleop, arm), sight.figure(arm.gripper if arm else 0.0)
    limit = {name: getattr(sight.limit(arm), name) for name in ("kind", "part", "near")}
    return {
        "reason": reason,
        **advice_on(reason),
        "hold": _hold(sight.newest("hold")) if teleop and teleop.clutch_engaged else None,
        "teleop": teleop and {name: getattr(teleop, name) for name in _TELEOP},
        "arm": arm and {"limit": arm.limit, "going_home": arm.going_home, "in_control": arm.in_control},
        "limit": limit | advice_on_limit(**limit),
        "figure": figure
        and {
            "links": _rounded(figure.links),
            "fingers": _rounded(figure.fingers),
            "tool": _rounded(figure.tool[:3, 3]),
            "rods": [[part, _rounded(ends), radius] for part, ends, radius in figure.rods],
        },
        "solids": list(map(_solid, sight.solids(figure, world))),
        "twist": twist and _rounded(np.nan_to_num(messages.twist_values(twist.twist))),
        "world": world and {name: getattr(world, name) for name in ("task", "success", "drops", "collisions")},
        "object": scene and {"at": _rounded(messages.xyz(scene.object)), "held": scene.held, "lift": scene.lift},
        "steering": {name: getattr(sight.steering, name) for name in _STEERING},
        "assistance": _assistance(sight.newest("assistance")),
        "box": settings.box,
        "scale": round(settings.arm.length_m / VIEWED_ARM_M, 1),
        "drive": {name: getattr(sight.drive, name) for name in _DRIVE},
        "profile": Path(sight.drive.profile).stem,
    }


def health_in(status: Any) -> dict[str, str]:
    """Of a node's entry on /diagnostics."""
    problem = "" if status.message == "ok" else status.message
    return {value.key: value.value for value in status.values} | {"problem": problem}


def menu_in(m: Any) -> dict[str, Any]:
    return {"open": m.open, "items": list(m.items), "selected": m.selected, "prompt": m.prompt}


def burst(m: Any) -> dict[str, Any]:
    return {"label": m.label, "confidence": m.confidence, "start": m.start_s, "end": m.end_s}


def _hold(message: Any) -> dict[str, Any] | None:
    return message and {"tilt": np.degrees(messages.xyz(message.tilt)).round(1).tolist(), "margin": message.margin}


def _assistance(message: Any) -> dict[str, Any] | None:
    return message and {
        "problem": message.problem,
        "goals": _rounded([messages.xyz(goal.position) for goal in message.goals]),
        "beliefs": [round(belief, 1) for belief in message.beliefs],
        "path": _rounded([messages.xyz(point) for point in message.path]),
    }


def _solid(shown: Shown) -> dict[str, Any]:
    return vars(shown) | {"pose": _rounded(shown.pose), "size": shown.size.tolist(), "lit": round(shown.lit, 1)}


def _rounded(points: Any) -> Any:
    return np.round(points, 4).tolist()
