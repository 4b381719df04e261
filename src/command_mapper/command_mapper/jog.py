"""The jog buttons: motion only for as long as word keeps coming that one is held."""

from __future__ import annotations

import numpy as np

from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant


class JogButtons:
    def __init__(self, timeout_s: float, max_clock_offset_s: float) -> None:
        self._heard = Freshness(timeout_s, max_clock_offset_s, grace_s=0.0)
        self._direction: Array = np.zeros(3)
        # A hold that was interrupted does not resume by itself.
        self._interrupted = False

    def press(self, direction: Array, stamp_s: float, now: Instant) -> None:
        """All zeros is a release, which counts however late it comes."""
        self._expire(now)
        if not direction.any():
            self._direction, self._interrupted = np.zeros(3), False
        elif np.isfinite(direction).all() and self._heard.admit(stamp_s, now):
            self._direction = np.clip(direction, -1, 1)
        else:
            self._interrupted = True

    def _expire(self, now: Instant) -> None:
        if self._direction.any() and self._heard.problem(now, Stop.JOG_INTERRUPTED):
            self._direction, self._interrupted = np.zeros(3), True

    def pressed(self, now: Instant) -> bool:
        self._expire(now)
        return bool(self._direction.any())

    def held(self, now: Instant) -> Array | Stop:
        """The direction to move in, or why there is none."""
        pressed = self.pressed(now)
        return Stop.JOG_INTERRUPTED if self._interrupted else self._direction if pressed else Stop.JOG_RELEASED
