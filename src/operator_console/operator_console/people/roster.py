"""Who is driving. This keeps the graph's profile and settings those of that person."""

import json
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from command_mapper.settings import PERSONAL, MapperSettings
from gesture_recognizer.settings import NO_PROFILE
from operator_console.calls import USE_SETTINGS, Calls
from operator_console.people.additions import describe_change
from operator_console.people.overview import Overview
from operator_console.settings import ConsoleSettings
from operator_console.watcher import Watcher
from teleop_common.errors import InputError
from teleop_common.people import People
from teleop_common.people.person import Person

REFRESH_S = 1.0
_ASTRAY = "The robot is not using this person's current profile. Choose them again, under Person."


class Roster:
    """Its methods wait for files and services, so they are for worker threads. Only `state` may be read at once."""

    def __init__(self, settings: ConsoleSettings, watcher: Watcher, calls: Calls) -> None:
        self._people, self._watcher, self._calls = People(settings), watcher, calls
        self._person = self._people.named(settings.person) if settings.person else None
        self._overview, self._lock = Overview(settings), threading.RLock()
        self._launched: MapperSettings | None = None
        # Laid over the person's settings for the time being.
        self._passing: Mapping[str, Any] = {}
        self._condition: Mapping[str, Any] = {}
        self.state: dict[str, Any] = self._overview.describe(self._person, MapperSettings())
        self._astray, self._closed = False, threading.Event()
        threading.Thread(target=self._keep_fresh, daemon=True).start()

    def _keep_fresh(self) -> None:
        """Corrections and other programs add to people too, and other programs may load another profile."""
        differed = False
        while not self._closed.wait(REFRESH_S):
            with self._lock:
                differs = self._graph_differs()
                self._astray, differed = differs and differed, differs  # Word of a change takes a moment to come.
                self.refresh()

    def _graph_differs(self) -> bool:
        shown = self.state["person"]
        return bool(shown and self._watcher.newest("teleop_state") and shown["profile"] != self._watcher.drive.profile)

    def close(self) -> None:
        self._closed.set()

    def refresh(self) -> None:
        with self._lock:
            try:
                launched = MapperSettings() if self._closed.is_set() else self.launched()
            except InputError:  # The mapper is not there yet.
                launched = MapperSettings()
            astray = {"problem": _ASTRAY} if self._astray else {}
            self.state = astray | self._overview.describe(self._person, launched)

    def launched(self) -> MapperSettings:
        """The settings that a person may have, as they are for somebody who has none of their own."""
        self._launched = self._launched or MapperSettings.from_mapping(self._calls.parameters_of_mapper(PERSONAL))
        return self._launched

    def in_force(self) -> MapperSettings:
        return self.launched().with_personal(self._person.current.settings if self._person else {})

    def present(self) -> Person:
        if not self._person:
            raise InputError("first say who is driving, under Person")
        return self._person

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            finally:
                self.refresh()

    def _send_settings(self, person: Person | None) -> None:
        own = person.current.settings if person else {}
        self._calls.send(USE_SETTINGS, json.dumps({**own, **self._condition, **self._passing})).wait()

    def use_condition(self, condition: Mapping[str, Any]) -> None:
        """The mapper has a study's settings over anybody's own, until the next call. This disarms it."""
        with self._lock:
            self._condition = condition
            self._send_settings(self._person)

    @contextmanager
    def with_settings(self, passing: Mapping[str, Any]) -> Iterator[None]:
        """The mapper has these over the person's own, for as long as the block lasts. This disarms it."""
        self._passing = passing
        try:
            self._send_settings(self._person)
            yield
        finally:
            self._passing = {}
            self._send_settings(self._person)

    def load(self, person: Person | None) -> None:
        """If their profile or settings are refused, the graph keeps those of the person before."""
        with self._changing():
            before = self._watcher.drive.profile or NO_PROFILE
            self._send_settings(person)
            try:
                self._calls.load_profile(str((person and person.profile) or NO_PROFILE), before)
            except InputError:
                self._send_settings(self._person)
                raise
            self._person, self._astray = person, False
            self._people.remember(person.name if person else "")

    def choose(self, name: str) -> str:
        self.load(person := self._people.named(name))
        return f"{person.name} is driving"

    def add(self, name: str, with_loaded_profile: bool) -> str:
        with self._changing():
            loaded = Path(self._watcher.drive.profile)
            if with_loaded_profile and not loaded.is_file():
                raise InputError("no profile is loaded to start from")
            person = self._people.add(name)
            if with_loaded_profile:
                person.add(f"took over {loaded.name}", partial(shutil.copyfile, loaded))
            return self.choose(person.name)

    def rename(self, new_name: str) -> str:
        with self._changing():
            self._person = self._people.rename(self.present().name, new_name)
            self.load(self._person)
            return f"renamed to {self.present().name}"

    def remove(self) -> str:
        with self._changing():
            name = self.present().name
            self.load(None)
            self._people.remove(name)
        return f"{name} is removed, and can be restored under Person"

    def restore(self, name: str) -> str:
        with self._changing():
            return f"{self._people.restore(name).name} is restored"

    def go_back(self, number: int | None) -> str:
        """To that entry of their history, or with None, to before the last change."""
        with self._changing():
            person = self.present()
            entry = person.undo() if number is None else person.go_back_to(number)
            self.load(person)
        return entry.what

    def change(self, settings: Mapping[str, Any], what: str = "") -> str:
        with self._changing():
            person = self.present()
            checked = self.launched().with_personal({**person.current.settings, **settings})
            values = {name: getattr(checked, name) for name in settings}
            person.add(what or describe_change(values), settings=values)
            self._send_settings(person)
        return f"saved for {person.name}"

    def note_scheme(self, scheme: str) -> None:
        """Which the mapper has taken already."""
        with self._changing():
            if self._person and self.in_force().scheme != scheme:
                self._person.add(describe_change({"scheme": scheme}), settings={"scheme": scheme})
