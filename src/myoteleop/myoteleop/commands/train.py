import sys
from argparse import Action, ArgumentParser, Namespace
from pathlib import Path

from emg_acquisition.files.flags import add_reading_flags, read_options
from emg_acquisition.files.takes import read_take, read_takes
from gesture_recognizer import training
from gesture_recognizer.method import Method
from gesture_recognizer.profile.file import load_profile
from gesture_recognizer.training import feedback
from myoteleop.commands.methods import add_method_flags, methods_of
from myoteleop.commands.options import check_output, words_of
from myoteleop.commands.whose import add_person_flags, check_destination, keep, profile_of_person
from operator_console.people.additions import HISTORY_WORDS
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, Take


def add_take_flags(parser: ArgumentParser, how_many: str) -> Action:
    """Returns the argument for the takes."""
    inputs = parser.add_argument(
        "inputs",
        nargs=how_many,
        type=Path,
        metavar="INPUT",
        help="A labelled recording, or a folder of takes laid out as <label>/<take>.csv",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="PROFILE", help="The profile to write")
    add_person_flags(
        parser, "Instead of -o, save it as this person's profile; their earlier one stays in their history"
    )
    add_reading_flags(parser, labels=True)
    return inputs


def configure(parser: ArgumentParser) -> None:
    add_take_flags(parser, "*")
    parser.add_argument("--add-to", type=Path, metavar="PROFILE", help="Add the new takes to those of this profile")
    parser.add_argument(
        "--add", action="store_true", help="With --person: add the new takes to those of the person's profile"
    )
    parser.add_argument(
        "--everyday",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="Recordings of everyday activity, from which the profile learns what is not a command",
    )
    add_method_flags(parser, "With --add-to, the profile keeps its method unless you give one of these.")


def takes_of(arguments: Namespace) -> list[Take]:
    check_destination(arguments)
    if arguments.output:
        check_output(arguments.output, [*arguments.inputs, *vars(arguments).get("everyday", [])])
    return [take for path in arguments.inputs for take in read_takes(path, read_options(arguments))]


def run(arguments: Namespace) -> int:
    if arguments.add and (arguments.add_to or not arguments.person):
        raise InputError("--add adds to the profile of --person, and --add-to to a file; give one of the two")
    start = profile_of_person(arguments) if arguments.add else arguments.add_to
    earlier = load_profile(start, with_method=not arguments.method) if start else None
    [method, *others] = methods_of(arguments, earlier.method if earlier else None)
    if others:
        raise InputError("a profile has one method; `evaluate` compares several")
    chosen = bool(words_of(arguments, Method.parameters()))
    takes = takes_of(arguments) + [read_take(path, EVERYDAY, read_options(arguments)) for path in arguments.everyday]
    if not takes and not (earlier and chosen):
        raise InputError("name a folder of takes or a labelled recording to train on")
    result = training.extend(earlier, takes, method if chosen else None) if earlier else training.train(takes, method)
    review = feedback.review(result)
    path, notes = keep(arguments, result.profile, "added takes" if earlier else HISTORY_WORDS["new"])
    for warning in review.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{path}: {', '.join(result.profile.gestures) or 'a clutch, and no gestures'}")
    print(review.summary, *notes, sep="\n")
    return 0
