"""Routines: teaching one by driving, its file, and following its paths."""

from collections.abc import Sequence

from command_mapper.routines.file import MAX_STEPS, Step
from command_mapper.routines.paths import PathRecorder
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array, label_from


class Teaching:
    def __init__(self, here: Array) -> None:
        self.recorder = PathRecorder(here)
        self.steps: list[Step] = []

    @property
    def _full(self) -> bool:
        return self.recorder.full or len(self.steps) == MAX_STEPS

    def end_step(self, gesture: str, trained: Sequence[str]) -> None:
        """The path since the last step becomes one that `gesture` starts."""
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
        if self.recorder.moved and not self._full:
            raise InputError("the arm has moved since the last step; end that step first")
        return tuple(self.steps)
