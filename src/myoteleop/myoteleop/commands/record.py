from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from emg_acquisition.settings import ArmbandSettings, open_source
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.training import MIN_TAKES
from myoteleop.commands.options import add_flags, check_output, words_of
from myoteleop.commands.whose import add_person_flags, keep, person_of, profile_of_person
from operator_console.people.additions import HISTORY_WORDS, needs_everyday
from operator_console.training.coach import Coach
from operator_console.training.course import (
    ADDITIONS,
    POSITIONS,
    SQUEEZES,
    TAKE_S,
    Course,
    descriptions_from,
    gestures_from,
)
from operator_console.training.plan import new_takes_folder
from operator_console.training.terminal_studio import TerminalStudio
from teleop_common.cues import CLUTCHES, FIST
from teleop_common.errors import InputError
from teleop_common.parameters import Parameter
from teleop_common.people.person import Person

_OWN = {
    "gestures": Parameter("snap,flexion,finger_gun", "The gestures to record, separated by commas"),
    "takes": Parameter(
        5,
        "How many takes of each gesture to record; if given, also of rest and the squeeze. 1 is enough to refit",
        within=(1, 100),
    ),
    "seconds": Parameter(TAKE_S, "Length of a take of a gesture or of rest", "s", (0.5, 30.0)),
    "positions": Parameter(1, "How many limb positions to record in", within=(1, len(POSITIONS))),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="The folder that the takes are added to, as <label>/<number>.csv",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PROFILE",
        help="Also train a profile, save it in this file, and check it live with the band",
    )
    add_person_flags(parser, "Train, refit or add to this person's profile; FOLDER is then not needed")
    parser.add_argument(
        "--refit",
        nargs="?",
        const=True,
        type=Path,
        metavar="PROFILE",
        help="Adapt this profile, or that of --person, to how the band now sits",
    )
    parser.add_argument("--no-gestures", action="store_true", help="Train only the clutch, with no gestures")
    parser.add_argument("--clutch-posture", choices=CLUTCHES, help="The posture that engages the clutch, if not a fist")
    parser.add_argument(
        "--add",
        choices=ADDITIONS,
        help="Record only the direct scheme's postures, or only three minutes of everyday activity",
    )
    parser.add_argument(
        "--describe",
        nargs=2,
        action="append",
        metavar=("GESTURE", "HOW"),
        help="The instruction to show when recording a gesture of your own",
    )
    add_flags(parser, _OWN, *_OWN)
    add_flags(parser, ArmbandSettings.parameters(), "source", "address", "port", "sdk_path")
    add_flags(parser, ArmbandSettings.parameters(), "stream", "motion_stream", "columns", "forearm_axis")
    add_flags(parser, ArmbandSettings.parameters(), "motion_columns", "rate_hz")


def _course(arguments: Namespace, earlier: Profile | None, clutch: str, trains: bool) -> Course:
    names, takes, seconds, positions = (
        spec.parsed(n, vars(arguments)[n] or str(spec.default)) for n, spec in _OWN.items()
    )
    gestures = [] if arguments.no_gestures else gestures_from(names)
    if not arguments.gestures:  # One of the usual ones may be this person's clutch.
        gestures = [label for label in gestures if label != clutch]
    if arguments.add:
        return Course.to_add(ADDITIONS[arguments.add], clutch)
    if earlier:
        postures = [posture.label for posture in earlier.postures]
        return Course.to_refit(gestures if arguments.gestures else earlier.gestures, postures, clutch)
    if trains and takes < MIN_TAKES:
        raise InputError(f"a profile needs at least {MIN_TAKES} takes of each gesture")
    rests, squeezes = (takes, takes) if arguments.takes else (1, SQUEEZES)
    return Course(gestures, takes, rests, squeezes, seconds, positions, trains, trains, clutch=clutch)


def _earlier_profile(arguments: Namespace) -> Profile | None:
    if arguments.refit and not (arguments.output or arguments.person):
        raise InputError("--refit needs -o, for the profile to write, or --person")
    if arguments.add and arguments.output:
        raise InputError("--add only records; then run `train FOLDER --add-to PROFILE -o PROFILE`")
    if arguments.refit is True and not arguments.person:
        raise InputError("--refit needs the profile to refit, or --person")
    if arguments.refit is True or (arguments.add and arguments.person):
        return load_profile(profile_of_person(arguments))
    return load_profile(arguments.refit) if arguments.refit else None


def _clutch(arguments: Namespace, person: Person | None, keeps_takes: bool) -> str:
    theirs = person.current.clutch_posture if person else FIST
    if person and keeps_takes and arguments.clutch_posture not in (None, theirs):
        raise InputError(
            f"the profile of {person.name} has {theirs} as its clutch, and two postures cannot be mixed; "
            f"for {arguments.clutch_posture}, train a new one, without --refit or --add"
        )
    return arguments.clutch_posture or theirs


def run(arguments: Namespace) -> int:
    if not (arguments.folder or arguments.person):
        raise InputError("name a folder for the takes, or give --person")
    output, earlier = arguments.output, _earlier_profile(arguments)
    person = person_of(arguments) if arguments.person else None
    clutch = _clutch(arguments, person, keeps_takes=earlier is not None)
    course = _course(arguments, earlier, clutch, trains=bool(output or person))
    course = replace(course, descriptions=descriptions_from(dict(arguments.describe or ())))
    folder = new_takes_folder(person) if person and not arguments.folder else arguments.folder
    if output:
        check_output(output, [folder])

    settings = ArmbandSettings.from_mapping(words_of(arguments, ArmbandSettings.parameters()))
    with closing(open_source(settings)) as source:
        coach = Coach(studio := TerminalStudio(source), course, folder)
        if not (output or person):
            coach.collect()
            return 0
        outcome = coach.teach(earlier, on_profile=lambda unchecked: save_profile(unchecked, output) if output else None)
    what = HISTORY_WORDS[arguments.add or ("refit" if earlier else "new")]
    path, notes = keep(arguments, outcome.profile, what, clutch)
    for line in (*(f"warning: {warning}" for warning in outcome.warnings), *notes, *outcome.findings):
        studio.say(line)
    if needs_everyday(outcome.profile):
        studio.say("for fewer false commands, now teach it three minutes of your everyday work, with --add everyday")
    print(path)
    return 0
