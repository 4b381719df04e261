"""The jog buttons: motion only for as long as word keeps coming that one is held."""

import numpy as np

from command_mapper.drivers import Command, still
from command_mapper.modes import Modes
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant, TimingSettings


class JogDriver:
    def __init__(self, settings: TimingSettings, modes: Modes) -> None:
        self._modes, self._heard = modes, Freshness(settings.timeout_s, settings.max_clock_offset_s, grace_s=0.0)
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

    def problem(self, now: Instant) -> Stop | None:
        return None

    def released(self, now: Instant) -> bool:
        self._expire(now)
        return not self._direction.any()

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command:
        released = self.released(now)
        if self._interrupted:
            return still(Stop.JOG_INTERRUPTED)
        return still(Stop.JOG_RELEASED) if released else Command(self._modes.along(self._direction.tolist()))
