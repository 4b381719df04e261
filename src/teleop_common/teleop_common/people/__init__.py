"""The people of a data folder. Each has a folder under `people`, with their history and their takes.

A profile that lies loose under `profiles` counts as a person of its name. It is copied into a folder of their own
when they are first asked for, and the file itself stays where it is.
"""

import re
import shutil
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from teleop_common.errors import InputError, no_such
from teleop_common.files import open_text, replacing
from teleop_common.folders import DataSettings, made
from teleop_common.people.person import Person
from teleop_common.people.records import read_record, write_record
from teleop_common.shelf import Shelf, folded

PERSON_FILE, PERSON_FORMAT = "person.json", "myoteleop-person"
# Everyday activity engages the clutch now and then, so an arm that is left armed may be moved by chance.
NEW_SETTINGS = {"idle_disarm_s": 120.0}
_CORRECTED = re.compile(r"(?<=.)-corrected(-\d+)?$")


class People:
    def __init__(self, data: DataSettings) -> None:
        self._shelf = Shelf(data.folder("people"), "person")
        self._profiles = Shelf(data.folder("profiles"), "profile", ".profile")

    def names(self) -> list[str]:
        return sorted([*self._shelf.names(), *self._loose()], key=folded)

    def removed(self) -> list[str]:
        return self._shelf.removed.names()

    def has(self, name: str) -> bool:
        return folded(name) in map(folded, self.names())

    def named(self, name: str) -> Person:
        if folder := self._shelf.find(name):
            return Person(folder)
        for owner, stems in self._loose().items():
            if folded(owner) == folded(name):
                return self._adopt(owner, stems)
        raise no_such("person", name[:60], self.names())

    def add(self, name: str) -> Person:
        if self.has(name):
            raise InputError(f"there is a person called {name.strip()!r} already; choose them, or another name")
        person = Person(made(self._shelf.free_path(name)))
        _describe(person.folder, [self._free_label(person.name)], [])
        person.add("joined", settings=NEW_SETTINGS)
        return person

    def rename(self, name: str, new_name: str) -> Person:
        person, was_last = self.named(name), folded(self.last) == folded(name)
        if self.has(new_name):
            self.named(new_name)  # A loose profile's person gets a folder, which the shelf then protects.
        about = _about(person.folder)
        self._shelf.rename(person.name, new_name)
        person = self.named(new_name)
        label = person.name if person.name in about["results_as"] else self._free_label(person.name)
        _describe(person.folder, list(dict.fromkeys([label, *about["results_as"]])), about["adopted"])
        if was_last:
            self.remember(person.name)
        return person

    def remove(self, name: str) -> None:
        self._shelf.remove(self.named(name).name)

    def restore(self, name: str) -> Person:
        return self.named(self._shelf.restore(name))

    def results_as(self, person: Person) -> list[str]:
        """Their names in the tables of results, the present one first. No two people share one."""
        return _about(person.folder)["results_as"] or [person.name]

    @property
    def last(self) -> str:
        """Who was last chosen in the console; empty if nobody was, or they are gone."""
        with suppress(InputError), open_text(self._shelf.folder / ".last") as file:
            return name if self._shelf.find(name := file.read(1000).strip()) else ""
        return ""

    def remember(self, name: str) -> None:
        with replacing(made(self._shelf.folder) / ".last") as file:
            file.write(name.encode())

    def _claimed(self, key: str) -> set[str]:
        """By anybody, the removed included. One person's damaged file must not lock the others out."""
        claimed: set[str] = set()
        for shelf in (self._shelf, self._shelf.removed):
            for name in shelf.names():
                with suppress(InputError):
                    claimed.update(_about(shelf.folder / name)[key])
        return claimed

    def _free_label(self, name: str) -> str:
        claimed = self._claimed("results_as")
        return next(label for n in count(1) if (label := name + f" ({n})" * (n > 1)) not in claimed)

    def _loose(self) -> dict[str, list[str]]:
        """The profiles that no person has yet, by their owner's name. A corrected one goes with its original."""
        owners: dict[str, list[str]] = {}
        adopted = self._claimed("adopted")
        for stem in (stem for stem in self._profiles.names() if stem not in adopted):
            owner = next((name for name in (_CORRECTED.sub("", stem), stem) if not self._shelf.find(name)), None)
            owners.setdefault(owner or f"{stem} (from profiles)", []).append(stem)
        return owners

    def _adopt(self, owner: str, stems: list[str]) -> Person:
        person = Person(made(self._shelf.folder / owner))
        try:
            for path in map(self._profiles.path, stems):
                when = datetime.fromtimestamp(path.stat().st_mtime)
                person.add(f"took over profiles/{path.name}", partial(shutil.copyfile, path), when=when)
        except OSError as error:
            if not person.numbers():
                shutil.rmtree(person.folder, ignore_errors=True)
            raise InputError(f"cannot copy {error.filename}: {error.strerror}") from None
        _describe(person.folder, stems, stems)
        return person


def _describe(folder: Path, results_as: list[str], adopted: list[str]) -> None:
    write_record(folder / PERSON_FILE, PERSON_FORMAT, {"results_as": results_as, "adopted": adopted})


def _about(folder: Path) -> dict[str, list[str]]:
    if not (folder / PERSON_FILE).exists():
        return {"results_as": [], "adopted": []}
    return read_record(folder / PERSON_FILE, PERSON_FORMAT, {"results_as": list, "adopted": list})
