"""Shin's scheme: while a squeeze holds the clutch, the forearm's tilt sets a velocity in the present mode."""

import math

from command_mapper.band import Band
from command_mapper.drivers import Command, still
from command_mapper.modes import Modes
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Instant


class ClassicDriver:
    def __init__(self, band: Band, modes: Modes, smoothing_s: float) -> None:
        self._band, self._modes, self._smoothing_s = band, modes, smoothing_s

    def problem(self, now: Instant) -> Stop | None:
        return self._band.problem(now)

    def released(self, now: Instant) -> bool:
        return self._band.hand.relaxed

    def _wanted(self, angles: list[float]) -> Array:
        return self._modes.velocity(angles)

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command:
        neutral = self._band.neutral
        if pause := self._band.pause(now):
            return still(pause)
        if neutral.tilt is None:
            return still(Stop.CLUTCH_OPEN)
        if not neutral.tilt.steerable:
            return still(Stop.FOREARM_VERTICAL)
        wanted = self._wanted(neutral.angles)
        lag = (math.exp(-elapsed_s / self._smoothing_s) if self._smoothing_s else 0.0) * (last.velocity - wanted)
        return Command(wanted + lag if max(map(abs, lag.tolist())) > 1e-4 else wanted)  # So that it does reach zero.
