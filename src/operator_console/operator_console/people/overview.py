"""What the page shows of the people and the routines in the data folder."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from command_mapper.routines.file import SUFFIX
from command_mapper.settings import PERSONAL, MapperSettings
from gesture_recognizer.profile.file import load_profile
from operator_console.people.additions import needs_everyday
from operator_console.training.plan import unfinished_plan
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.people import People
from teleop_common.people.person import Person
from teleop_common.shelf import Shelf

MAX_LISTED, ENTRIES_SHOWN = 200, 20


def routines_of(data: DataSettings) -> Shelf:
    return Shelf(data.folder("routines"), "routine", SUFFIX)


@lru_cache(maxsize=1)
def _everyday(profile_path: Path) -> dict[str, Any]:
    """A profile in a history never changes."""
    profile = load_profile(profile_path)
    return {"seconds": round(profile.everyday_s), "needed": needs_everyday(profile)}


class Overview:
    def __init__(self, data: DataSettings) -> None:
        self._people, self._routines = People(data), routines_of(data)

    def describe(self, person: Person | None, launched: MapperSettings) -> dict[str, Any]:
        """What cannot be read is named under `problem`, and the rest is still shown."""
        shown: dict[str, Any] = {"names": [], "removed": [], "routines": [], "removed_routines": [], "person": None}
        shown["settings"] = {name: getattr(launched, name) for name in PERSONAL}
        try:
            shown |= {"names": self._people.names()[:MAX_LISTED], "removed": self._people.removed()[:MAX_LISTED]}
            shown["routines"] = self._routines.names()[:MAX_LISTED]
            shown["removed_routines"] = self._routines.removed.names()[:MAX_LISTED]
            if person:
                own = launched.with_personal(person.current.settings)
                shown |= {"person": self._of(person), "settings": {name: getattr(own, name) for name in PERSONAL}}
        except (InputError, OSError) as error:
            shown["problem"] = str(error)
        return shown

    def _of(self, person: Person) -> dict[str, Any]:
        current, profile, unfinished = person.current, person.profile, unfinished_plan(person)
        history = map(person.entry, reversed(person.numbers()[-ENTRIES_SHOWN:]))
        return {
            "name": person.name,
            "results_as": self._people.results_as(person),
            "history": [{"number": entry.number, "date": entry.date, "what": entry.what} for entry in history],
            "can_undo": bool(current.before),
            "profile": str(profile or ""),
            "trained": profile is not None,
            "fitted": "tilts" in current.settings,
            "clutch_posture": current.clutch_posture,
            "everyday": profile and _everyday(profile),
            "unfinished_takes": unfinished.takes_made if unfinished else 0,
        }
