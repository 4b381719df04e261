"""Guided training, from rest to a checked profile. The web console and `record` each provide a studio for it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Protocol

import numpy as np

from emg_acquisition.conditioning import Conditioning
from gesture_recognizer import training
from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.recognizer import events_in
from gesture_recognizer.training import feedback
from operator_console.take_checks import flaw_of
from teleop_common.cues import GESTURES, HOLD_S, POSTURES, RAISE, ROLLING, SWINGING, TILTING
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import file_name, made, unused
from teleop_common.signals import (
    EVERYDAY,
    MYO_CHANNELS,
    MYO_RATE_HZ,
    POSTURE,
    REST,
    SQUEEZE,
    UNKNOWN,
    Array,
    Take,
    label_from,
)

LEAD_S = 1.0
TAKE_S = 2.5
SQUEEZES = 3
# Two gestures are enough to refit by, and three keep it under 30 seconds.
REFIT_GESTURES = 3
TRIES = 3
MAX_DESCRIPTION = 120
# Everyday activity is taken in pieces, so that lost samples or a cancellation cost little.
WORK_TAKES, WORK_TAKE_S = 6, 30.0
WORKING = "go about your work"
# Shin's four.
POSITIONS = ("as you will drive", "straight out in front", "hanging at your side", "reaching up")
_STEERING = (ROLLING, SWINGING)
# For each cue that is no gesture: its text, the label of its take, and its length if that is its own.
_CUES: dict[str, tuple[str, str, float | None]] = {
    REST: ("Relax the hand", REST, None),
    SQUEEZE: ("Make a firm fist, and hold it until told to let go", SQUEEZE, HOLD_S + 1),
    TILTING: ("Make a firm fist, and roll and swing the forearm with it until told to let go", SQUEEZE, HOLD_S + 1),
    ROLLING: ("With the hand relaxed, roll the forearm well over each way", EVERYDAY, 4.0),
    SWINGING: ("With the hand relaxed, swing the forearm left, right, up and down", EVERYDAY, 4.0),
    RAISE: ("Point the forearm up", RAISE, 1.5),
    EVERYDAY: ("Do something everyday", EVERYDAY, None),
    WORKING: ("Go about your work: type, write, drink, walk about. Make no gesture", EVERYDAY, WORK_TAKE_S),
}
_HOLDING = "{}. Hold it firmly, and roll and swing the forearm, until told to let go"


class RedoLast(Exception):
    """The person wants to make the last take again."""


@dataclass(frozen=True)
class Cue:
    # A label, or one of teleop_common.cues; and the label of the take.
    name: str
    label: str
    text: str
    seconds: float
    # Of the whole course.
    number: int
    total: int

    @property
    def let_go_s(self) -> float | None:
        """When a squeeze or another held posture is to end."""
        return HOLD_S if self.label == SQUEEZE or self.label.startswith(POSTURE) else None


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
class Course:
    gestures: Sequence[str]
    # Takes of each gesture in each position; of rest in each position; and of the squeeze.
    # With the squeezes come as many takes of steering with a relaxed hand, up to two.
    takes: int
    rests: int
    squeezes: int
    seconds: float
    positions: int = 1
    calibrates: bool = True
    checks: bool = True
    # Cues that come last, in order.
    more: Sequence[str] = ()
    # How to make a gesture, in the user's own words.
    descriptions: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def to_refit(cls, gestures: Sequence[str], postures: Sequence[str] = ()) -> Course:
        labels = [file_name(label) for label in gestures[:REFIT_GESTURES]]
        return cls(labels, 1, 1, 1, TAKE_S, checks=False, more=[file_name(label) for label in postures])

    @classmethod
    def to_add(cls, cues: Sequence[str]) -> Course:
        """To a profile, with the band where it was."""
        return cls([], 0, 1, 0, TAKE_S, calibrates=False, checks=False, more=cues)

    def steps(self) -> list[tuple[int, str]]:
        """Each one's position and cue. A third of the squeezes are held still, and come first."""
        steps, still = [], self.squeezes // 3
        first = [SQUEEZE] * still + [TILTING] * (self.squeezes - still) + list(_STEERING[: self.squeezes])
        for position in range(self.positions):
            clutch = [TILTING] * min(1, self.squeezes) if position else first + [RAISE] * self.calibrates
            steps += [(position, name) for name in [*[REST] * self.rests, *clutch, *list(self.gestures) * self.takes]]
        return steps + [(self.positions - 1, name) for name in self.more]


ADDITIONS = {"postures": list(POSTURES) * SQUEEZES, "everyday": [WORKING] * WORK_TAKES}


def gestures_from(text: str) -> list[str]:
    """From names separated by commas."""
    labels = [label for label in dict.fromkeys(map(label_from, text.split(","))) if label not in ("", REST, SQUEEZE)]
    if UNKNOWN in labels:
        raise InputError(f"{UNKNOWN!r} marks rejections, so it cannot be a gesture's name")
    return [file_name(label) for label in labels]


