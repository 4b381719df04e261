"""Guided training in the web console: the coach runs in a thread, and the page shows where it has got to."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from emg_acquisition.capture import joined
from gesture_recognizer.method import METHODS, Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import load_profile
from operator_console.calls import Calls
from operator_console.coach import (
    ADDITIONS,
    LEAD_S,
    POSITIONS,
    SQUEEZES,
    TAKE_S,
    Coach,
    Course,
    Cue,
    RedoLast,
    gestures_from,
)
from operator_console.settings import ConsoleSettings
from operator_console.watcher import Watcher
from teleop_common.cues import POSTURES, RAISE
from teleop_common.errors import InputError
from teleop_common.folders import file_name, unused
from teleop_common.parameters import Settings, parameter
from teleop_common.signals import SQUEEZE, Array, EmgBlock
from teleop_simulation.person.forearm import GESTURES, answer_to

POLL_S = 0.02
# The first time that a gesture or a posture is asked for, there is longer to watch its picture. Not in a refit.
FIRST_LEAD_S = 3.0


@dataclass(frozen=True)
class Request(Settings):
    name: str = parameter("me", "Of the profile")
    gestures: str = parameter("snap, flexion, finger_gun", "Separated by commas")
    takes: int = parameter(4, "Of each gesture in each position", within=(3, 20))
    positions: int = parameter(1, "Limb positions", within=(1, len(POSITIONS)))
    method: str = parameter("default", "The method", choices=tuple(METHODS))
    refit: bool = parameter(False, "Refit the loaded profile instead")
    add: str = parameter("", "Or add this to the loaded profile", choices=("", *ADDITIONS))


class _Cancelled(Exception):
    pass


class GuidedTraining:
    def __init__(
        self,
        settings: ConsoleSettings,
        watcher: Watcher,
        calls: Calls,
        buzz: Callable[[], None],
        intend: Callable[..., None],
    ) -> None:
        """`intend` takes a squeeze, a tilt and a gesture for the synthetic forearm."""
        self._settings, self._watcher, self._calls, self._buzz, self._intend = settings, watcher, calls, buzz, intend
        self._thread: threading.Thread | None = None
        self._answer, self._cancelled, self.rate_hz = "", False, 0.0
        self._new: set[str] = set()
        # Replaced whole, since another thread reads it.
        self.state: dict[str, Any] = {"stage": "idle", "log": []}

    @property
    def running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def start(self, request: Request, descriptions: Mapping[str, str]) -> None:
        if self.running:
            raise InputError("training is already under way")
        name, gestures, earlier = file_name(request.name), gestures_from(request.gestures), None
        course = Course(gestures, request.takes, 1, SQUEEZES, TAKE_S, request.positions)
        if request.refit or request.add:
            if not self._watcher.drive.profile:
                raise InputError("there is no profile to refit or add to; load or train one")
            earlier = load_profile(self._watcher.drive.profile)
            course = Course.to_refit(earlier.gestures, self._watcher.steering.postures)
        if request.add:
            course = Course.to_add(ADDITIONS[request.add])
        elif not course.gestures:
            raise InputError("name at least one gesture")
        if not self._watcher.newest("imu"):
            raise InputError("nothing is arriving from the armband, or no orientation")
        course = replace(course, descriptions=descriptions)
        self._new = set() if request.refit else {*course.gestures, *POSTURES, SQUEEZE}
        self._calls.send("disarm").wait()
        self._answer, self._cancelled, self.state = "", False, {"stage": "working", "log": []}
        self._thread = threading.Thread(
            target=self._run, args=(name, course, earlier, Method(request.method)), daemon=True
        )
        self._thread.start()

    def answer(self, word: str) -> None:
        """redo, keep or cancel."""
        self._answer = word
        self._cancelled |= word == "cancel"

    def _run(self, name: str, course: Course, earlier: Profile | None, method: Method) -> None:
        stage = "failed"
        try:
            folder = unused(self._settings.folder("takes"), f"{name}-{time.strftime('%Y%m%d-%H%M%S')}")
            self.say(f"takes are saved in {folder}")
            output = unused(self._settings.folder("profiles"), name, ".profile")
            Coach(self, course, folder).teach(output, earlier, method)
            self.say(f"saved as {output}")
            self._pause(0.0)
            self._calls.load_profile(str(output), self._watcher.drive.profile)
            self._calls.send("set_mode", "arm").wait()  # The takes were heard as gestures too.
            self._calls.send("set_mode", "full").wait()
            self.say("the profile is loaded")
            stage = "done"
        except _Cancelled:
            self.say("cancelled; the takes so far are saved")
            stage = "idle"
        except (InputError, OSError) as error:
            self.say(str(error))
        finally:
            self._show(stage)

    def _show(self, stage: str, **details: Any) -> None:
        self.state = {"stage": stage, "log": self.state["log"], **details}

    def _pause(self, seconds: float, each: Callable[[float], None] = lambda _: None) -> None:
        began_s = time.monotonic()
        while not self._cancelled and (elapsed_s := time.monotonic() - began_s) < seconds:
            each(elapsed_s)
            if (
                teleop := self._watcher.newest("teleop_state")
            ) and teleop.armed:  # The takes may spell a wake sequence.
                self._calls.send("disarm").wait()
            time.sleep(POLL_S)
        if self._cancelled:
            raise _Cancelled

    def _ask(self, stage: str, text: str) -> str:
        self._answer = ""
        self._show(stage, text=text)
        while not self._answer:
            self._pause(POLL_S)
        answer, self._answer = self._answer, ""
        return answer

    def record(self, cue: Cue) -> Array:
        blocks: list[EmgBlock] = []
        last, text, let_go_s = 0, cue.text, cue.let_go_s
        gesture = cue.name if cue.name in GESTURES or cue.name in POSTURES else ""

        def show(stage: str, elapsed_s: float, length_s: float) -> None:
            if self._answer == "redo":
                self._answer = ""
                raise RedoLast
            where = {"number": cue.number, "total": cue.total, "elapsed": elapsed_s, "length": length_s}
            self._show(stage, text=text, name=cue.name, label=cue.label, **where)

        def recording(elapsed_s: float) -> None:
            nonlocal last, gesture, text, let_go_s
            if let_go_s and elapsed_s >= let_go_s:
                text, let_go_s = "Let go", None
                self._buzz()
            stage = "release" if cue.let_go_s and not let_go_s else "recording"
            show(stage, elapsed_s, let_go_s or cue.seconds)
            for number, block in self._watcher.emg_after(last):
                last = number
                blocks.append(block)
                self.rate_hz = block.rate_hz
            if self._watcher.synthetic:
                self._intend(*answer_to(cue.name, elapsed_s), gesture)
                gesture = gesture if gesture in POSTURES else ""

        lead_s = FIRST_LEAD_S if cue.name in self._new else LEAD_S
        self._new.discard(cue.name)
        self._pause(lead_s, lambda elapsed_s: show("ready", elapsed_s, lead_s))
        last = max((number for number, _ in self._watcher.emg_after(0)), default=0)
        self._buzz()
        self._pause(cue.seconds, recording)
        if self._watcher.synthetic and cue.name != RAISE:
            self._intend(False, (0.0, 0.0, 0.0), "")
        self._show("working")
        return joined(blocks)

    def calibrate(self) -> str:
        return self._calls.send("calibrate_direction").wait()

    def wants_redo(self, flaw: str) -> bool:
        return self._ask("flagged", flaw) == "redo"

    def confirm(self, text: str) -> None:
        if self._ask("confirm", text) == "redo":
            raise RedoLast

    def say(self, text: str) -> None:
        self.state = self.state | {"log": [*self.state["log"][-30:], text]}

    def saved(self, path: Path) -> None:
        """The page counts the takes instead."""
