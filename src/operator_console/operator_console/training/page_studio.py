"""The studio of the web console. The coach waits here in a thread of its own, and the page shows `state`."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from emg_acquisition.capture import joined
from operator_console.calls import Calls
from operator_console.training import body
from operator_console.training.coach import WHOLE, RedoLast
from operator_console.training.course import LEAD_S, Cue
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.cues import POSTURES, RAISE
from teleop_common.signals import Array, EmgBlock
from teleop_simulation.person.forearm import GESTURES, answer_to

POLL_S = 0.02
# The first time that a gesture or a posture is asked for, there is longer to watch its picture.
FIRST_LEAD_S = 3.0
# Time enough to read a cue that has no picture, or that says where the forearm is to go.
READING_S = 2.0
# How far the synthetic forearm tilts when its range is measured, in radians.
SYNTHETIC_RANGE = 0.7
T = TypeVar("T")


class Cancelled(Exception):
    pass


class _Interrupted(Exception):
    """Says why the present cue must be given again."""


@dataclass(frozen=True)
class Surroundings:
    watcher: Watcher
    calls: Calls
    buzz: Callable[[], None]
    # Takes a squeeze, a tilt and a gesture for the synthetic forearm.
    intend: Callable[..., None]
    # Whether a page that may command is in view.
    watched: Callable[[], bool]


class PageStudio:
    """For one course. `answer` and `pause` are called from other threads."""

    def __init__(self, around: Surroundings, new: Iterable[str] = ()) -> None:
        """`new` has the cues that the person may not know yet."""
        self._around, self._watcher, self._new = around, around.watcher, set(new)
        self._answer = self._pause_for = ""
        self._cancelled, self.rate_hz = False, 0.0
        # Replaced whole, since another thread reads it.
        self.state: dict[str, Any] = {"stage": "working", "log": []}

    def answer(self, word: str) -> None:
        """redo, keep or cancel."""
        self._answer = word
        self._cancelled |= word == "cancel"

    def pause(self, why: str) -> None:
        self._pause_for = why

    def show(self, stage: str, **details: Any) -> None:
        self.state = {"stage": stage, "log": self.state["log"], **details}

    def wait(self, seconds: float, each: Callable[[float], None] = lambda _: None) -> None:
        """Raises Cancelled, even for no time at all."""
        began_s = time.monotonic()
        while not self._cancelled and (elapsed_s := time.monotonic() - began_s) < seconds:
            each(elapsed_s)
            if (teleop := self._watcher.newest("teleop_state")) and teleop.armed:
                self._around.calls.send("disarm").wait()
            time.sleep(POLL_S)
        if self._cancelled:
            raise Cancelled

    def _ask(self, stage: str, text: str) -> str:
        self._answer = ""
        self.show(stage, text=text)
        while not self._answer:
            self.wait(POLL_S)
        answer, self._answer, self._pause_for = self._answer, "", ""
        return answer

    def _interruption(self) -> str:
        if not self._around.watched():
            return "The page was closed or hidden"
        return self._pause_for if self._watcher.newest("imu") else "The band fell silent. Bring it nearer its receiver"

    def _until_whole(self, attempt: Callable[[], T]) -> T:
        while True:
            try:
                return attempt()
            except _Interrupted as why:
                self._relax()
                if self._ask("paused", f"{why}. Your takes so far are saved") == "redo":
                    raise RedoLast from None

    def _give(self, cue: Cue, begin: Callable[[], None], each: Callable[[float], None], let_go: str) -> None:
        """Shows the cue, calls `begin` at the buzz, and then calls `each` with the time since."""
        released = False

        def show(stage: str, text: str, elapsed_s: float, length_s: float) -> None:
            if self._answer == "redo":
                self._answer = ""
                raise RedoLast
            if why := self._interruption():
                raise _Interrupted(why)
            where = {"number": cue.number, "total": cue.total, "elapsed": elapsed_s, "length": length_s}
            self.show(stage, text=text, name=cue.name, label=cue.label, **where)

        def recording(elapsed_s: float) -> None:
            nonlocal released
            if cue.let_go_s and elapsed_s >= cue.let_go_s and not released:
                released = True
                self._around.buzz()
            if released:
                show("release", let_go, elapsed_s, cue.seconds)
            else:
                show("recording", cue.text, elapsed_s, cue.let_go_s or cue.seconds)
            each(elapsed_s)

        wordy = cue.let_go_s or cue.name == body.STILL
        lead_s = FIRST_LEAD_S if cue.name in self._new else READING_S if wordy else LEAD_S
        self._new.discard(cue.name)
        self.wait(lead_s, lambda elapsed_s: show("ready", cue.text, elapsed_s, lead_s))
        begin()
        self._around.buzz()
        self.wait(cue.seconds, recording)
        if cue.name != RAISE:
            self._relax()
        self.show("working")

    def _act(self, squeeze: bool, tilt: Iterable[float], gesture: str = "") -> None:
        if self._watcher.synthetic:
            self._around.intend(squeeze, tuple(tilt), gesture)

    def _relax(self) -> None:
        self._act(False, (0.0, 0.0, 0.0))

    def record(self, cue: Cue) -> Array:
        return self._until_whole(lambda: self._record(cue))

    def _record(self, cue: Cue) -> Array:
        blocks: list[EmgBlock] = []
        last, gesture = 0, cue.name if cue.name in GESTURES or cue.name in POSTURES else ""

        def begin() -> None:
            nonlocal last
            last = max((number for number, _ in self._watcher.emg_after(0)), default=0)

        def each(elapsed_s: float) -> None:
            nonlocal last, gesture
            for number, block in self._watcher.emg_after(last):
                last, self.rate_hz = number, block.rate_hz
                blocks.append(block)
            self._act(*answer_to(cue.name, elapsed_s), gesture)
            gesture = gesture if gesture in POSTURES else ""

        self._give(cue, begin, each, "Let go")
        if len(samples := joined(blocks)) <= WHOLE * cue.seconds * self.rate_hz:
            raise _Interrupted("Part of that take was lost. Bring the band nearer its receiver")
        return samples

    def follow(self, cue: Cue) -> body.Orientations:
        """The band's orientation throughout one of the cues that fit the body. May raise RedoLast."""
        orientations: list[Any] = []
        axis, sign, _ = body.WAYS.get(cue.name, (0, 0, ""))

        def each(elapsed_s: float) -> None:
            if message := self._watcher.newest("imu"):
                orientations.append(messages.from_imu(message).orientation)
            self._act(False, [SYNTHETIC_RANGE * sign * (n == axis and elapsed_s < body.LET_GO_S) for n in range(3)])

        self._until_whole(lambda: self._give(cue, orientations.clear, each, "Come back to the middle"))
        return orientations

    def calibrate(self) -> str:
        return self._around.calls.send("calibrate_direction").wait()

    def wants_redo(self, flaw: str) -> bool:
        return self._ask("flagged", flaw) == "redo"

    def confirm(self, text: str) -> None:
        if self._ask("confirm", text) == "redo":
            raise RedoLast

    def say(self, text: str) -> None:
        self.state = self.state | {"log": [*self.state["log"][-30:], text]}

    def saved(self, path: Path) -> None:
        """The page counts the takes instead."""
