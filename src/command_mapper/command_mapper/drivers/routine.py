"""Li's (2021) scheme: taught paths run one by one, each on its own gesture, with no clutch."""

import math

from command_mapper.band import Band
from command_mapper.drivers import Command, still
from command_mapper.gestures import Ignored
from command_mapper.modes import Modes
from command_mapper.routines.file import Routine
from command_mapper.routines.paths import ON_PATH, PathFollower, near
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Instant


class RoutineDriver:
    """Of one run. `here` is the tool and the gripper as a waypoint."""

    def __init__(self, name: str, routine: Routine, here: Array, band: Band, modes: Modes, menu: bool = False) -> None:
        """With the `menu`, which can start any step, the steps' gestures need not be trained."""
        start = routine.steps[0].path[0]
        for step in routine.steps:
            if step.gesture not in band.gestures and not menu:
                raise InputError(f"{name}: {no_such('trained gesture', step.gesture, band.gestures)}")
        if not near(here, start, ON_PATH):
            raise InputError(
                f"the tool is {math.dist(here[:3], start[:3]):.2f} m from where {name} starts, or turned otherwise; "
                f"go home or drive it to {', '.join(f'{value:.2f}' for value in start[:3])} first"
            )
        self.name, self.steps, self.here, self._band, self._modes = name, routine.steps, here, band, modes
        self.done = 0
        self.follower: PathFollower | None = None
        self._ended_by: Stop | None = None

    def problem(self, now: Instant) -> Stop | None:
        return self._ended_by or self._band.problem(now)

    def released(self, now: Instant) -> bool:
        return False

    def on_gesture(self, label: str) -> Ignored | None:
        step = self.steps[self.done]
        if self.follower:
            return Ignored("the routine is moving")
        if label != step.gesture:
            return Ignored(f"the routine waits for {step.gesture}")
        return self.start_step()

    def start_step(self) -> Ignored | None:
        step = self.steps[self.done]
        if not near(self.here, step.path[0], ON_PATH):
            self._ended_by = Stop.ROUTINE_OFF_PATH
            return Ignored(self._ended_by.value)
        self.follower = PathFollower(step.path, self.here)
        return None

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command:
        if pause := self._band.pause(now):
            return still(pause)
        if not self.follower:  # A squeeze does nothing now, since it may be the fist that triggers a capture.
            return still(Stop.ROUTINE_WAITING)
        velocity = self.follower.velocity(self.here, self._modes.speeds, elapsed_s)
        if self._band.clutch.engaged or self.follower.blocked:
            self._ended_by = Stop.ROUTINE_INTERRUPTED if self._band.clutch.engaged else Stop.ROUTINE_BLOCKED
            return still(self._ended_by)
        if self.follower.done:
            self.follower, self.done = None, self.done + 1
        return Command(velocity)
