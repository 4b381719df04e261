"""A held switch as the clutch, for someone whose muscles cannot hold one."""

import math
from collections import deque
from collections.abc import Sequence

from command_mapper.band.watch import SHOWN_S
from command_mapper.settings import MapperSettings
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

# It engages once it has been pressed for this long. ROS's joy node repeats its state every 50 ms, so a second
# publisher that says "not pressed" is heard first.
PRESS_S = 0.08
# No finger changes a switch this often in this time. Two publishers that disagree do.
FLICKERS, FLICKER_S = 6, 0.3


class Switch:
    """Takes the place of both Hand and Clutch. Its force is 1 while it is pressed."""

    engage_level = release_level = 0.5
    margin = 1.0

    def __init__(self, settings: MapperSettings) -> None:
        self._button, self._heard = settings.switch_button, Freshness(settings.timeout_s, settings.max_clock_offset_s)
        self._sender: object = None
        self._stamp_s = self._pressed_s = self._flaw_at_s = -math.inf
        self._flaw = Stop.TWO_SWITCHES
        self._changes_s: deque[float] = deque(maxlen=FLICKERS)
        self.force = 0.0
        # It engages only on a press whose beginning it saw, since it started or since the last fault.
        self.engaged = self.seen_open = False

    @property
    def held(self) -> int | None:
        return 0 if self.engaged else None

    @property
    def relaxed(self) -> bool:
        return self.seen_open and not self.force

    @property
    def shown(self) -> "Switch":
        return self

    def push(self, samples: Array) -> None:
        """Ignores the EMG, which has no effect on a switch."""

    def take(self, buttons: Sequence[int], sender: object, stamp_s: float, now: Instant) -> None:
        """`sender` is whatever tells one publisher's messages from another's. A release counts however late it is."""
        self.problem(now)  # So that this message cannot hide the silence before it.
        if self._sender not in (None, sender):
            self._flag(Stop.TWO_SWITCHES, now)
        self._sender = sender
        if self._button >= len(buttons):
            self._flag(Stop.NO_BUTTON, now)
            return
        pressed = bool(buttons[self._button])
        # A message that is sent again with its old stamp says nothing of the switch as it is now.
        fresh, self._stamp_s = stamp_s != self._stamp_s and self._heard.admit(stamp_s, now), stamp_s
        if pressed and not fresh:
            return
        if pressed != self.force:
            self.force, self._pressed_s = float(pressed), now.steady_s
            self._changes_s.append(now.steady_s)
            if len(self._changes_s) == FLICKERS and now.steady_s - self._changes_s[0] < FLICKER_S:
                self._flag(Stop.TWO_SWITCHES, now)
        self.seen_open |= fresh and not pressed
        self.engaged = pressed and self.seen_open and now.steady_s - self._pressed_s >= PRESS_S
        self.problem(now)

    def _flag(self, flaw: Stop, now: Instant) -> None:
        self._flaw, self._flaw_at_s = flaw, now.steady_s
        self.engaged = self.seen_open = False

    def problem(self, now: Instant) -> Stop | None:
        """Returns the switch's fault, if it has one. Any fault also opens the clutch."""
        flawed = now.steady_s - self._flaw_at_s < SHOWN_S
        if problem := self._flaw if flawed else self._heard.problem(now, Stop.SWITCH_SILENT):
            self.engaged = self.seen_open = False
        return problem

    def pause(self, now: Instant) -> Stop | None:
        return Stop.SWITCH_SILENT if self._heard.paused(now) else None
