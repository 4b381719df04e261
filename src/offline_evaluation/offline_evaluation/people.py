"""Whose takes are whose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

from emg_acquisition.files.reader import is_bag
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.files.takes import recordings_in, takes_by_person
from teleop_common.errors import InputError, no_such
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, Take

NOT_GESTURES = (REST, SQUEEZE, EVERYDAY)


@dataclass(frozen=True, eq=False)
class Person:
    name: str
    takes: Sequence[Take]

    @property
    def gestures(self) -> set[str]:
        return {take.label for take in self.takes} - set(NOT_GESTURES)

    @property
    def sessions(self) -> list[str]:
        return list(dict.fromkeys(take.session for take in self.takes if take.label not in NOT_GESTURES))

    def session(self, name: str) -> list[Take]:
        """Rest and squeezes that belong to no session belong to each."""
        return [
            t
            for t in self.takes
            if t.label != EVERYDAY and (t.session == name or (not t.session and t.label in NOT_GESTURES))
        ]

    def without(self, gestures: set[str]) -> Person:
        return replace(self, takes=[take for take in self.takes if take.label not in gestures])


def _files_of_people(path: Path) -> list[Path]:
    """Data sets come as a folder with a MATLAB file or an archive for each person."""
    if not path.is_dir() or is_bag(path):
        return [path]
    return [*(file for file in recordings_in(path) if file.suffix.lower() == ".mat"), *sorted(path.glob("*.npz"))] or [
        path
    ]


def read_people(
    paths: Sequence[Path], options: ReadOptions, gestures: Sequence[str] = (), sessions: Sequence[str] = ()
) -> list[Person]:
    """Each input is a person, unless no two share a gesture: then they are parts of one recording."""
    people = [
        Person(f"{file}:{who}" if who else str(file), takes)
        for path in paths
        for file in ([path] if options.names else _files_of_people(path))
        for who, takes in takes_by_person(file, options).items()
    ]
    if len(people) > 1 and not any(a.gestures & b.gestures for a, b in combinations(people, 2)):
        people = [Person(people[0].name, [take for person in people for take in person.takes])]
    every_gesture = set().union(*(person.gestures for person in people))
    every_session = {session for person in people for session in person.sessions}
    for kind, wanted, known in (("gesture", gestures, every_gesture), ("session", sessions, every_session)):
        for name in wanted:
            if name not in known:
                raise no_such(kind, name, sorted(known), list_all=True)
    if gestures:
        people = [person.without(every_gesture - set(gestures)) for person in people]
    if sessions:
        people = [replace(p, takes=[t for t in p.takes if t.session in ("", *sessions)]) for p in people]
    require_gestures(people)
    return people


def require_gestures(people: Sequence[Person]) -> None:
    for person in people:
        if not person.gestures:
            raise InputError(f"{person.name} has no takes of any gesture")
