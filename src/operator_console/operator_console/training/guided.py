"""Training and fitting in the web console. Each runs in a thread, adds to the person, and ends in a result."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import load_profile
from operator_console.people.additions import HISTORY_WORDS, add_profile, needs_everyday
from operator_console.people.roster import Roster
from operator_console.training import body
from operator_console.training.coach import Coach, RedoLast
from operator_console.training.course import Course
from operator_console.training.page_studio import Cancelled, PageStudio, Surroundings
from operator_console.training.plan import Plan, Request, new_takes_folder, unfinished_plan
from teleop_common.cues import POSTURES
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE

# While cues are followed, nothing that the person does may count as a command.
DEAF = {"menu": False, "wake_sequence": "", "finger_gesture": "", "wrist_gesture": "", "speed_gesture": ""}
# A gesture that was under way at a cancellation has been classified by then.
SETTLE_S = 1.5
_HEADINGS = {
    "new": "Your profile is trained",
    "refit": "Your profile is refitted",
    "postures": "Your postures are added",
    "everyday": "Your everyday activity is added",
}

Result = dict[str, Any]


def _result(heading: str, next_step: str, findings: Sequence[str] = (), warnings: Sequence[str] = ()) -> Result:
    """The page has the words and the button for each `next_step`."""
    return {"heading": heading, "next": next_step, "findings": list(findings), "warnings": list(warnings)}


class GuidedTraining:
    def __init__(self, roster: Roster, around: Surroundings) -> None:
        self._roster, self._around = roster, around
        self._studio = PageStudio(around)
        self._studio.show("idle")
        self._busy = threading.Lock()

    @property
    def state(self) -> dict[str, Any]:
        return self._studio.state

    @property
    def running(self) -> bool:
        return self._busy.locked()

    def answer(self, word: str) -> None:
        self._studio.answer(word)

    def pause(self, why: str) -> None:
        self._studio.pause(why)

    def dismiss(self) -> None:
        """Takes the last result off the page."""
        if not self.running:
            self._studio.state = {"stage": "idle", "log": []}

    def train(self, request: Request, descriptions: Mapping[str, str]) -> None:
        person = self._roster.present()
        if request.kind != "new":
            request = replace(request, clutch_posture=person.current.clutch_posture)
        request = replace(request, squeezes=self._roster.in_force().clutch == "muscles")
        self._start_plan(Plan(request, descriptions, new_takes_folder(person)), resume=False)

    def resume(self) -> None:
        if not (plan := unfinished_plan(self._roster.present())):
            raise InputError("there is no unfinished training to go on with")
        self._start_plan(plan, resume=True)

    def fit_body(self) -> None:
        self._roster.present()
        self._start(PageStudio(self._around), self._fit_body)

    def _start_plan(self, plan: Plan, resume: bool) -> None:
        path = self._roster.present().profile
        earlier = load_profile(path) if path and plan.request.kind != "new" else None
        course = plan.course(earlier)
        new = () if plan.request.kind == "refit" else (*course.gestures, *POSTURES, SQUEEZE)
        self._start(PageStudio(self._around, new), partial(self._teach, plan, course, earlier, resume))

    def _start(self, studio: PageStudio, work: Callable[[], Result]) -> None:
        if not self._around.watcher.newest("imu"):
            raise InputError("nothing is arriving from the armband, or no orientation")
        if not self._busy.acquire(blocking=False):
            raise InputError("training is already under way")
        self._studio = studio
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], Result]) -> None:
        stage, result = "failed", _result("That did not work", "again", warnings=["see the terminal for the cause"])
        try:
            with self._roster.with_settings(DEAF):
                try:
                    result, stage = work(), "done"
                except Cancelled:
                    self._studio.show("working", text="Cancelling")
                    time.sleep(SETTLE_S)
                    stage, result = "cancelled", _result("Cancelled", "again", ["nothing of yours was changed"])
        except (InputError, OSError) as error:
            stage, result = "failed", _result("That did not work", "again", warnings=[str(error)])
        finally:
            self._roster.refresh()
            self._studio.show(stage, result=result)
            self._busy.release()

    def _teach(self, plan: Plan, course: Course, earlier: Profile | None, resume: bool) -> Result:
        request, person, studio = plan.request, self._roster.present(), self._studio
        plan.note_begun()
        outcome = Coach(studio, course, plan.folder).teach(earlier, Method.plain(request.method), resume)
        studio.wait(0.0)  # The last chance to cancel. Nothing of the person's has changed until here.
        what, heading = HISTORY_WORDS[request.kind], _HEADINGS[request.kind]
        notes = add_profile(person, what, outcome.profile, request.clutch_posture, self._roster.launched())
        plan.note_finished()
        self._roster.load(person)
        if outcome.weak_clutch and request.squeezes:
            next_step = "switch"
        else:
            next_step = "everyday" if needs_everyday(outcome.profile) else self._after_training()
        return _result(heading, next_step, [*outcome.findings, *notes], outcome.warnings)

    def _after_training(self) -> str:
        return "drive" if "tilts" in self._roster.present().current.settings else "body"

    def _fit_body(self) -> Result:
        cues, takes = list(body.cues()), list[body.Orientations]()
        while len(takes) < len(cues):
            with suppress(RedoLast):
                takes.append(self._studio.follow(cues[len(takes)]))
                continue
            del takes[-1:]
        fit = body.fit({cue.name: take for cue, take in zip(cues, takes, strict=True)})
        self._studio.wait(0.0)
        self._roster.change(fit.settings, "fitted the tilts to the body")
        next_step = "drive" if self._roster.present().profile or self._roster.in_force().clutch == "switch" else "train"
        return _result("The tilts now fit you", next_step, fit.findings, fit.warnings)
