"""Shin's modes, which are also the direct scheme's jobs, and the velocity that a tilt means in each."""

import math
from collections.abc import Sequence
from enum import Enum
from operator import mul

import numpy as np

from command_mapper.settings import TILTS, MapperSettings
from teleop_common.errors import no_such
from teleop_common.signals import Array

SPEEDS = ("full", "half")

# The curved response against a straight one: its slope at the dead zone, which is that of half speed. Less is finer.
FINE = 0.5


class Mode(Enum):
    ARM = "arm"
    WRIST = "wrist"
    FINGER = "finger"


def _row(axis: str) -> list[float]:
    return [(axis == tilt) - float(axis == f"-{tilt}") for tilt in TILTS]


class Modes:
    def __init__(self, settings: MapperSettings) -> None:
        self._settings = s = settings
        self._bindings = {label: name for name, label in settings.bindings.items() if label}
        self._routes = {
            Mode.ARM: (slice(0, 3), [_row(a) for a in (s.arm_x, s.arm_y, s.arm_z)], s.linear_speed),
            Mode.WRIST: (slice(3, 6), [_row(a) for a in (s.wrist_x, s.wrist_y, s.wrist_z)], s.angular_speed),
            Mode.FINGER: (slice(6, 7), [_row(s.finger_close)], s.gripper_speed),
        }
        self.mode = Mode.ARM
        self.slow = False

    @property
    def speed_scale(self) -> float:
        return self._settings.half_speed if self.slow else 1.0

    @property
    def speeds(self) -> tuple[float, float, float]:
        """Linear, angular and gripper."""
        s = self._settings
        return self.speed_scale * s.linear_speed, self.speed_scale * s.angular_speed, s.gripper_speed

    def apply(self, label: str) -> None:
        """A mode's gesture enters it from any other mode, and leaves it for arm mode."""
        binding = self._bindings.get(label)
        if binding == "speed_gesture":
            self.slow = not self.slow
        elif binding:
            mode = Mode.FINGER if binding == "finger_gesture" else Mode.WRIST
            self.mode = Mode.ARM if self.mode is mode else mode

    def choose(self, name: str) -> None:
        """A mode or a speed."""
        if name in SPEEDS:
            self.slow = name == "half"
        elif name in (names := [mode.value for mode in Mode]):
            self.mode = Mode(name)
        else:
            raise no_such("mode or speed", name, [*names, *SPEEDS], list_all=True)

    def velocity(self, angles: list[float], curved: bool = False) -> Array:
        """Linear (m/s), angular (rad/s), then gripper (strokes/s)."""
        dead, full = math.radians(self._settings.dead_zone_deg), math.radians(self._settings.full_tilt_deg)
        deflection = [math.copysign(min(max((abs(a) - dead) / (full - dead), 0.0), 1.0), a) for a in angles]
        direction = [sum(map(mul, row, deflection)) for row in self._routes[self.mode][1]]
        # One factor for all axes, so that the direction is kept.
        gain = FINE + (self._settings.direct_speedup - FINE) * min(math.hypot(*direction), 1.0)
        return self.along(direction) * gain if curved else self.along(direction)

    def along(self, direction: Sequence[float]) -> Array:
        """The velocity for shares of full speed on this mode's axes."""
        part, route, speed = self._routes[self.mode]
        routed, velocity = direction[: len(route)], [0.0] * 7
        scale = speed * self.speed_scale / max(1.0, math.hypot(*routed))
        velocity[part] = [share * scale for share in routed]
        return np.array(velocity)
