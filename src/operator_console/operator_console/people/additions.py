"""Adding to a person: a new profile, so that they can use all of it, and the words for a change of settings."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import save_profile
from teleop_common.people.person import Person

# The mapper's parameter for each job of a gesture, and the page's word for it.
JOBS = {"wrist_gesture": "Turn", "finger_gesture": "Grip", "speed_gesture": "half speed"}
_WORDS = {
    **{name: f"the gesture for {job}" for name, job in JOBS.items()},
    "seat_deg": "the seat's angle",
    "idle_disarm_s": "the seconds until disarming",
    "menu": "the hands-free menu",
    "clutch": "the clutch",
    "switch_button": "the switch's button",
    "scheme": "the scheme",
    "tilts": "the tilts",
}
# How the history words each kind of training.
HISTORY_WORDS = {
    "new": "trained a new profile",
    "refit": "refitted the profile",
    "postures": "added postures",
    "everyday": "added everyday activity",
}
# Training itself brings a few seconds of everyday activity, which are not enough to count.
ENOUGH_EVERYDAY_S = 120.0


def describe_change(settings: Mapping[str, Any]) -> str:
    def value_of(value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        return f"{value:g}" if isinstance(value, float) else value or "none"

    return "set " + ", ".join(f"{_WORDS.get(name, name)} to {value_of(value)}" for name, value in settings.items())


def needs_everyday(profile: Profile) -> bool:
    """A clutch needs it as gestures do, and all the more in a profile that has no gestures to tell it from."""
    return profile.everyday_s < ENOUGH_EVERYDAY_S


def jobs_for(gestures: tuple[str, ...], bindings: dict[str, str]) -> dict[str, str]:
    """The changes that give spare gestures to the jobs whose gesture is not trained. A job set to none stays so."""
    spare = [label for label in gestures if label not in bindings.values()]
    return dict(zip((job for job in JOBS if bindings[job] not in ("", *gestures)), spare, strict=False))


def add_profile(
    person: Person, what: str, profile: Profile, clutch_posture: str, launched: MapperSettings
) -> list[str]:
    """Returns a sentence for each setting that it changes. `launched` has the settings of those who have none."""
    in_force = launched.with_personal(person.current.settings)
    changes: dict[str, Any] = jobs_for(profile.gestures, in_force.bindings)
    notes = [f"{label} now switches {JOBS[job]} on and off" for job, label in changes.items()]
    if not (profile.gestures or profile.postures or "menu" in person.current.settings):
        changes["menu"] = True
        notes.append("you have no gestures, so the hands-free menu is now on, to change mode with")
    person.add(what, partial(save_profile, profile), changes, clutch_posture)
    return notes
