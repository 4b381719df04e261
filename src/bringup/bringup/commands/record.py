from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from bringup.commands.options import add_flags, check_output, words_of
from emg_acquisition.settings import ArmbandSettings, open_source
from gesture_recognizer.profile.file import load_profile
from gesture_recognizer.training import MIN_TAKES
from operator_console.coach import (
    ADDITIONS,
    POSITIONS,
    SQUEEZES,
    TAKE_S,
    Coach,
    Course,
    descriptions_from,
    gestures_from,
)
from operator_console.terminal_studio import TerminalStudio
from teleop_common.errors import InputError
from teleop_common.parameters import Parameter

_OWN = {
    "gestures": Parameter("snap,flexion,finger_gun", "The gestures to record, separated by commas"),
    "takes": Parameter(
        5, "Takes of each gesture, and if given, of rest and the squeeze too; 1 is enough to refit", within=(1, 100)
    ),
    "seconds": Parameter(TAKE_S, "Length of a take of a gesture or of rest", "s", (0.5, 30.0)),
    "positions": Parameter(1, "Limb positions to record in", within=(1, len(POSITIONS))),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="Takes are added here, as <label>/<number>.csv")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PROFILE", help="Also train this profile, and check it live"
    )
    parser.add_argument("--refit", type=Path, metavar="PROFILE", help="With -o: refit this one, from a take of each")
    parser.add_argument(
        "--add",
        choices=ADDITIONS,
        help="Record only the direct scheme's postures, or three minutes of everyday work, for `train --add-to`",
    )
    parser.add_argument(
        "--describe", nargs=2, action="append", metavar=("GESTURE", "HOW"), help="The cue for a gesture of your own"
    )
    add_flags(parser, _OWN, *_OWN)
    add_flags(parser, ArmbandSettings.parameters(), "source", "address", "port", "sdk_path")
    add_flags(parser, ArmbandSettings.parameters(), "stream", "motion_stream", "columns", "forearm_axis")


def run(arguments: Namespace) -> int:
    names, takes, seconds, positions = (
        spec.parsed(n, vars(arguments)[n] or str(spec.default)) for n, spec in _OWN.items()
    )
    output, earlier = arguments.output, load_profile(arguments.refit) if arguments.refit else None
    rests, squeezes = (takes, takes) if arguments.takes else (1, SQUEEZES)
    course = Course(gestures_from(names), takes, rests, squeezes, seconds, positions, bool(output), bool(output))
    if earlier and not output:
        raise InputError("--refit needs -o, for the profile to write")
    if arguments.add:
        if output:
            raise InputError("--add only records; then run `train FOLDER --add-to PROFILE -o PROFILE`")
        course = Course.to_add(ADDITIONS[arguments.add])
    elif earlier:
        postures = [posture.label for posture in earlier.postures]
        course = Course.to_refit(course.gestures if arguments.gestures else earlier.gestures, postures)
    elif output and takes < MIN_TAKES:
        raise InputError(f"a profile needs at least {MIN_TAKES} takes of each gesture")
    course = replace(course, descriptions=descriptions_from(dict(arguments.describe or ())))
    if output:
        check_output(output, [arguments.folder])

    settings = ArmbandSettings.from_mapping(words_of(arguments, ArmbandSettings.parameters()))
    with closing(open_source(settings)) as source:
        coach = Coach(TerminalStudio(source), course, arguments.folder)
        if output:
            coach.teach(output, earlier)
            print(output)
        else:
            coach.collect()
    return 0
