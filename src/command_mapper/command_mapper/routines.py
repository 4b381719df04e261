"""Li's (2021) control scheme: paths taught by driving, then run one by one, each on its own gesture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum

import numpy as np

from command_mapper.paths import ON_PATH, PathFollower, PathRecorder, near
from command_mapper.routine_file import MAX_STEPS, Routine, Step
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array, label_from
from teleop_common.stops import Stop


class Phase(Enum):
    NONE = ""
    TEACHING = "teaching"
    WAITING = "waiting"
    MOVING = "moving"


class Routines:
    """Teaches or runs one at a time. Refusals are InputErrors."""

    def __init__(self, frame: str) -> None:
        self._frame = frame
        # The tool and gripper as a waypoint, once the robot has told.
        self._here: Array | None = None
        self.cancel()

    def cancel(self) -> None:
        self.name, self.done = "", 0
        self.steps: list[Step] = []
        self._recorder: PathRecorder | None = None
        self._follower: PathFollower | None = None

    @property
    def phase(self) -> Phase:
        if self._recorder:
            return Phase.TEACHING
        return Phase.MOVING if self._follower else Phase.WAITING if self.steps else Phase.NONE

    @property
    def running(self) -> bool:
        return bool(self.steps) and not self._recorder

    def on_tool(self, here: Array) -> None:
        self._here = here
        if self._recorder:
            self._recorder.note(here)

    def _idle_here(self) -> Array:
        if self.phase is not Phase.NONE:
            raise InputError(f"a routine is being {'run' if self.running else 'taught'}; finish or cancel it first")
        if self._here is None:
            raise InputError("the robot has not said where its tool is")
        return self._here

    def teach(self) -> None:
        self._recorder = PathRecorder(self._idle_here())

    def end_step(self, gesture: str, trained: Sequence[str]) -> None:
        """The path since the last step becomes one that `gesture` starts."""
        if not self._recorder:
            raise InputError("no routine is being taught")
        if label_from(gesture) not in trained:
            raise no_such("trained gesture", gesture, trained)
        if not self._recorder.moved:
            raise InputError("the arm has not moved since the last step")
        if self._recorder.full or len(self.steps) == MAX_STEPS:
            raise InputError("this step or routine is too long to keep; save the steps before it, or cancel")
        self.steps.append(Step(label_from(gesture), self._recorder.path))
        self._recorder, self.done = PathRecorder(self.steps[-1].path[-1]), len(self.steps)

    def taught(self) -> Routine:
        if not (self._recorder and self.steps):
            raise InputError("no step has been taught")
        if self._recorder.moved and not (self._recorder.full or len(self.steps) == MAX_STEPS):
            raise InputError("the arm has moved since the last step; end that step first")
        return Routine(self._frame, tuple(self.steps))

    def run(self, name: str, routine: Routine, trained: Sequence[str]) -> None:
        here, start = self._idle_here(), routine.steps[0].path[0]
        if routine.frame != self._frame:
            raise InputError(f"{name} was taught in the frame {routine.frame}, not {self._frame}")
        for step in routine.steps:
            if step.gesture not in trained:
                raise InputError(f"{name}: {no_such('trained gesture', step.gesture, trained)}")
        if not near(here, start, ON_PATH):
            raise InputError(
                f"the tool is {math.dist(here[:3], start[:3]):.2f} m from where {name} starts, or turned otherwise; "
                f"go home or drive it to {', '.join(f'{value:.2f}' for value in start[:3])} first"
            )
        self.name, self.steps = name, list(routine.steps)

    def on_gesture(self, label: str) -> str | Stop:
        """Why it is ignored, if it is; or a reason to stop."""
        step = self.steps[self.done]
        if self._follower or label != step.gesture:
            return "the routine is moving" if self._follower else f"the routine waits for {step.gesture}"
        assert self._here is not None
        if not near(self._here, step.path[0], ON_PATH):
            return Stop.ROUTINE_OFF_PATH
        self._follower = PathFollower(step.path, self._here)
        return ""

    def velocity(self, speeds: tuple[float, float, float], elapsed_s: float) -> Array | Stop:
        if not self._follower or self._here is None:
            return Stop.ROUTINE_WAITING
        velocity = self._follower.velocity(self._here, speeds, elapsed_s)
        if self._follower.blocked:
            return Stop.ROUTINE_BLOCKED
        if self._follower.done:
            self._follower, self.done = None, self.done + 1
            if self.done == len(self.steps):
                self.cancel()
        return np.asarray(velocity)
