"""Leading a study from trial to trial. It never arms the robot, and all that it knows is in the journal."""

import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any, Protocol

from offline_evaluation.runs.journal import DISCARDED, FAILURE, INTERRUPTED, SUCCESS, Attempt, read_journal
from offline_evaluation.runs.study import Condition, Slot
from operator_console.study.folder import StudyFolder
from teleop_common.errors import InputError, no_such

VERDICTS = (SUCCESS, FAILURE, DISCARDED)
EXPERIMENTER = "judged by the experimenter"
TRIALS_SHOWN, NAME_PART_BYTES = 100, 24


class Untrained(InputError):
    """The participant's profile lacks what the condition needs."""


@dataclass(frozen=True)
class Look:
    """What the graph shows at one moment."""

    source: str
    scheme: str
    assist: bool
    # The simulator's. None while it is silent, or if there is none.
    scene: str | None = None
    success: bool = False


class Lab(Protocol):
    """What a study needs of the graph. Each call waits until it is done, or raises InputError."""

    def set_up(self, participant: str, condition: Condition) -> None:
        """Disarms, and has that person drive in that way. Raises Untrained if they cannot yet."""

    def reset(self, scene: str) -> str:
        """Puts the simulator at the scene's start, and returns its task in words."""

    def disarm(self) -> None: ...

    def start_recording(self, bag: Path) -> None: ...

    def stop_recording(self) -> None: ...

    def mark(self, trial: Attempt, ended: bool) -> None: ...

    def look(self) -> Look: ...


@dataclass
class _Running:
    trial: Attempt
    at_start: Look
    began_s: float | None = None
    seconds: float = 0.0


