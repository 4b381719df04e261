"""The flags that say whose profile a verb reads, and where a new one goes."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import save_profile
from operator_console.people.additions import add_profile
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings, file_name
from teleop_common.people import People
from teleop_common.people.person import Person


def add_person_flags(parser: ArgumentParser, meaning: str = "") -> None:
    if meaning:
        parser.add_argument("--person", default="", metavar="NAME", help=meaning)
    parser.add_argument("--data-dir", default="", help=DataSettings.spec("data_dir").help)


def people_of(arguments: Namespace) -> People:
    return People(DataSettings(arguments.data_dir) if arguments.data_dir else DataSettings())


def person_of(arguments: Namespace) -> Person:
    """The one that --person names, who is added if they are new."""
    people, name = people_of(arguments), arguments.person
    return people.named(name) if people.has(name) else people.add(name)


def profile_of_person(arguments: Namespace) -> Path:
    person = people_of(arguments).named(arguments.person)
    if not person.profile:
        raise InputError(f"{person.name} has no profile yet; train one in the console, or with `record --person`")
    return person.profile


def chosen_profile(arguments: Namespace) -> Path:
    if bool(arguments.profile) == bool(arguments.person):
        raise InputError("give either --profile or --person")
    return Path(arguments.profile or profile_of_person(arguments))


def check_destination(arguments: Namespace) -> None:
    """Before any long work."""
    if not (arguments.output or arguments.person):
        raise InputError("say where the profile goes, with -o or --person")
    if arguments.person:
        file_name(arguments.person)


def keep(arguments: Namespace, profile: Profile, what: str, clutch_posture: str = "") -> tuple[Path, list[str]]:
    """Saves it to -o, and adds it to --person, who may be new. Returns where it is, and what else has changed."""
    if arguments.output:
        save_profile(profile, arguments.output)
    if not arguments.person:
        return arguments.output, []
    notes = add_profile(person_of(arguments), what, profile, clutch_posture, MapperSettings())
    return arguments.output or profile_of_person(arguments), notes
