"""The page's commands that manage people and routines. Each gives the work to be done on a worker thread."""

from collections.abc import Callable
from functools import partial
from typing import Any

from operator_console.fields import text_of
from operator_console.people.overview import routines_of
from operator_console.people.roster import Roster
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings

# Those that change who is driving or how; and the rest.
OF_PEOPLE = ("choose", "add_person", "rename_person", "remove_person", "restore_person", "undo", "go_back", "set")
OF_ROUTINES = ("rename_routine", "remove_routine", "restore_routine")


class PeopleDesk:
    def __init__(self, data: DataSettings, roster: Roster) -> None:
        self._roster, self._routines = roster, routines_of(data)

    def work_for(self, action: str, message: dict[str, Any]) -> Callable[[], str]:
        roster, name = self._roster, text_of(message, "name")
        if action in OF_ROUTINES:
            return partial(self._change_routine, action, name, text_of(message, "to"))
        if action == "set":
            if not (isinstance(settings := message.get("settings"), dict) and settings):
                raise InputError("settings must have names and values")
            return partial(roster.change, settings)
        if action == "go_back":
            if type(number := message.get("number")) is not int:
                raise InputError("number must be that of an entry in the history")
            return partial(roster.go_back, number)
        work: dict[str, Callable[[], str]] = {
            "choose": partial(roster.choose, name),
            "add_person": partial(roster.add, name, message.get("with_profile") is True),
            "rename_person": partial(roster.rename, name),
            "remove_person": roster.remove,
            "restore_person": partial(roster.restore, name),
            "undo": partial(roster.go_back, None),
        }
        return work[action]

    def _change_routine(self, action: str, name: str, new_name: str) -> str:
        if action == "rename_routine":
            self._routines.rename(name, new_name)
            reply = f"{name} is now called {new_name.strip()}"
        elif action == "remove_routine":
            self._routines.remove(name)
            reply = f"{name} is removed, and can be restored here"
        else:
            reply = f"{self._routines.restore(name)} is restored"
        self._roster.refresh()
        return reply
