"""Leading a person through a course, from rest to a checked profile. The console and `record` each provide a studio."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Protocol

import numpy as np

from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.files.takes import read_take
from gesture_recognizer import training
from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.training import feedback
from operator_console.training.course import POSITIONS, Course, Cue, Step
from operator_console.training.live_check import clutch_holds, gestures_in
from operator_console.training.take_checks import flaw_of
from teleop_common.cues import RAISE
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import made, unused
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, SQUEEZE, Array, Take

TRIES = 3
# A take with less than this share of its samples is made again.
WHOLE = 0.9


class RedoLast(Exception):
    """The person wants to make the last take again."""


class Studio(Protocol):
    """Where the person is. Each method waits for as long as it takes."""

    # Of what was last recorded.
    rate_hz: float

    def record(self, cue: Cue) -> Array:
        """Show the cue for LEAD_S, buzz, and return the EMG of the next `cue.seconds`. May raise RedoLast.

        Buzz again at `cue.let_go_s`, if it has one.
        """

    def calibrate(self) -> str:
        """Settle which way round the band is, now that the forearm points up. May raise InputError."""

    def wants_redo(self, flaw: str) -> bool: ...

    def confirm(self, text: str) -> None: ...

    def say(self, text: str) -> None: ...

    def saved(self, path: Path) -> None: ...


@dataclass(frozen=True)
class Outcome:
    profile: Profile
    # What was measured, and what the person should act on.
    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    weak_clutch: bool


class Coach:
    def __init__(self, studio: Studio, course: Course, folder: Path) -> None:
        self._studio, self._course, self._folder = studio, course, made(folder)
        self._steps, self._checks = course.steps(), course.check_steps()

    def _cue(self, step: Step, index: int) -> Cue:
        return self._course.cue(step, index + 1, len(self._steps) + len(self._checks))

    def _take(self, step: Step, index: int) -> Take:
        for _ in range(TRIES):
            samples = self._studio.record(cue := self._cue(step, index))
            if len(samples) > WHOLE * cue.seconds * self._studio.rate_hz:
                return Take(cue.label, "", samples, self._studio.rate_hz)
            self._studio.say("too many samples were lost; once more")
        raise InputError("the link keeps losing samples; run `myoteleop doctor`. The takes so far are saved")

    def _session(self, step: Step) -> str:
        return f"position{step.position + 1}" if self._course.positions > 1 else ""

    def _made_already(self) -> list[Take | None]:
        """The takes of this course's first steps, if the folder holds an earlier attempt at it and nothing else."""
        kept: list[Take | None] = []
        seen: Counter[Path] = Counter()
        for step in self._steps:
            label = self._cue(step, 0).label
            seen[folder := self._folder / self._session(step) / label] += 1
            path = folder / f"{seen[folder]}.csv"
            if step.name != RAISE and not path.exists():
                break
            kept.append(None if step.name == RAISE else read_take(path, label, ReadOptions()))
        return kept[:-1] if kept and not kept[-1] else kept

    def collect(self, resume: bool = False) -> list[Take]:
        """Every take is on disk as soon as it is made. One that is made again moves to a hidden folder."""
        kept = self._made_already() if resume else []
        while len(kept) < len(self._steps):
            step = self._steps[len(kept)]
            try:
                if self._course.positions > 1 and (not kept or self._steps[len(kept) - 1].position != step.position):
                    self._studio.confirm(f"Hold the arm {POSITIONS[step.position]}")
                take = self._take(step, len(kept))
                if step.name == RAISE:
                    kept.append(None)
                    flaw = self._calibrate()
                else:
                    flaw = flaw_of(take, [other for other in kept if other])
                    kept.append(self._saved(take, self._session(step)))
                if flaw and self._studio.wants_redo(flaw):
                    raise RedoLast
            except RedoLast:
                if kept and (undone := kept.pop()):
                    path = Path(undone.name)
                    path.rename(unused(self._folder / ".redone" / undone.label, path.stem, path.suffix))
        return [take for take in kept if take]

    def _calibrate(self) -> str:
        try:
            self._studio.say(self._studio.calibrate())
        except InputError as refusal:
            return str(refusal)
        return ""

    def _saved(self, take: Take, session: str) -> Take:
        folder = made(self._folder / session / take.label)
        path = next(path for n in count(1) if not (path := folder / f"{n}.csv").exists())
        with replacing(path) as file:
            bare = take.rate_hz == MYO_RATE_HZ and take.samples.shape[1] == MYO_CHANNELS
            names = ",".join(f"emg{n + 1}" for n in range(take.samples.shape[1]))
            header = "" if bare else f"# sampling rate = {take.rate_hz:.10g} Hz\n{names}"
            np.savetxt(file, take.samples, "%.10g", ",", header=header, comments="")
        if not session.startswith("."):
            self._studio.saved(path)
        return Take(take.label, str(path), take.samples, take.rate_hz)

    def teach(
        self,
        earlier: Profile | None = None,
        method: Method | None = None,
        resume: bool = False,
        on_profile: Callable[[Profile], object] = lambda _: None,
    ) -> Outcome:
        """The whole course, which refits an earlier profile or adds to it. `on_profile` gets it before the check."""
        takes = self.collect(resume)
        self._studio.say("training")
        if not earlier:
            result = training.train(takes, method)
        else:
            result = (training.extend if self._course.adds else training.refit)(earlier, takes)
        on_profile(result.profile)
        review = feedback.review(result)
        warnings = tuple(line.replace(f"{self._folder}/", "") for line in review.warnings)
        outcome = Outcome(result.profile, (review.summary,), warnings, review.weak_clutch)
        return self._judged(outcome, self._check_takes(), takes)

    def _check_takes(self) -> list[Take]:
        """Here too, Redo last goes back by one take, but not into the takes that have been learnt."""
        takes: list[Take] = []
        while len(takes) < len(self._checks):
            try:
                takes.append(
                    self._saved(self._take(self._checks[len(takes)], len(self._steps) + len(takes)), ".checks")
                )
            except RedoLast:
                del takes[-1:]
        return takes

    def _judged(self, outcome: Outcome, checks: list[Take], learnt: list[Take]) -> Outcome:
        profile, findings, warnings = outcome.profile, list(outcome.findings), list(outcome.warnings)
        heard = {take.label: gestures_in(take, profile) for take in checks if take.label != SQUEEZE}
        misheard = {label: found for label, found in heard.items() if found != [label]}
        if heard:
            findings.append(f"live check: {len(heard) - len(misheard)} of {len(heard)} recognised")
        for label, found in misheard.items():
            fate = f"taken for {' and '.join(found)}" if found else "missed"
            warnings.append(f"in the live check, {label} was {fate}")
        for take in (take for take in checks if take.label == SQUEEZE):
            if clutch_holds(take, profile):
                findings.append("live check: the clutch held in a position that it was not shown")
            elif flaw := flaw_of(take, learnt):
                warnings.append(f"in the live check, the clutch did not hold: {flaw}")
            else:
                profile = training.extend(profile, [take]).profile
                warnings.append(
                    "in the live check, the clutch did not hold with the forearm out to the side. "
                    "It has now learnt that squeeze too; try it there before you rely on it"
                )
        return replace(outcome, profile=profile, findings=tuple(findings), warnings=tuple(warnings))
