"""Shin's modes, which are also the direct scheme's jobs, and the velocity that a tilt means in each."""

import math
from collections.abc import Sequence
from enum import Enum
from operator import mul

import numpy as np

from command_mapper.axes import pages_of
from command_mapper.settings import TILTS, MapperSettings
from teleop_common.errors import no_such
from teleop_common.signals import Array

SPEEDS = ("full", "half")
NEXT_AXES = "next_axes"

# The curved response against a straight one: its slope at the dead zone, which is that of half speed. Less is finer.
FINE = 0.5


class Mode(Enum):
    ARM = "arm"
    WRIST = "wrist"
    FINGER = "finger"


# The mode, whether it is slow, and each mode's page of axes.
Choices = tuple[Mode, bool, dict[Mode, int]]


def _row(axis: str) -> list[float]:
    return [(axis == tilt) - float(axis == f"-{tilt}") for tilt in TILTS]


class Modes:
    """A mode's axes are the person's: forward, left and up from where they sit."""

    def __init__(self, settings: MapperSettings) -> None:
        self._settings = s = settings
        self._bindings = {label: name for name, label in settings.bindings.items() if label}
        self._routes = {
            Mode.ARM: (slice(0, 3), s.linear_speed),
            Mode.WRIST: (slice(3, 6), s.angular_speed),
            Mode.FINGER: (slice(6, 7), s.gripper_speed),
        }
        wanted = (s.arm_x, s.arm_y, s.arm_z, s.wrist_x, s.wrist_y, s.wrist_z, s.finger_close)
        self.pages = {mode: pages_of(tuple(wanted[part]), s.usable_tilts) for mode, (part, _) in self._routes.items()}
        self._dead = math.radians(s.dead_zone_deg)
        self._ranges = [[math.radians(degrees) for degrees in s.range_deg(tilt)] for tilt in TILTS]
        self._seat = math.cos(math.radians(s.seat_deg)), math.sin(math.radians(s.seat_deg))
        self.start_afresh()

    def start_afresh(self) -> None:
        self.restore((Mode.ARM, False, dict.fromkeys(Mode, 0)))

    @property
    def choices(self) -> Choices:
        return self.mode, self.slow, self._page

    def restore(self, choices: Choices) -> None:
        self.mode: Mode = choices[0]
        self.slow: bool = choices[1]
        self._page: dict[Mode, int] = choices[2]
        in_force = {mode: self.pages[mode][page] for mode, page in self._page.items()}
        self._rows = {mode: [_row(axis) for axis in page] for mode, page in in_force.items()}
        # The tilt that now drives each of the seven axes, or would in its mode.
        self.tilts = tuple(axis for page in in_force.values() for axis in page)

    def turn_to(self, mode: Mode, page: int) -> None:
        self.restore((mode, self.slow, self._page | {mode: page}))

    @property
    def speed_scale(self) -> float:
        return self._settings.half_speed if self.slow else 1.0

    @property
    def speeds(self) -> tuple[float, float, float]:
        """Linear, angular and gripper."""
        s = self._settings
        return self.speed_scale * s.linear_speed, self.speed_scale * s.angular_speed, s.gripper_speed

    def apply(self, label: str) -> None:
        """A mode's gesture enters it from any other mode, and leaves it for arm mode.

        Arm mode has no gesture of its own, so the wrist's steps through the pages of both.
        """
        binding, following = self._bindings.get(label), self._page[self.mode] + 1
        if binding == "speed_gesture":
            self.slow = not self.slow
        elif binding == "finger_gesture":
            self.mode = Mode.ARM if self.mode is Mode.FINGER else Mode.FINGER
        elif binding and following < len(self.pages[self.mode]):
            self.turn_to(self.mode, following)
        elif binding:
            self.turn_to(Mode.ARM if self.mode is Mode.WRIST else Mode.WRIST, 0)

    def choose(self, name: str) -> None:
        """A mode, a speed, or the present mode's next page of axes."""
        if name in SPEEDS:
            self.slow = name == "half"
        elif name == NEXT_AXES:
            self.turn_to(self.mode, (self._page[self.mode] + 1) % len(self.pages[self.mode]))
        elif name in (names := [mode.value for mode in Mode]):
            self.mode = Mode(name)
        else:
            raise no_such("mode or speed", name, [*names, *SPEEDS, NEXT_AXES], list_all=True)

    def velocity(self, angles: list[float], curved: bool = False) -> Array:
        """Linear (m/s), angular (rad/s), then gripper (strokes/s)."""
        dead = self._dead
        deflection = [
            math.copysign(min(max((abs(angle) - dead) / (fulls[angle < 0] - dead), 0.0), 1.0), angle)
            for angle, fulls in zip(angles, self._ranges, strict=True)
        ]
        direction = [sum(map(mul, row, deflection)) for row in self._rows[self.mode]]
        # One factor for all axes, so that the direction is kept.
        gain = FINE + (self._settings.direct_speedup - FINE) * min(math.hypot(*direction), 1.0)
        return self.along(direction) * gain if curved else self.along(direction)

    def along(self, direction: Sequence[float]) -> Array:
        """The velocity, in the base frame, for shares of full speed on this mode's axes."""
        part, speed = self._routes[self.mode]
        routed, velocity = direction[: part.stop - part.start], [0.0] * 7
        if self._settings.seat_deg and self.mode is not Mode.FINGER:
            (cosine, sine), (forward, left, up) = self._seat, routed
            routed = [cosine * forward - sine * left, sine * forward + cosine * left, up]
        scale = speed * self.speed_scale / max(1.0, math.hypot(*routed))
        velocity[part] = [share * scale for share in routed]
        return np.array(velocity)
