import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bringup.commands.methods import add_method_flags, methods_of
from bringup.commands.options import add_reading_flags, check_output, read_options, words_of
from emg_acquisition.files.takes import read_take, read_takes
from gesture_recognizer import training
from gesture_recognizer.method import Method
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.training import feedback
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, Take


def add_take_flags(parser: ArgumentParser, how_many: str) -> None:
    parser.add_argument(
        "inputs",
        nargs=how_many,
        type=Path,
        metavar="INPUT",
        help="A labelled recording, or a folder <label>/<take>.csv",
    )
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="PROFILE", help="The profile to write")
    add_reading_flags(parser, labels=True)


def configure(parser: ArgumentParser) -> None:
    add_take_flags(parser, "*")
    parser.add_argument("--add-to", type=Path, metavar="PROFILE", help="Start from this profile and its takes")
    parser.add_argument(
        "--everyday", nargs="+", type=Path, default=[], metavar="FILE", help="Recordings that must give no command"
    )
    add_method_flags(parser, "With --add-to and none of these, the profile keeps its method.")


def takes_of(arguments: Namespace) -> list[Take]:
    check_output(arguments.output, [*arguments.inputs, *vars(arguments).get("everyday", [])])
    return [take for path in arguments.inputs for take in read_takes(path, read_options(arguments))]


def run(arguments: Namespace) -> int:
    earlier = load_profile(arguments.add_to) if arguments.add_to else None
    [method, *others] = methods_of(arguments, earlier.method.method if earlier else "default")
    if others:
        raise InputError("a profile has one method; `evaluate` compares several")
    chosen = bool(words_of(arguments, Method.parameters()))
    takes = takes_of(arguments) + [read_take(path, EVERYDAY, read_options(arguments)) for path in arguments.everyday]
    if not takes and not (earlier and chosen):
        raise InputError("name a folder of takes or a labelled recording to train on")
    result = training.extend(earlier, takes, method if chosen else None) if earlier else training.train(takes, method)
    review = feedback.review(result)
    save_profile(result.profile, arguments.output)
    for warning in review.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{arguments.output}: {', '.join(result.profile.gestures)}")
    print(review.summary)
    return 0
