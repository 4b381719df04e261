"""The first lessons, one thing at a time. The page has their words, which depend on how the person drives."""

import math
from typing import Any

import numpy as np

from operator_console.practice.activity import Look

LESSONS = ("arm", "hold", "release", "left", "up", "back", "turn", "grip", "stop")
# For those that move the tool: its axis, and how far.
_REACHES = {"left": (1, 0.12), "up": (2, 0.1), "back": (0, -0.1)}
NEAR_M, HELD_S, TURNED_RAD, CLOSED = 0.02, 1.0, math.radians(15), 0.5


class Lessons:
    timing = False

    def __init__(self) -> None:
        self._number, self._first, self._open_s = 0, math.inf, 0.0
        # As the present lesson began.
        self._start: Look | None = None
        self.result: dict[str, float] | None = None

    def watch(self, look: Look) -> dict[str, Any]:
        self._first, self._start = min(self._first, look.time_s), self._start or look
        if not look.holding:
            self._open_s = look.time_s
        lesson, target = LESSONS[self._number], self._start.tool[:3].copy()
        shown: dict[str, Any] = {"lesson": lesson, "number": self._number + 1, "total": len(LESSONS)}
        if lesson in _REACHES:
            target[_REACHES[lesson][0]] += _REACHES[lesson][1]
            shown["ball"] = target.tolist()
        if self._learnt(lesson, self._start, look):
            self._number, self._start = min(self._number + 1, len(LESSONS) - 1), look
            if lesson == LESSONS[-1]:
                self.result = {"seconds": round(look.time_s - self._first, 1)}
        return shown

    def _learnt(self, lesson: str, start: Look, look: Look) -> bool:
        if lesson in _REACHES:
            axis, distance = _REACHES[lesson]
            moved = (look.tool[axis] - start.tool[axis]) * np.sign(distance)
            return bool(moved > abs(distance) - NEAR_M and not look.holding)
        turned = 2 * math.acos(min(1.0, abs(look.tool[3:].dot(start.tool[3:]))))
        return {
            "arm": look.armed,
            "hold": look.time_s - self._open_s >= HELD_S,
            "release": not look.holding,
            "turn": turned > TURNED_RAD and not look.holding,
            "grip": look.gripper > CLOSED and not look.holding,
            "stop": not look.armed,
        }[lesson]
