"""What a person has asked to train. It is kept beside its takes until it is finished, so that they can go on later."""

import secrets
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from gesture_recognizer.method import method_names
from gesture_recognizer.profile import Profile
from operator_console.training.course import (
    ADDITIONS,
    POSITIONS,
    SQUEEZES,
    TAKE_S,
    Course,
    descriptions_from,
    gestures_from,
)
from teleop_common.cues import CLUTCHES, FIST
from teleop_common.errors import InputError
from teleop_common.folders import made
from teleop_common.parameters import Settings, parameter
from teleop_common.people.person import Person
from teleop_common.people.records import read_record, write_record

_FILE, _FORMAT = ".unfinished.json", "myoteleop-unfinished-training"


@dataclass(frozen=True)
class Request(Settings):
    kind: str = parameter(
        "new", "A new profile, or what to do to the present one", choices=("new", "refit", *ADDITIONS)
    )
    gestures: str = parameter("snap, flexion, finger_gun", "Separated by commas; empty for only a clutch")
    takes: int = parameter(4, "Of each gesture in each position", within=(3, 20))
    positions: int = parameter(1, "Limb positions", within=(1, len(POSITIONS)))
    method: str = parameter("default", "The method", choices=tuple(method_names()))
    clutch_posture: str = parameter(FIST, "What is held as the clutch", choices=tuple(CLUTCHES))
    squeezes: bool = parameter(True, "Whether the muscles are the clutch")


@dataclass(frozen=True)
class Plan:
    request: Request
    descriptions: Mapping[str, str]
    folder: Path

    def course(self, earlier: Profile | None) -> Course:
        request, clutch = self.request, self.request.clutch_posture
        if request.kind == "new":
            gestures, squeezes = gestures_from(request.gestures), SQUEEZES * request.squeezes
            course = Course(gestures, request.takes, 1, squeezes, TAKE_S, request.positions, clutch=clutch)
        elif not earlier:
            raise InputError("there is no profile to refit or add to; train one first")
        elif request.kind == "refit":
            course = Course.to_refit(earlier.gestures, [posture.label for posture in earlier.postures], clutch)
            course = replace(course, squeezes=SQUEEZES * request.squeezes)
        else:
            course = Course.to_add(ADDITIONS[request.kind], clutch)
        if not (course.gestures or course.squeezes or course.more):
            raise InputError("with a switch as the clutch and no gestures, there is nothing to train; go and drive")
        return replace(course, descriptions=self.descriptions)

    def note_begun(self) -> None:
        fields = {"request": asdict(self.request), "descriptions": dict(self.descriptions)}
        write_record(made(self.folder) / _FILE, _FORMAT, fields)

    def note_finished(self) -> None:
        (self.folder / _FILE).unlink(missing_ok=True)

    @property
    def takes_made(self) -> int:
        return sum(not take.relative_to(self.folder).parts[0].startswith(".") for take in self.folder.rglob("*.csv"))


def new_takes_folder(person: Person) -> Path:
    """Its name sorts by time, and two trainings that begin at once still get one each."""
    return person.folder / "takes" / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def unfinished_plan(person: Person) -> Plan | None:
    """Only their latest training can be taken up again."""
    folder = max((person.folder / "takes").glob("[0-9]*"), default=None)
    if not (folder and (folder / _FILE).exists()):
        return None
    record = read_record(folder / _FILE, _FORMAT, {"request": dict, "descriptions": dict})
    plan = Plan(Request.from_mapping(record["request"]), descriptions_from(record["descriptions"]), folder)
    return plan if plan.takes_made else None
