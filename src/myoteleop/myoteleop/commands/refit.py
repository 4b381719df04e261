import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gesture_recognizer import training
from gesture_recognizer.profile.file import load_profile
from gesture_recognizer.training import feedback
from myoteleop.commands.train import add_take_flags, takes_of
from myoteleop.commands.whose import keep, profile_of_person
from operator_console.people.additions import HISTORY_WORDS
from teleop_common.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "profile", type=Path, metavar="PROFILE", help="The profile to adapt; leave it out if you give --person"
    )
    add_take_flags(parser, "+").required = False  # With --person, the first word is an input too.


def run(arguments: Namespace) -> int:
    if arguments.person:
        arguments.inputs = [arguments.profile, *(arguments.inputs or ())]
        arguments.profile = profile_of_person(arguments)
    if not arguments.inputs:
        raise InputError("name the new takes too, as in `myoteleop refit me.profile today -o me.profile`")
    result = training.refit(load_profile(arguments.profile), takes_of(arguments))
    review = feedback.review(result)
    path, _ = keep(arguments, result.profile, HISTORY_WORDS["refit"])
    for warning in review.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if moved := result.placement:
        way = "the other way round" if moved.mirrored else "the same way round"
        print(f"{path}: the band is {way}, turned by {moved.rotation:+.2f} electrodes, gain {moved.gain:.2f}")
    return 0
