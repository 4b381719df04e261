"""One person's folder: a history of their profile and settings, whose newest entry is in force.

An entry is never changed or deleted, so going back adds one too. Each is a numbered folder that is written
aside and then moved into place. Two programs therefore cannot take the same number or overwrite each other.
"""

import secrets
import shutil
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from teleop_common.cues import CLUTCHES, FIST
from teleop_common.errors import InputError, no_such
from teleop_common.folders import made
from teleop_common.people.records import read_record, write_record

HISTORY, ENTRY_FILE, ENTRY_FORMAT = "history", "entry.json", "myoteleop-person-entry"
_KINDS = {"date": str, "what": str, "before": int, "profile": str, "clutch_posture": str, "settings": dict}


@dataclass(frozen=True)
class Entry:
    number: int = 0
    date: str = ""
    # What changed, in words for the person.
    what: str = ""
    # The number of the entry that undoing this one returns to; 0 if there is none.
    before: int = 0
    # From the person's folder; empty until they have trained.
    profile: str = ""
    # The posture that the profile's squeeze takes show.
    clutch_posture: str = FIST
    # Parameters of the mapper.
    settings: dict[str, Any] = field(default_factory=dict)


class Person:
    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name

    @classmethod
    def using(cls, profile: Path) -> "Person | None":
        """Whose current profile this is, if it is anybody's."""
        if profile.parent.parent.name != HISTORY or not profile.with_name(ENTRY_FILE).exists():
            return None
        return person if (person := cls(profile.parents[2])).profile == profile else None

    def numbers(self) -> list[int]:
        return sorted(int(path.name) for path in (self.folder / HISTORY).glob("*") if path.name.isdecimal())

    def _place(self, number: int) -> Path:
        return self.folder / HISTORY / f"{number:04d}"

    def entry(self, number: int) -> Entry:
        entry = Entry(number, **read_record(path := self._place(number) / ENTRY_FILE, ENTRY_FORMAT, _KINDS))
        if entry.clutch_posture not in CLUTCHES:
            raise InputError(f"{path}: {no_such('clutch posture', entry.clutch_posture, CLUTCHES)}")
        return entry

    @property
    def current(self) -> Entry:
        return self.entry(numbers[-1]) if (numbers := self.numbers()) else Entry()

    @property
    def profile(self) -> Path | None:
        return self.folder / path if (path := self.current.profile) else None

    def add(
        self,
        what: str,
        save: Callable[[Path], object] | None = None,
        settings: Mapping[str, Any] | None = None,
        clutch_posture: str = "",
        when: datetime | None = None,
    ) -> Entry:
        """`save` writes a new profile to the path that it is given. All that is not given stays as it is."""

        def following(number: int) -> Entry:
            last = self.current
            profile = f"{HISTORY}/{self._place(number).name}/{self.name}.profile" if save else last.profile
            kept = last.settings | dict(settings or {})
            return Entry(number, _date(when), what, last.number, profile, clutch_posture or last.clutch_posture, kept)

        return self._append(following, save)

    def go_back_to(self, number: int) -> Entry:
        if number not in self.numbers():
            raise InputError(f"the history of {self.name} has no entry {number}")
        earlier = self.entry(number)
        return self._append(lambda n: replace(earlier, number=n, date=_date(), what=f"went back to entry {number}"))

    def undo(self) -> Entry:
        if not (before := self.current.before):
            raise InputError(f"the history of {self.name} has nothing to undo")
        return self.go_back_to(before)

    def _append(self, entry_for: Callable[[int], Entry], save: Callable[[Path], object] | None = None) -> Entry:
        if not self.folder.is_dir():
            raise InputError(f"{self.name} has been renamed or removed meanwhile")
        aside = made(self.folder / HISTORY / f".{secrets.token_hex(8)}")
        try:
            if save:
                save(aside / f"{self.name}.profile")
            while True:
                entry = entry_for(max(self.numbers(), default=0) + 1)
                write_record(aside / ENTRY_FILE, ENTRY_FORMAT, {name: asdict(entry)[name] for name in _KINDS})
                if _moved(aside, self._place(entry.number)):
                    return entry
        finally:
            shutil.rmtree(aside, ignore_errors=True)


def _date(when: datetime | None = None) -> str:
    return (when or datetime.now()).astimezone().isoformat(timespec="seconds")


def _moved(folder: Path, target: Path) -> bool:
    """False if another program has just taken that place."""
    try:
        folder.rename(target)
    except OSError as error:
        if not target.exists():
            raise InputError(f"cannot write {target}: {error.strerror}") from None
        return False
    return True
