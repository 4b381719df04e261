"""A study's journal: one JSON object a line, only ever added to. It has the last word on a trial's outcome."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from offline_evaluation.runs.study import STUDY_FILE, Slot, Study
from teleop_common.errors import InputError
from teleop_common.files import open_text
from teleop_common.folders import file_name

VERSION = 1
JOURNAL_FILE, TRIALS = "journal.jsonl", "trials"
SUCCESS, FAILURE, DISCARDED, INTERRUPTED = OUTCOMES = ("success", "failure", "discarded", "interrupted")
# What each event has, beside `version`, `time`, `event` and `trial`.
_FIELDS: dict[str, dict[str, type]] = {
    "begun": {"participant": str, "condition": str, "scene": str, "repetition": int, "task": str},
    "ended": {"outcome": str, "why": str},
    "judged": {"outcome": str, "why": str},
    "repeated": {},
}


@dataclass(frozen=True)
class Attempt:
    """A trial that was begun."""

    name: str
    participant: str
    condition: str
    scene: str
    repetition: int
    task: str
    bag: Path
    # One that never ended counts as interrupted.
    outcome: str = INTERRUPTED
    # Who or what decided the outcome, in words. Empty until it has ended.
    why: str = ""
    # Whether it was discarded in order to be done again.
    repeated: bool = False

    @property
    def slot(self) -> Slot:
        return Slot(self.participant, self.condition, self.scene, self.repetition)

    @property
    def counts(self) -> bool:
        """Whether it belongs in the results."""
        return self.outcome in (SUCCESS, FAILURE)

    @property
    def settles_slot(self) -> bool:
        """Otherwise its slot is offered again."""
        return not self.repeated and self.outcome != INTERRUPTED


@dataclass
class Journal:
    folder: Path
    # By name, in the order that they were begun.
    trials: dict[str, Attempt] = field(default_factory=dict)
    # One sentence for each line that could not be read.
    problems: list[str] = field(default_factory=list)

    def add(self, event: str, trial: str, **fields: Any) -> Attempt:
        """Once this returns, the entry is on the disk."""
        time = datetime.now().astimezone().isoformat(timespec="milliseconds")
        entry = {"version": VERSION, "time": time, "event": event, "trial": trial, **fields}
        attempt, path = self.after(entry), self.folder / JOURNAL_FILE
        try:
            with open(path, "a+b") as file:
                size = file.tell()
                torn = size > 0 and os.pread(file.fileno(), 1, size - 1) != b"\n"
                file.write(b"\n" * torn + json.dumps(entry).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        self.trials[trial] = attempt
        return attempt

    def after(self, entry: Mapping[str, Any]) -> Attempt:
        """The entry's trial, as the entry leaves it."""
        event, name = entry.get("event"), entry.get("trial")
        if not (isinstance(event, str) and event in _FIELDS and isinstance(name, str)):
            raise InputError("it names no known event, or no trial")
        if wrong := [key for key, kind in _FIELDS[event].items() if type(entry.get(key)) is not kind]:
            raise InputError(f"{wrong[0]} is missing, or of the wrong kind")
        values = {key: entry[key] for key in _FIELDS[event]}
        if (event == "begun") == (name in self.trials):
            raise InputError(f"{name[:60]!r} was {'begun before' if name in self.trials else 'never begun'}")
        if event == "begun":
            return Attempt(name, bag=self.bag_of(name), **values)
        if event == "repeated":
            return replace(self.trials[name], outcome=DISCARDED, why="to be repeated", repeated=True)
        if values["outcome"] not in OUTCOMES:
            raise InputError(f"{values['outcome'][:60]!r} is no outcome")
        return replace(self.trials[name], **values, repeated=False)

    def left(self, study: Study) -> list[Slot]:
        """The trials of its plan that are still to be done."""
        settled = {trial.slot for trial in self.trials.values() if trial.settles_slot}
        return [slot for slot in study.slots() if slot not in settled]

    def bag_of(self, trial: str) -> Path:
        return self.folder / TRIALS / file_name(trial)


def is_study(path: Path) -> bool:
    """Whether it is a study's folder."""
    return (path / STUDY_FILE).is_file() or (path / JOURNAL_FILE).is_file()


def read_journal(folder: Path) -> Journal:
    """A damaged line costs only itself. A study that has not begun has an empty journal."""
    journal, path = Journal(folder), folder / JOURNAL_FILE
    if not path.exists():
        return journal
    with open_text(path) as file:
        for number, line in enumerate(file, 1):
            if not line.strip():
                continue
            entry = _entry(line)
            if type(version := entry.get("version")) is int and version != VERSION:
                raise InputError(f"{path} is of version {version}, and this release reads version {VERSION}")
            try:
                attempt = journal.after(entry)
                journal.trials[attempt.name] = attempt
            except InputError as error:
                journal.problems.append(f"{path}, line {number} is left out: {error if entry else 'it is damaged'}")
    return journal


def _entry(line: str) -> dict[str, Any]:
    """Empty if the line is not a JSON object."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