def descriptions_from(given: object) -> dict[str, str]:
    """From a mapping of gestures' names to sentences."""
    if not isinstance(given, Mapping) or not all(isinstance(text, str) for text in (*given, *given.values())):
        raise InputError("each description must be a gesture's name and a sentence")
    for text in given.values():
        if len(text) > MAX_DESCRIPTION or not text.isprintable():
            raise InputError(f"a description must be one line of at most {MAX_DESCRIPTION} characters")
    return {label_from(name): text.strip() for name, text in given.items()}


class Coach:
    def __init__(self, studio: Studio, course: Course, folder: Path) -> None:
        self._studio, self._course, self._folder = studio, course, made(folder)
        self._steps = course.steps()
        self._total = len(self._steps) + course.checks * len(course.gestures)

    def _cue(self, name: str, number: int) -> Cue:
        if name.startswith(POSTURE):
            text = _HOLDING.format(POSTURES.get(name, f"Make {name.removeprefix(POSTURE)}"))
            return Cue(name, name, text, HOLD_S + 1, number + 1, self._total)
        how = self._course.descriptions.get(name) or GESTURES.get(name, f"Make {name}, then relax")
        text, label, seconds = _CUES.get(name, (how, name, None))
        return Cue(name, label, text, seconds or self._course.seconds, number + 1, self._total)

    def _take(self, name: str, number: int) -> Take:
        for _ in range(TRIES):
            samples = self._studio.record(cue := self._cue(name, number))
            if len(samples) > 0.9 * cue.seconds * self._studio.rate_hz:
                return Take(cue.label, "", samples, self._studio.rate_hz)
            self._studio.say("too many samples were lost; once more")
        raise InputError("the link keeps losing samples; run `myoteleop doctor`. The takes so far are saved")

    def collect(self) -> list[Take]:
        """Every take is on disk as soon as it is made. One that is made again moves to a hidden folder."""
        kept: list[Take | None] = []
        while len(kept) < len(self._steps):
            position, name = self._steps[len(kept)]
            try:
                if self._course.positions > 1 and (not kept or self._steps[len(kept) - 1][0] != position):
                    self._studio.confirm(f"Hold the arm {POSITIONS[position]}")
                take = self._take(name, len(kept))
                if name == RAISE:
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
            bare = take.rate_hz == MYO_RATE_HZ and take.samples.shape[1] == MYO_CHANNELS
            names = ",".join(f"emg{n + 1}" for n in range(take.samples.shape[1]))
            header = "" if bare else f"# sampling rate = {take.rate_hz:.10g} Hz\n{names}"
            np.savetxt(file, take.samples, "%.10g", ",", header=header, comments="")
        if not session.startswith("."):
            self._studio.saved(path)
        return Take(take.label, str(path), take.samples, take.rate_hz)

    def teach(self, output: Path, earlier: Profile | None = None, method: Method | None = None) -> None:
        """The whole course. With an earlier profile, the takes refit that, or if there is no gesture, add to it."""
        takes = self.collect()
        self._studio.say("training")
        if not earlier:
            result = training.train(takes, method)
        else:
            result = (training.refit if self._course.gestures else training.extend)(earlier, takes)
        save_profile(result.profile, output)
        review = feedback.review(result)
        for line in (*review.warnings, review.summary):
            self._studio.say(line.replace(f"{self._folder}/", ""))
        if self._course.checks:
            self._check(result.profile)
            self._studio.say("for fewer false commands, now teach it three minutes of your everyday work")

    def _check(self, profile: Profile) -> None:
        right, gestures = 0, self._course.gestures
        clean, plain = profile.conditioning.of_take, replace(profile, conditioning=Conditioning())
        rest = clean(next(other for other in reversed(profile.wearings[-1]) if other.label == REST)).samples
        fist = [clean(other).samples for other in profile.wearings[0] if other.label == SQUEEZE][:1]
        before = fist if profile.method.segmenter == "trigger" else []
        quiet = np.resize(rest, (round(LEAD_S * profile.rate_hz), profile.channels))
        for number, label in enumerate(gestures, len(self._steps)):
            try:
                take = self._saved(self._take(label, number), ".checks")
            except RedoLast:
                continue
            samples = np.vstack([quiet, *before, clean(take).samples, quiet, rest])
            found = [e.label for e in events_in(samples, plain) if e.label != UNKNOWN]
            right += found == [label]
            outcome = "recognised" if found == [label] else f"taken for {' and '.join(found)}" if found else "missed"
            self._studio.say(f"check: {label} was {outcome}")
        self._studio.say(f"live check: {right} of {len(gestures)} recognised")
