from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bringup.commands.options import add_reading_flags, read_options
from emg_acquisition.files.takes import read_take, read_takes
from gesture_recognizer import feedback, training
from gesture_recognizer.profile import METHODS
from gesture_recognizer.profile_file import load_profile, save_profile
from teleop_common.errors import InputError, no_such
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
    add_reading_flags(parser)


def configure(parser: ArgumentParser) -> None:
    add_take_flags(parser, "*")
    parser.add_argument("--method", default="default", help=f"One of: {', '.join(METHODS)}")
    parser.add_argument("--add-to", type=Path, metavar="PROFILE", help="Start from this profile and its takes")
    parser.add_argument(
        "--everyday", nargs="+", type=Path, default=[], metavar="FILE", help="Recordings that must give no command"
    )


def takes_of(arguments: Namespace) -> list[Take]:
    if any(
        path.resolve() == arguments.output.resolve()
        for path in [*arguments.inputs, *vars(arguments).get("everyday", [])]
    ):
        raise InputError(f"{arguments.output} is an input, and writing the profile there would destroy it")
    return [take for path in arguments.inputs for take in read_takes(path, read_options(arguments))]


def run(arguments: Namespace) -> int:
    if arguments.method not in METHODS:
        raise no_such("method", arguments.method, METHODS)
    takes = takes_of(arguments) + [read_take(path, EVERYDAY, read_options(arguments)) for path in arguments.everyday]
    if not takes:
        raise InputError("name a folder of takes or a labelled recording to train on")
    result = training.extend(load_profile(arguments.add_to), takes) if arguments.add_to else training.train(takes)
    review = feedback.review(result)
    save_profile(result.profile, arguments.output)
    for warning in review.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    total = review.right + review.wrong + review.missed
    print(f"{arguments.output}: {', '.join(result.profile.gestures)}")
    print(
        f"estimated accuracy {review.right / total:.0%}, from {total} left-out takes: "
        f"{review.right} right, {review.wrong} wrong, {review.missed} missed"
    )
    return 0
