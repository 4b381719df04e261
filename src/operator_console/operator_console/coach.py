"""Guided training, from rest to a checked profile. The web console and `record` each provide a studio for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Protocol

import numpy as np

from emg_acquisition.synthetic import RAISE
from gesture_recognizer import feedback, training
from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile_file import save_profile
from gesture_recognizer.recognizer import events_in
from operator_console.take_checks import flaw_of
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import file_name, made, unused
from teleop_common.signals import EVERYDAY, MYO_RATE_HZ, REST, SQUEEZE, UNKNOWN, Array, Take, label_from

LEAD_S = 1.0
TAKE_S = 2.5
RAISE_S = 1.5
# Two gestures are enough to refit by, and three keep it under 20 seconds.
REFIT_GESTURES = 3
TRIES = 3
# Shin's four.
POSITIONS = ("as you will drive", "straight out in front", "hanging at your side", "reaching up")
_CUES = {
    REST: "Relax the hand",
    SQUEEZE: "Make a fist, hold it for a second and a half, and let go",
    RAISE: "Point the forearm up",
}


class RedoLast(Exception):
    """The person wants to make the last take again."""


@dataclass(frozen=True)
class Cue:
    label: str
    text: str
    seconds: float
    # Of the whole course.
    number: int
    total: int


class Studio(Protocol):
    """Where the person is. Each method waits for as long as it takes."""

    def record(self, cue: Cue) -> Array:
        """Show the cue for LEAD_S, buzz, and return the EMG of the next `cue.seconds`. May raise RedoLast."""

    def calibrate(self) -> str:
        """Settle which way round the band is, now that the forearm points up. May raise InputError."""

    def wants_redo(self, flaw: str) -> bool: ...

    def confirm(self, text: str) -> None: ...

    def say(self, text: str) -> None: ...

    def saved(self, path: Path) -> None: ...


@dataclass(frozen=True)
class Course:
    gestures: Sequence[str]
    # Takes of each gesture in each position; of rest in each position; and of the squeeze.
    takes: int
    rests: int
    squeezes: int
    seconds: float
    positions: int = 1
    calibrates: bool = True
    checks: bool = True

    @classmethod
    def to_refit(cls, gestures: Sequence[str]) -> Course:
        return cls([file_name(label) for label in gestures[:REFIT_GESTURES]], 1, 1, 0, TAKE_S, checks=False)

    def steps(self) -> list[tuple[int, str]]:
        steps = []
        for position in range(self.positions):
            once = [SQUEEZE] * self.squeezes + [RAISE] * self.calibrates if not position else []
            steps += [(position, label) for label in [*[REST] * self.rests, *once, *list(self.gestures) * self.takes]]
        return steps


def gestures_from(text: str) -> list[str]:
    """From names separated by commas."""
    labels = [label for label in dict.fromkeys(map(label_from, text.split(","))) if label not in ("", REST, SQUEEZE)]
    if UNKNOWN in labels:
        raise InputError(f"{UNKNOWN!r} marks rejections, so it cannot be a gesture's name")
    return [file_name(label) for label in labels]


class Coach:
    def __init__(self, studio: Studio, course: Course, folder: Path) -> None:
        self._studio, self._course, self._folder = studio, course, made(folder)
        self._steps = course.steps()
        self._total = len(self._steps) + course.checks * len(course.gestures)

    def _cue(self, label: str, number: int) -> Cue:
        text = _CUES.get(label, "Do something everyday" if label == EVERYDAY else f"Make {label}, then relax")
        return Cue(label, text, RAISE_S if label == RAISE else self._course.seconds, number + 1, self._total)

    def _take(self, label: str, number: int) -> Take:
        for _ in range(TRIES):
            samples = self._studio.record(cue := self._cue(label, number))
            if len(samples) >= 0.9 * cue.seconds * MYO_RATE_HZ:
                return Take(label, "", samples, MYO_RATE_HZ)
            self._studio.say("too many samples were lost; once more")
        raise InputError("the link keeps losing samples; run `myoteleop doctor`. The takes so far are saved")

    def collect(self) -> list[Take]:
        """Every take is on disk as soon as it is made. One that is made again moves to a hidden folder."""
        kept: list[Take | None] = []
        while len(kept) < len(self._steps):
            position, label = self._steps[len(kept)]
            try:
                if self._course.positions > 1 and (not kept or self._steps[len(kept) - 1][0] != position):
                    self._studio.confirm(f"Hold the arm {POSITIONS[position]}")
                take = self._take(label, len(kept))
                if label == RAISE:
                    kept.append(None)
                    flaw = self._calibrate()
                else:
                    flaw = flaw_of(take, [other for other in kept if other])
                    kept.append(self._saved(take, f"position{position + 1}" if self._course.positions > 1 else ""))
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
            np.savetxt(file, take.samples, fmt="%g", delimiter=",")
        if not session.startswith("."):
            self._studio.saved(path)
        return Take(take.label, str(path), take.samples, take.rate_hz)

    def teach(self, output: Path, earlier: Profile | None = None, method: Method | None = None) -> None:
        """The whole course. With an earlier profile, the takes refit that."""
        takes = self.collect()
        self._studio.say("training")
        result = training.refit(earlier, takes) if earlier else training.train(takes, method)
        save_profile(result.profile, output)
        review = feedback.review(result)
        for line in (*review.warnings, review.summary):
            self._studio.say(line.replace(f"{self._folder}/", ""))
        if self._course.checks:
            self._check(result.profile)

    def _check(self, profile: Profile) -> None:
        right, gestures = 0, self._course.gestures
        rest = next(other for other in reversed(profile.wearings[-1]) if other.label == REST).samples
        fist = [other.samples for other in profile.wearings[0] if other.label == SQUEEZE][:1]
        before = fist if profile.method.segmenter == "trigger" else []
        quiet = np.resize(rest, (round(LEAD_S * MYO_RATE_HZ), profile.channels))
        for number, label in enumerate(gestures, len(self._steps)):
            try:
                take = self._saved(self._take(label, number), ".checks")
            except RedoLast:
                continue
            samples = np.vstack([quiet, *before, take.samples, quiet, rest])
            found = [e.label for e in events_in(samples, profile) if e.label != UNKNOWN]
            right += found == [label]
            outcome = "recognised" if found == [label] else f"taken for {' and '.join(found)}" if found else "missed"
            self._studio.say(f"check: {label} was {outcome}")
        self._studio.say(f"live check: {right} of {len(gestures)} recognised")
