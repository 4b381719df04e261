"""Bursts that come too late, or belong to a squeeze or to steering, whatever the classifier takes them for."""

import math
from collections import deque
from collections.abc import Sequence

from command_mapper.band.clutch import Clutch
from command_mapper.band.switch import Switch
from command_mapper.band.tilt import Tilt
from command_mapper.gestures import Ignored
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Event
from teleop_common.signals import EmgBlock
from teleop_common.timing import Freshness, Instant

TIMEOUT_S = 1.0
# Tension with the forearm held this far past the dead zone, for this long, is steering and no gesture.
STEERING_FACTOR = 1.5
STEERING_S = 0.3
# After the clutch lets go, the hand opens with a burst, and then often stirs weakly as it settles.
# Longer times mean fewer false commands, and a longer wait between a hold and a gesture.
OPENING_S = 0.5
SETTLING_S = 1.5


class Veto:
    """Times are the stream's own, as an event's are."""

    def __init__(self, settings: MapperSettings) -> None:
        self._freshness = Freshness(TIMEOUT_S, settings.max_clock_offset_s)
        # Someone with a small range steers with less, so half of that counts too.
        dead, least = settings.dead_zone_deg, min(min(settings.range_deg(tilt)) for tilt in settings.usable_tilts)
        self._steering_angle = math.radians(min(STEERING_FACTOR * dead, (dead + least) / 2))
        # Since the muscles tensed.
        self._wander: Tilt | None = None
        self._tilted_s = 0.0
        self._steered_at_s: deque[float] = deque(maxlen=1000)
        self._heard_at_s = self._engaged_at_s = self._strong_at_s = -math.inf

    def on_emg(self, block: EmgBlock, clutch: Clutch | Switch) -> None:
        """After the clutch has had the block."""
        time_s = block.end_index / block.rate_hz
        if time_s < self._heard_at_s:  # The stream has started over.
            self._steered_at_s.clear()
            self._engaged_at_s = self._strong_at_s = -math.inf
        self._heard_at_s = time_s
        if clutch.relaxed:
            self._wander, self._tilted_s = None, 0.0
        elif self._wander and math.hypot(*self._wander.angles) > self._steering_angle:
            self._tilted_s += len(block.samples) / block.rate_hz
        if clutch.engaged or self._tilted_s > STEERING_S:
            self._steered_at_s.append(time_s)
        if clutch.engaged:
            self._engaged_at_s = time_s
        if clutch.force >= clutch.engage_level:
            self._strong_at_s = time_s

    def on_orientation(self, orientation: Sequence[float], clutch: Clutch | Switch) -> None:
        if not (clutch.engaged or clutch.relaxed):
            self._wander = self._wander or Tilt(orientation, 1)
            self._wander.update(orientation)

    def against(self, event: Event, stamp_s: float, now: Instant) -> Ignored | None:
        return self.part_of_a_hold(event) if self._freshness.admit(stamp_s, now) else Ignored("it came too late")

    def part_of_a_hold(self, event: Event) -> Ignored | None:
        if self._engaged_at_s >= event.start or any(event.start <= at_s <= event.end for at_s in self._steered_at_s):
            return Ignored("the clutch was engaged or the forearm was steering")
        wait_s = OPENING_S if self._strong_at_s >= event.start else SETTLING_S
        return Ignored("the hand was opening after a squeeze") if event.start - self._engaged_at_s <= wait_s else None
