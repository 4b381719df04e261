from argparse import ArgumentParser, Namespace

from command_mapper.settings import PERSONAL, MapperSettings
from myoteleop.commands.whose import add_person_flags, people_of
from operator_console.people.additions import describe_change
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import name_from
from teleop_common.people import People
from teleop_common.people.person import Person

_CHANGES = ("add", "set", "undo", "rename", "remove", "restore")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="Show this person's history and settings")
    change = parser.add_mutually_exclusive_group()
    change.add_argument("--add", action="store_true", help="Add a person with this name")
    change.add_argument(
        "--set", action="append", metavar="PARAMETER=VALUE", help="Change one of the person's settings; may be repeated"
    )
    change.add_argument("--undo", action="store_true", help="Undo the last change to the person's profile or settings")
    change.add_argument("--rename", metavar="NEW_NAME", help="Rename the person")
    change.add_argument(
        "--remove", action="store_true", help="Remove the person; their files are kept, and --restore brings them back"
    )
    change.add_argument("--restore", action="store_true", help="Bring a removed person back")
    add_person_flags(parser)


def run(arguments: Namespace) -> int:
    people = people_of(arguments)
    if arguments.name is None:
        if any(vars(arguments)[flag] for flag in _CHANGES):
            raise InputError("name the person, as in `myoteleop people Ann --undo`")
        for line in (*people.names(), *(f"{name} (removed)" for name in people.removed())):
            print(line)
    elif arguments.remove:
        people.remove(arguments.name)
        print(f"{arguments.name} is removed; --restore brings them back")
    else:
        _show(_changed(people, arguments))
    return 0


def _changed(people: People, arguments: Namespace) -> Person:
    if arguments.add:
        return people.add(arguments.name)
    if arguments.restore:
        return people.restore(arguments.name)
    if arguments.rename is not None:
        return people.rename(arguments.name, arguments.rename)
    person = people.named(arguments.name)
    if arguments.undo:
        person.undo()
    if arguments.set:
        values = dict(map(_setting, arguments.set))
        MapperSettings().with_personal(person.current.settings | values)
        person.add(describe_change(values), settings=values)
    return person


def _setting(word: str) -> tuple[str, object]:
    name, equals, text = word.partition("=")
    if not equals:
        raise InputError(f"--set takes PARAMETER=VALUE, as in seat_deg=180, not {word[:60]!r}")
    if (name := name_from(name)) not in PERSONAL:
        raise no_such("personal setting", name, PERSONAL, list_all=True)
    return name, MapperSettings.spec(name).parsed(name, text)


def _show(person: Person) -> None:
    print(person.name)
    for entry in map(person.entry, person.numbers()):
        print(f"{entry.number:4}  {entry.date[:16].replace('T', ' ')}  {entry.what}")
    print(f"profile: {person.profile or 'none yet'}")
    for name, value in person.current.settings.items():
        print(f"{name}: {value}")
