"""What a person is asked to do in training, in which order, and in which words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from teleop_common.cues import CLUTCHES, FIST, GESTURES, HOLD_S, POSTURES, RAISE, ROLLING, SWINGING, TILTING
from teleop_common.errors import InputError
from teleop_common.folders import file_name
from teleop_common.signals import EVERYDAY, POSTURE, REST, SQUEEZE, UNKNOWN, label_from

LEAD_S = 1.0
TAKE_S = 2.5
SQUEEZES = 3
# Two gestures are enough to refit by, and a third makes it surer.
REFIT_GESTURES = 3
MAX_DESCRIPTION = 120
# Everyday activity is taken in pieces, so that lost samples or a cancellation cost little.
WORK_TAKES, WORK_TAKE_S = 6, 30.0
WORKING = "go about your work"
# Shin's four, in which the gestures can be repeated.
POSITIONS = ("as you will drive", "straight out in front", "hanging at your side", "reaching up")
# The muscles' pattern changes with the limb's position, so the squeezes are taken where driving puts the forearm.
SQUEEZE_PLACES = ("level", "raised as far as is easy", "lowered as far as is easy")
# The live check tries a place that training has not seen.
UNSEEN_PLACE = "swung out to the side"
_STEERING = (ROLLING, SWINGING)
# For each cue that is neither a gesture nor a hold: its text, the label of its take, and its length if that is its own.
_CUES: dict[str, tuple[str, str, float | None]] = {
    REST: ("Relax the hand", REST, None),
    ROLLING: ("With the hand relaxed, roll the forearm well over each way", EVERYDAY, 4.0),
    SWINGING: ("With the hand relaxed, swing the forearm left, right, up and down", EVERYDAY, 4.0),
    RAISE: ("Point the forearm up", RAISE, 1.5),
    EVERYDAY: ("Do something everyday", EVERYDAY, None),
    WORKING: ("Go about your work: type, write, drink, walk about. Make no gesture", EVERYDAY, WORK_TAKE_S),
}
_HOLD_STILL, _HOLD_STEERING = "Hold it until told to let go", "Hold it, and steer a little, until told to let go"


@dataclass(frozen=True)
class Cue:
    # A gesture, a posture, or one of teleop_common.cues; and the label of the take.
    name: str
    label: str
    text: str
    seconds: float
    # Of the whole course.
    number: int
    total: int
    # When a hold is to end; None if it is no hold.
    let_go_s: float | None = None


@dataclass(frozen=True)
class Step:
    name: str
    # Which of POSITIONS; and for a squeeze, where the forearm is.
    position: int = 0
    place: str = ""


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
    # Cues that come last, in order.
    more: Sequence[str] = ()
    # How to make a gesture, in the user's own words.
    descriptions: Mapping[str, str] = field(default_factory=dict)
    # One of CLUTCHES.
    clutch: str = FIST
    # With the squeezes come as many takes of steering with a relaxed hand, up to this many.
    steerings: int = len(_STEERING)
    # Whether its takes join a profile's last wearing, in place of being a wearing of their own.
    adds: bool = False

    def __post_init__(self) -> None:
        if self.squeezes and self.clutch in self.gestures:
            raise InputError(f"{self.clutch} is the clutch, so it cannot be a gesture too; choose another gesture")

    @classmethod
    def to_refit(cls, gestures: Sequence[str], postures: Sequence[str] = (), clutch: str = FIST) -> Course:
        labels, more = [file_name(g) for g in gestures[:REFIT_GESTURES]], [file_name(label) for label in postures]
        return cls(labels, 1, 1, SQUEEZES, TAKE_S, more=more, clutch=clutch, steerings=1)

    @classmethod
    def to_add(cls, cues: Sequence[str], clutch: str = FIST) -> Course:
        """To a profile, with the band where it was."""
        more = [name for name in cues if name != POSTURE + clutch]
        return cls([], 0, 1, 0, TAKE_S, calibrates=False, checks=False, more=more, adds=True)

    def steps(self) -> list[Step]:
        """A third of the squeezes are held still, and come first."""
        names = [SQUEEZE if n < self.squeezes // 3 else TILTING for n in range(self.squeezes)]
        first = [Step(name, place=SQUEEZE_PLACES[n % len(SQUEEZE_PLACES)]) for n, name in enumerate(names)]
        first += map(Step, [*_STEERING[: min(self.squeezes, self.steerings)], *[RAISE] * self.calibrates])
        steps: list[Step] = []
        for position in range(self.positions):
            clutch = [Step(TILTING, position)] * min(1, self.squeezes) if position else first
            gestures = [Step(name, position) for name in list(self.gestures) * self.takes]
            steps += [*[Step(REST, position)] * self.rests, *clutch, *gestures]
        return steps + [Step(name, self.positions - 1) for name in self.more]

    def check_steps(self) -> list[Step]:
        """The live check of a new profile. After a refit, which is meant to be quick, only the clutch is tried."""
        gestures = [Step(name) for name in self.gestures if self.takes > 1]
        return (gestures + [Step(TILTING, place=UNSEEN_PLACE)] * bool(self.squeezes)) * self.checks

    def cue(self, step: Step, number: int, total: int) -> Cue:
        name = step.name
        if name in (SQUEEZE, TILTING):
            where = f"Have the forearm {step.place}. " * bool(step.place)
            text = f"{where}{CLUTCHES[self.clutch]}. {_HOLD_STILL if name == SQUEEZE else _HOLD_STEERING}"
            shown = name if self.clutch == FIST else POSTURE + self.clutch
            return Cue(shown, SQUEEZE, text, HOLD_S + 1, number, total, HOLD_S)
        if name.startswith(POSTURE):
            text = f"{POSTURES.get(name, f'Make {name.removeprefix(POSTURE)}')}. {_HOLD_STEERING}"
            return Cue(name, name, text, HOLD_S + 1, number, total, HOLD_S)
        how = self.descriptions.get(name) or GESTURES.get(name, f"Make {name}, then relax")
        text, label, seconds = _CUES.get(name, (how, name, None))
        return Cue(name, label, text, seconds or self.seconds, number, total)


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
