"""The page that shows a recording. It has no ROS node behind it, so nothing done there can reach a driver."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from gesture_msgs.msg import Menu

from operator_console.fields import text_of
from operator_console.frames import DIAGNOSTICS_STALE_S, SHOWN_GESTURES, burst, health_in, menu_in, picture_of
from operator_console.playback.playhead import Playhead
from operator_console.playback.tape import Recorded, Tape
from operator_console.scope import Scope
from operator_console.server import Client, Page
from teleop_common.errors import InputError, no_such

PAGE = Page("playback.html", "recording")
SLOWEST, FASTEST = 0.1, 10.0
_COMMANDS = ("play", "pause", "seek", "skip", "speed")


@dataclass(frozen=True)
class _Viewer:
    scope: Scope
    # The playhead's, when the scope was made.
    jumps: int


class Playback:
    """The server's desk. It begins to play when the first page opens."""

    def __init__(self, recorded: Recorded, about: Mapping[str, Any], mapper: Mapping[str, Any]) -> None:
        """`about` has the heading and the timeline, and `mapper` that node's parameters, where they are known."""
        self.recorded, self._mapper = recorded, {"clutch": "muscles", **mapper}
        self._about = {**about, "has_hold": "hold" in recorded.entries}
        self._tape, self.playhead = Tape(recorded), Playhead(recorded.length_s)
        self._viewers: dict[Client, _Viewer] = {}
        self._opened = False

    def frame(self, client: Client) -> dict[str, Any]:
        now_s, tape = time.monotonic(), self._tape
        if not self._opened:
            self._opened, self.playhead = True, self.playhead.play(now_s)
        head = self.playhead
        tape.wind_to(time_s := head.time_s(now_s))
        if client not in self._viewers or self._viewers[client].jumps != head.jumps:
            self._viewers[client], client.emg_number = _Viewer(Scope(tape), head.jumps), 0
        arm = tape.newest("arm_state")
        frame = picture_of(tape, self.recorded.settings) | {
            "playhead": {"time": time_s, "playing": head.moving(now_s), "speed": head.speed, "jumps": head.jumps},
            "about": None if client.drawn else self._about,
            "in_command": client.in_command,
            "halted": bool(arm and arm.stop_reason),
            "emg": self._viewers[client].scope.news_for(client),
            "gestures": list(map(burst, islice(tape.past("gestures"), SHOWN_GESTURES)))[::-1],
            "band": self._band(),
            "menu": menu_in(tape.last("menu") or Menu()),
            "people": {"settings": self._mapper},
        }
        # The server drops a frame with a number that is not finite, and a paused page would then get none.
        return json.loads(json.dumps(frame), parse_constant=lambda _: 0)

    def _band(self) -> dict[str, str]:
        name = f"{self.recorded.namespace}/armband"
        entries = (entry for array in self._tape.past("diagnostics", DIAGNOSTICS_STALE_S) for entry in array.status)
        return next((health_in(entry) for entry in entries if entry.name.endswith(name)), {})

    def alarmed(self) -> bool:
        return False

    def command(self, client: Client, message: dict[str, Any]) -> None:
        if (action := text_of(message, "do")) not in _COMMANDS:
            raise no_such("command for a recording", action[:40], _COMMANDS, list_all=True)
        head, now_s, self._opened = self.playhead, time.monotonic(), True
        if action in ("play", "pause"):
            self.playhead = head.play(now_s) if action == "play" else head.pause(now_s)
        elif action == "speed":
            self.playhead = head.at_speed(min(max(_number_in(message), SLOWEST), FASTEST), now_s)
        else:
            self.playhead = head.seek(_number_in(message) + (action == "skip") * head.time_s(now_s), now_s)

    def left(self, client: Client) -> None:
        self._viewers.pop(client, None)


def _number_in(message: dict[str, Any]) -> float:
    if not isinstance(value := message.get("value"), int | float) or not abs(value) < 1e12:
        raise InputError("value must be a number")
    return float(value)
