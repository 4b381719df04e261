"""The trials in studies, folders and bags, one at a time. A trial that cannot be read costs only itself."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from emg_acquisition.files.reader import is_bag
from emg_acquisition.files.recording import warn
from offline_evaluation.runs.course import Timeline, timeline
from offline_evaluation.runs.journal import (
    DISCARDED,
    INTERRUPTED,
    JOURNAL_FILE,
    TRIALS,
    Attempt,
    is_study,
    read_journal,
)
from offline_evaluation.runs.marks import Label
from offline_evaluation.runs.study import STUDY_FILE
from offline_evaluation.runs.trial_bag import Column, Part, Trial, is_trial, read_parts
from teleop_common.errors import InputError
from teleop_common.files import as_counted

if TYPE_CHECKING:
    from offline_evaluation.runs.bag_stream import BagStream

DAMAGED = "damaged"
# Trials with these outcomes are listed, but neither counted nor exported.
UNCOUNTED = (DISCARDED, INTERRUPTED, DAMAGED)


@dataclass(frozen=True, eq=False)
class Found:
    path: Path
    # It always has a name. Its outcome is empty if nobody judged the trial.
    label: Label
    # These are None if the trial could not be read.
    bag: "BagStream | None" = None
    trial: Trial | None = None
    line: Timeline | None = None
    # What a reader should know of it, each in a sentence without its full stop.
    notes: tuple[str, ...] = ()


def _bags_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".") and is_bag(path)]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return sorted(paths, key=lambda path: as_counted(path.name))


def holds_trials(path: Path) -> bool | None:
    """Whether it is a study, the bag of a run, or a folder with such a bag. None for a bag too damaged to tell."""
    if path.is_dir() and is_study(path):
        return True
    if path.is_dir() and not is_bag(path):
        for bag in _bags_in(path):
            with suppress(InputError):
                return is_trial(bag)
        return False
    try:
        return is_trial(path)
    except InputError:
        return None


def require_outside(output: Path) -> None:
    """A report may go in a study's folder, but not over its records or into a bag."""
    in_study = output.name in (STUDY_FILE, JOURNAL_FILE) and is_study(output.parent)
    if in_study or (output.exists() and (is_bag(output) or is_bag(output.parent))):
        raise InputError(f"{output} is part of a recording, and writing there would destroy it")


def find_trials(inputs: Sequence[Path], more: Mapping[str, Column] | None = None) -> Iterator[Found]:
    """Each bag is read once, however often it is named. `more` asks for further tables."""
    seen = set()
    for path, attempt in _bags(inputs):
        if path.resolve() in seen:
            continue
        seen.add(path.resolve())
        for found in _of_bag(path, attempt, more or {}):
            for note in found.notes:
                warn(f"{found.label.trial}: {note}")
            yield found


def _bags(inputs: Sequence[Path]) -> Iterator[tuple[Path, Attempt | None]]:
    """Each with what its study's journal says, even if the bag was named by itself."""

    @lru_cache(maxsize=1)
    def attempts(study: Path) -> dict[str, Attempt]:
        journal = read_journal(study)
        for problem in journal.problems:
            warn(problem)
        return journal.trials

    for path in inputs:
        if not path.exists():
            raise InputError(f"{path} does not exist")
        if path.is_dir() and is_study(path):
            yield from ((attempt.bag, attempt) for attempt in attempts(path).values())
            for bag in _bags_in(path / TRIALS) if (path / TRIALS).is_dir() else ():
                if bag.name not in attempts(path):
                    warn(f"{bag} is not in the study's journal, and is left out")
        elif is_bag(path) or path.is_dir():
            for bag in [path] if is_bag(path) else _bags_in(path):
                folder = bag.resolve() if bag.is_dir() else bag.resolve().parent
                in_study = folder.parent.name == TRIALS and is_study(folder.parent.parent)
                yield bag, attempts(folder.parent.parent).get(folder.name) if in_study else None
        else:
            raise InputError(f"{path} is neither a study's folder, a folder of trials nor a bag")


def _of_bag(path: Path, attempt: Attempt | None, more: Mapping[str, Column]) -> Iterator[Found]:
    from offline_evaluation.runs.bag_stream import BagStream  # rosbags is slow to import.

    label, number = _label_of(attempt) if attempt else Label(), 0
    try:
        if not path.exists():
            raise InputError(f"its bag {path} is missing")
        parts = read_parts(bag := BagStream(path), more)
        if attempt:
            if not (own := next((part for part in parts if part.label.trial in ("", attempt.name)), None)):
                raise InputError(f"{path} holds another trial than the journal says")
            yield _found(bag, replace(own, label=label))
            return
        for number, part in enumerate(parts, 1):
            yield _found(bag, replace(part, label=replace(part.label, trial=part.label.trial or _name(path, number))))
    except InputError as error:
        yield _lost(path, replace(label, trial=label.trial or _name(path, number + 1)), str(error))


def _name(path: Path, number: int) -> str:
    return path.absolute().name + f" ({number})" * (number > 1)


def _label_of(a: Attempt) -> Label:
    return Label(a.name, a.participant, a.condition, a.scene, a.repetition, a.task, a.outcome)


def _lost(path: Path, label: Label, problem: str) -> Found:
    return Found(path, label if label.outcome in UNCOUNTED else replace(label, outcome=DAMAGED), notes=(problem,))


def _found(bag: "BagStream", part: Part) -> Found:
    label, trial = part.label, part.trial
    if not trial:
        return _lost(bag.path, label, part.problem)
    try:
        line = timeline(trial, label)
    except InputError as error:
        return _lost(bag.path, label, str(error))
    notes = []
    if part.cut:
        when = "after" if line.done else "before"
        notes.append(f"{bag.path} was cut short or is damaged, and what is left ends {when} the task was done")
        if not line.done and label.outcome != DISCARDED:
            label = replace(label, outcome=DAMAGED)
    if trial.lost_s:
        notes.append(f"it lacks {trial.lost_s:.1f} s of arm_state, so its times and its path may be wrong")
    if line.lifts > 1:
        notes.append(f"the object was lifted {line.lifts} times, and only the first counts; mark each trial")
    if line.stale:
        notes.append("the scene's task was done before the trial began; load the scene afresh for each trial")
    return Found(bag.path, label, bag, trial, line, tuple(notes))
