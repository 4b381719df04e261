from argparse import ArgumentParser, Namespace
from pathlib import Path

from emg_acquisition.files.flags import add_reading_flags, read_options
from emg_acquisition.files.reader import open_recording
from gesture_recognizer.profile.file import load_profile
from gesture_recognizer.recognizer import recognize
from myoteleop.commands.options import print_event
from myoteleop.commands.whose import add_person_flags, chosen_profile


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="A recording, such as a CSV table or a ROS bag")
    parser.add_argument("--profile", type=Path, help="The operator's profile")
    add_person_flags(parser, "Use this person's profile, instead of --profile")
    parser.add_argument(
        "--json", action="store_true", help="Print one JSON object for each event, in place of tab-separated columns"
    )
    parser.add_argument(
        "--clutch",
        action="store_true",
        help="Also list when the clutch is engaged, and report gestures that driving would ignore as unknown",
    )
    add_reading_flags(parser)


def run(arguments: Namespace) -> int:
    profile = load_profile(chosen_profile(arguments))
    recordings = [open_recording(Path(file), read_options(arguments)) for file in arguments.files]
    for recording in recordings:
        profile.check_fits(recording.path, recording.rate_hz, recording.channels)
    for file, recording in zip(arguments.files, recordings, strict=True):
        if arguments.clutch:
            from command_mapper.dry_run import as_live, clutch_events  # Slow to import.

            events = clutch_events(as_live(recording.blocks(), recording.motion()), profile, file)
        else:
            events = recognize(recording.blocks(), profile, file)
        for event in events:
            print_event(file, event, arguments.json)
    return 0
