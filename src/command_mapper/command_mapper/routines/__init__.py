"""Routines: teaching one by driving, its file, and following its paths."""

import math
from collections.abc import Sequence

from command_mapper.routines.file import MAX_STEPS, Step
from command_mapper.routines.paths import PathRecorder, near
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array, label_from
from teleop_common.stops import Stop

# In place of a gesture, for a step that only the menu starts.
BY_MENU = "menu"
# From one report to the next, the tool may go this much further than it was driven, in metres, radians and strokes
# of the gripper. That covers the robot's lag, and its coasting after a stop.
JUMP = (0.02, 0.1, 0.3)
# Driving explains no more of a gap in the reports than this. The way that the tool took in a longer one is not known.
LONGEST_GAP_S = 0.3


class Teaching:
    def __init__(self, here: Array) -> None:
        self.recorder = PathRecorder(here)
        self.steps: list[Step] = []
        # After a jump nothing more is recorded, and only the steps before it can be saved.
        self.jumped = False
        self._reported, self._gap_s, self._reach = here, 0.0, list(JUMP)

    def note_command(self, velocity: Array, elapsed_s: float) -> None:
        self._gap_s += elapsed_s
        if self._gap_s <= LONGEST_GAP_S:
            speeds = math.hypot(*velocity[:3]), math.hypot(*velocity[3:6]), abs(velocity[6])
            self._reach = [reach + speed * elapsed_s for reach, speed in zip(self._reach, speeds, strict=True)]

    def note_tool(self, here: Array) -> None:
        metres, radians, strokes = self._reach
        self.jumped |= not near(here, self._reported, (metres, radians)) or abs(here[7] - self._reported[7]) > strokes
        self._reported, self._gap_s, self._reach = here, 0.0, list(JUMP)
        if not self.jumped:
            self.recorder.note(here)

    @property
    def _full(self) -> bool:
        return self.recorder.full or len(self.steps) == MAX_STEPS

    def end_step(self, gesture: str, trained: Sequence[str]) -> None:
        """The path since the last step becomes one that `gesture` starts."""
        if self.jumped:
            raise InputError(f"{Stop.TEACHING_JUMPED.value}; save the steps before it, or cancel")
        if label_from(gesture) not in trained:
            raise no_such("trained gesture", gesture, trained)
        if not self.recorder.moved:
            raise InputError("the arm has not moved since the last step")
        if self._full:
            raise InputError("this step or routine is too long to keep; save the steps before it, or cancel")
        self.steps.append(Step(label_from(gesture), self.recorder.path))
        self.recorder = PathRecorder(self.steps[-1].path[-1])

    def taught(self) -> tuple[Step, ...]:
        if not self.steps:
            raise InputError("no step has been taught")
        if self.recorder.moved and not (self._full or self.jumped):
            raise InputError("the arm has moved since the last step; end that step first")
        return tuple(self.steps)