class Conductor:
    """Its methods wait for files and services, so they are for worker threads. Its properties may be read at once."""

    def __init__(self, folder: StudyFolder, lab: Lab) -> None:
        self._folder, self._study, self._lab = folder, folder.study, lab
        self._journal, self._lock = read_journal(folder.path), threading.Lock()
        self._running: _Running | None = None
        # Whose trials come first, and what they must train before the next.
        self._participant, self._untrained = self._study.participants[0], ""
        self._problem = " ".join(self._journal.problems[-1:])
        for trial in list(self._journal.trials.values()):
            if trial.participant in self._study.participants:
                self._participant = trial.participant
            if not trial.why:
                self._journal.add("ended", trial.name, outcome=INTERRUPTED, why="the console ended during it")
        self._setting_up, self._shown = False, self._describe()

    @property
    def state(self) -> dict[str, Any]:
        """For the page."""
        running = self._running
        return self._shown | {"setting_up": self._setting_up, "seconds": int(running.seconds) if running else 0}

    @property
    def setting_up(self) -> bool:
        return self._setting_up

    @property
    def under_way(self) -> bool:
        """Whether a trial is running, or being set up."""
        return self._setting_up or self._running is not None

    def choose(self, participant: str) -> str:
        """Their trials come next, and are the ones shown."""
        with self._changing():
            self._require_no_trial()
            if participant not in self._study.participants:
                raise no_such("participant", participant[:60], self._study.participants)
            self._participant, self._untrained = participant, ""
        return ""

    def prepare(self) -> str:
        """Sets the next trial up without starting it, so that the participant can practise."""
        with self._changing(), self._next_set_up() as (slot, _):
            return f"{slot.participant} can now practise in {slot.condition}; that is no trial"

    def start(self) -> str:
        """Returns the trial's name."""
        with self._changing(), self._next_set_up() as (slot, task):
            name = self._name_for(slot)
            self._lab.start_recording(self._journal.bag_of(name))
            try:
                self._lab.disarm()  # A wake sequence or the menu may have armed it meanwhile.
                trial = self._journal.add("begun", name, **asdict(slot), task=task)
            except InputError:
                with suppress(InputError):
                    self._lab.stop_recording()
                raise
            self._lab.mark(trial, ended=False)
            self._running, self._problem = _Running(trial, self._lab.look()), ""
        return name

    def judge(self, name: str, outcome: str) -> str:
        """Ends that trial if it is under way, and otherwise overrules its outcome."""
        if outcome not in VERDICTS:
            raise no_such("outcome", outcome[:40], VERDICTS, list_all=True)
        with self._changing():
            if self._running and self._running.trial.name == name:
                self._end(self._running.trial, outcome, EXPERIMENTER)
            else:
                self._journal.add("judged", self._open_to_change(name), outcome=outcome, why=EXPERIMENTER)
        return f"{name}: {outcome}"

    def repeat(self, name: str) -> str:
        """Discards that trial, and offers it again."""
        with self._changing():
            if self._running and self._running.trial.name == name:
                self._end(self._running.trial, DISCARDED, EXPERIMENTER)
            self._journal.add("repeated", self._open_to_change(name))
        return f"{name} is discarded, and will be done again"

    def watch(self, now_s: float) -> None:
        """To be called several times a second."""
        with self._lock:
            if not (running := self._running):
                return
            running.began_s = now_s if running.began_s is None else running.began_s
            running.seconds = now_s - running.began_s
            if ending := self._ending(running, self._lab.look()):
                with suppress(InputError):  # It is shown as the problem.
                    self._end(running.trial, *ending)
                self._shown = self._describe()

    def _ending(self, running: _Running, look: Look) -> tuple[str, str] | None:
        """The outcome and its cause, if the trial is over."""
        for name in ("source", "scheme", "assist", "scene"):
            if None not in (values := {getattr(look, name), getattr(running.at_start, name)}) and len(values) > 1:
                return INTERRUPTED, f"its {name} was changed"
        if self._study.scenes and look.success:
            return SUCCESS, "judged by the scene"
        if 0 < self._study.time_limit_s <= running.seconds:
            return FAILURE, "out of time"
        return None

    def _end(self, trial: Attempt, outcome: str, why: str) -> None:
        """Each step is tried whatever became of those before it."""
        problems = []
        with suppress(InputError):  # A mapper that does not answer moves nothing either.
            self._lab.disarm()
        try:
            trial = self._journal.add("ended", trial.name, outcome=outcome, why=why)
        except InputError as error:
            problems.append(f"{trial.name} counts as interrupted: {error}.")
        self._lab.mark(trial, ended=True)
        try:
            self._lab.stop_recording()
        except InputError as error:
            problems.append(f"The bag of {trial.name} may be incomplete: {error}.")
        self._running, self._problem = None, " ".join(problems)
        if not trial.why:
            raise InputError(self._problem)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            finally:
                self._shown = self._describe()

    @contextmanager
    def _next_set_up(self) -> Iterator[tuple[Slot, str]]:
        """Gives the next trial and its task, with the graph ready for it."""
        self._require_no_trial()
        if not (slot := self._next()):
            raise InputError("every trial of the study is done")
        self._participant, self._untrained, self._setting_up = slot.participant, "", True
        try:
            self._lab.set_up(slot.participant, self._study.conditions[slot.condition])
            yield slot, self._study.tasks.get(slot.scene) or self._lab.reset(self._folder.scene(slot.scene))
        except Untrained as lack:
            self._untrained = str(lack)
            raise
        finally:
            self._setting_up = False

    def _require_no_trial(self) -> None:
        if self._running:
            raise InputError("a trial is under way; end it first")

    def _open_to_change(self, name: str) -> str:
        """Only the last attempt is, so that no trial of the plan can count twice."""
        if not (trial := self._journal.trials.get(name)):
            raise InputError(f"the study has no trial {name[:60]!r}")
        if (last := [each for each in self._journal.trials.values() if each.slot == trial.slot][-1]) is not trial:
            raise InputError(f"{name} has been done again, as {last.name}; judge that one")
        return name

    def _next(self) -> Slot | None:
        return min(
            self._journal.left(self._study), key=lambda slot: slot.participant != self._participant, default=None
        )

    def _name_for(self, slot: Slot) -> str:
        """Its number comes first, and is one that no trial or stray bag has."""
        words = (re.sub(r"\W+", "_", word) for word in (slot.participant, slot.condition, slot.scene))
        rest = "-".join(word.encode()[:NAME_PART_BYTES].decode(errors="ignore") for word in words)
        names = (f"{number:03d}-{rest}-{slot.repetition}" for number in count(len(self._journal.trials) + 1))
        return next(n for n in names if n not in self._journal.trials and not self._journal.bag_of(n).exists())

    def _describe(self) -> dict[str, Any]:
        study, left, running = self._study, self._journal.left(self._study), self._running and self._running.trial
        slot = running.slot if running else self._next()
        total, lacking = len(study.slots()), Counter(undone.participant for undone in left)
        each = total // len(study.participants)
        trials = [t for t in self._journal.trials.values() if t.participant == self._participant and t is not running]
        return {
            "folder": str(self._folder.path),
            "done": total - len(left),
            "total": total,
            "participant": self._participant,
            "participants": [
                {"name": name, "done": each - lacking[name], "total": each} for name in study.participants
            ],
            "running": running.name if running else "",
            "next": slot and self._describe_slot(slot, running.task if running else study.tasks.get(slot.scene, "")),
            "simulated": bool(study.scenes),
            "time_limit_s": study.time_limit_s,
            "trials": [{"name": t.name, "outcome": t.outcome, "why": t.why} for t in trials[::-1][:TRIALS_SHOWN]],
            "untrained": self._untrained,
            "problem": self._problem,
        }

    def _describe_slot(self, slot: Slot, task: str) -> dict[str, Any]:
        condition = self._study.conditions[slot.condition]
        way = {"source": condition.source, **condition.settings}
        return asdict(slot) | {"repetitions": self._study.repetitions, "task": task, "way": way}
