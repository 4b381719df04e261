"""The page's commands for a study, and what a trial forbids. Each gives the work to be done on a worker thread."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from operator_console.fields import text_of
from operator_console.study.conductor import Conductor
from teleop_common.errors import InputError

WATCH_S = 0.05
OF_STUDY = ("study_choose", "study_prepare", "study_start", "study_judge", "study_repeat")
# All that a page may do while a trial is set up, and then during it. The rest would change the condition or the scene.
_ALWAYS = ("stop", "disarm", "switch", "jog", "forearm", "dismiss", *OF_STUDY)
_DRIVING = ("arm", "set_mode", "correct", "calibrate_direction", "reset_fault", "go_home")
_IN_TRIAL = (*_ALWAYS, *_DRIVING, "run_routine", "cancel_routine")


class StudyDesk:
    def __init__(self, conductor: Conductor | None) -> None:
        self._conductor, self._closed = conductor, threading.Event()
        if conductor:
            threading.Thread(target=self._keep_watch, args=(conductor,), daemon=True).start()

    def _keep_watch(self, conductor: Conductor) -> None:
        while not self._closed.wait(WATCH_S):
            conductor.watch(time.monotonic())

    def close(self) -> None:
        self._closed.set()

    @property
    def state(self) -> dict[str, Any] | None:
        return self._conductor.state if self._conductor else None

    def check(self, action: str) -> None:
        """Raises InputError for a command that must wait until the trial is over."""
        if not (self._conductor and self._conductor.under_way):
            return
        if self._conductor.setting_up and action not in _ALWAYS:
            raise InputError("a trial is being set up; wait a moment")
        if action not in _IN_TRIAL:
            raise InputError("a trial is under way, and that would change it; end it first, under Study")

    def work_for(self, action: str, message: dict[str, Any]) -> Callable[[], str]:
        if not (conductor := self._conductor):
            raise InputError("no study is open; start one with `myoteleop study FILE`")
        name = text_of(message, "name")
        work: dict[str, Callable[[], str]] = {
            "study_choose": partial(conductor.choose, name),
            "study_prepare": conductor.prepare,
            "study_start": conductor.start,
            "study_judge": partial(conductor.judge, name, text_of(message, "outcome")),
            "study_repeat": partial(conductor.repeat, name),
        }
        return work[action]
