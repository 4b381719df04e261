import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bringup.commands.train import add_take_flags, takes_of
from gesture_recognizer import training
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.training import feedback


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("profile", type=Path, metavar="PROFILE", help="The profile from an earlier wearing")
    add_take_flags(parser, "+")


def run(arguments: Namespace) -> int:
    result = training.refit(load_profile(arguments.profile), takes_of(arguments))
    review = feedback.review(result)
    save_profile(result.profile, arguments.output)
    for warning in review.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if moved := result.placement:
        way = "the other way round" if moved.mirrored else "the same way round"
        print(
            f"{arguments.output}: the band is {way}, turned by {moved.rotation:+.2f} electrodes, gain {moved.gain:.2f}"
        )
    return 0
