"""What a node tells the terminal of its state. Starting and ending are no cause for alarm."""

import time

from teleop_common.node import TeleopNode
from teleop_common.stops import Stop, is_pause

# Nodes start and end one after another. A fault is told only once they have had this long to find each other,
# and only if this node has outlived it by this long.
STARTING_S, ENDING_S = 10.0, 0.5
# The bridge ends first, and may take this much longer to hand the arm back.
SHUTDOWN_S = 2.0
_NO_FAULTS = (Stop.DISARMED, Stop.CLUTCH_OPEN, Stop.JOG_RELEASED, Stop.ROUTINE_WAITING, Stop.NO_PROFILE)
_CALM = {"", *(stop.word for stop in (*_NO_FAULTS, Stop.NO_POSTURES, Stop.NEEDS_DIRECTION, Stop.MENU_OPEN))}


class Teller:
    """Lines keep their order, so one may wait behind a fault."""

    def __init__(self, node: TeleopNode) -> None:
        self._logger, self._last, self._over = node.get_logger(), "", False
        # Lines that are yet to be told, each with its time.
        self._waiting: list[tuple[float, str]] = []
        self._starting_until_s = time.monotonic() + STARTING_S
        self._timer = node.every(ENDING_S / 4, self._tell_due)
        self._timer.cancel()

    def say(self, line: str, reason: str = "", news: bool = False, armed: bool = False) -> None:
        """`reason` is why the arm stands still, if it does. A line with other `news` is not held back for that.

        Any radio pauses now and then, so a silence that leaves it `armed` is not told.
        """
        if line == self._last or self._over or (is_pause(reason, armed) and not news):
            return
        self._last, now_s = line, time.monotonic()
        if now_s < self._starting_until_s:
            self._waiting.clear()
        if reason in _CALM:
            self._starting_until_s = 0.0
        due_s = now_s if news or reason in _CALM else max(now_s + ENDING_S, self._starting_until_s)
        self._waiting.append((due_s + SHUTDOWN_S * (reason == Stop.SHUTDOWN.word), line))
        self._timer.reset()
        self._tell_due()

    def close(self) -> None:
        self._over, self._waiting = True, []

    def _tell_due(self) -> None:
        while self._waiting and self._waiting[0][0] <= time.monotonic():
            self._logger.info(self._waiting.pop(0)[1])
        if not self._waiting:
            self._timer.cancel()
