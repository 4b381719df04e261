"""A study's file, and the order of its trials. docs/studies.md describes the format."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from command_mapper.settings import OF_CONDITION, MapperSettings
from teleop_common.documents import mapping, read_document
from teleop_common.errors import InputError
from teleop_common.folders import file_name
from teleop_common.parameters import Parameter
from teleop_common.shelf import folded

VERSION = 1
# The copy in a study's folder.
STUDY_FILE = "study.yaml"
MAX_TRIALS, MAX_TASK_CHARACTERS = 100_000, 500
_SOURCE = Parameter("armband", "", choices=("armband", "jog"))
_OPTIONS = {
    "repetitions": Parameter(1, "", within=(1, 1000)),
    "order": Parameter("balanced", "", choices=("balanced", "fixed", "random")),
    "seed": Parameter(0, "", within=(0, 2**31 - 1)),
    "time_limit_s": Parameter(0.0, "", "s", (0.0, 86400.0)),
}


@dataclass(frozen=True)
class Condition:
    source: str
    # Parameters of the mapper. `scheme` and `assist` are always among them.
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Slot:
    """One trial of the plan. It may take several attempts."""

    participant: str
    condition: str
    scene: str
    repetition: int


@dataclass(frozen=True)
class Study:
    participants: tuple[str, ...]
    conditions: Mapping[str, Condition]
    # Each name with the simulator's scene that it stands for: a shipped one, or a file. Empty if there are tasks.
    scenes: Mapping[str, str]
    # Each name with what to do, in words. A task's name serves as a trial's scene. Empty if there are scenes.
    tasks: Mapping[str, str]
    repetitions: int
    order: str
    seed: int
    # A trial fails when it has lasted this long; 0 for no limit.
    time_limit_s: float

    def conditions_of(self, participant: str) -> list[str]:
        """In the order that they meet them. Adding participants at the end changes nobody's order."""
        names, number = list(self.conditions), self.participants.index(participant)
        if self.order == "random":
            chance = random.Random(f"{self.seed} {number}")  # Python promises to keep only `random()` the same.
            return sorted(names, key=lambda _: chance.random())
        rows = balanced_square(len(names))
        return names if self.order == "fixed" else [names[n] for n in rows[number % len(rows)]]

    def slots(self) -> list[Slot]:
        """The whole plan, in order."""
        return [
            Slot(participant, condition, scene, repetition)
            for participant in self.participants
            for condition in self.conditions_of(participant)
            for scene in self.scenes or self.tasks
            for repetition in range(1, self.repetitions + 1)
        ]

    @property
    def imbalance(self) -> str:
        """A warning if there are too few or too many participants for each order to be used equally often."""
        orders = len(balanced_square(len(self.conditions)))
        if self.order != "balanced" or len(self.participants) % orders == 0:
            return ""
        return (
            f"the order is fully balanced only with a multiple of {orders} participants, not {len(self.participants)}"
        )


def balanced_square(size: int) -> list[list[int]]:
    """Williams's design (1949): each item has each place, and follows each other item, equally often.

    An odd size needs every row in reverse as well.
    """
    first = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(size)]
    rows = [[(item + shift) % size for item in first] for shift in range(size)]
    return rows + [row[::-1] for row in rows] if size % 2 and size > 1 else rows


def read_study(path: Path) -> Study:
    """From its file, or from its folder."""
    return read_document(path / STUDY_FILE if path.is_dir() else path, _study)


def _study(document: Any) -> Study:
    if (version := mapping(document, "the file").get("version")) is None:
        raise InputError(f"it has no version; begin it with `version: {VERSION}`")
    if version != str(VERSION):
        raise InputError(f"its version is {version}, and this release reads version {VERSION}")
    entries = mapping(document, "the file", ("version", "participants", "conditions", "scenes", "tasks", *_OPTIONS))
    participants = _names(entries.get("participants"), "participants")
    named = mapping(entries.get("conditions"), "conditions")
    conditions = {
        name: _condition(name, named[key]) for name, key in zip(_names([*named], "conditions"), named, strict=True)
    }
    if ("scenes" in entries) == ("tasks" in entries):
        raise InputError("it needs either scenes, for the simulator, or tasks in words, for a real arm")
    scenes = _scenes(entries["scenes"]) if "scenes" in entries else {}
    tasks = _tasks(entries["tasks"]) if "tasks" in entries else {}
    options = {
        key: _value(spec, key, entries[key]) if key in entries else spec.default for key, spec in _OPTIONS.items()
    }
    if (trials := len(participants) * len(conditions) * len(scenes or tasks) * options["repetitions"]) > MAX_TRIALS:
        raise InputError(f"it plans {trials} trials, and a study may have {MAX_TRIALS}")
    return Study(participants, conditions, scenes, tasks, **options)


def _value(spec: Parameter, what: str, text: Any) -> Any:
    if not isinstance(text, str):
        raise InputError(f"{what} takes one value, not a list or mapping")
    return spec.parsed(what, text)


def _words(value: Any, what: str) -> list[str]:
    if not (value and isinstance(value, list) and all(isinstance(word, str) for word in value)):
        raise InputError(f"{what} needs at least one name; a list is written as [first, second]")
    return [word.strip() for word in value]


def _names(value: Any, what: str) -> tuple[str, ...]:
    names: dict[str, str] = {}
    for word in _words(value, what):
        if folded(word) in names:
            raise InputError(f"{what}: {word!r} is there twice")
        try:
            names[folded(word)] = file_name(word)
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
    return tuple(names.values())


def _condition(name: str, document: Any) -> Condition:
    entries = mapping(document, f"the condition {name}", ("source", *OF_CONDITION))
    specs = {"source": _SOURCE} | {key: MapperSettings.spec(key) for key in OF_CONDITION}
    values = {key: specs[key].default for key in ("source", "scheme", "assist")}
    values |= {key: _value(specs[key], f"{name}'s {key}", text) for key, text in entries.items()}
    return Condition(values.pop("source"), values)


def _scenes(value: Any) -> dict[str, str]:
    words = _words(value, "scenes")
    return dict(zip(_names([Path(word).stem for word in words], "scenes"), words, strict=True))


def _tasks(value: Any) -> dict[str, str]:
    entries = mapping(value, "tasks")
    for name, words in entries.items():
        if not (isinstance(words, str) and 0 < len(words.strip()) <= MAX_TASK_CHARACTERS):
            raise InputError(f"tasks: {name} must say what to do, in at most {MAX_TASK_CHARACTERS} characters")
    return dict(zip(_names([*entries], "tasks"), (" ".join(words.split()) for words in entries.values()), strict=True))
