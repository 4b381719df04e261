"""The flags that say how a recording is read, for every command that reads one."""

from argparse import ArgumentParser, Namespace

from emg_acquisition.files.recording import MAX_CHANNELS, ReadOptions
from teleop_common.parameters import Parameter

_RATE = Parameter(0.0, "A file's rate, over what it says itself; 8 bare columns are a Myo's 200", "Hz", (1, 1e6))
_PER_ROW = Parameter(1, "How many samples follow each other in a row or a message", within=(1, MAX_CHANNELS))
MOTION_COLUMNS = "What each channel of the stream of motion is, as in qw,qx,qy,qz"
NAMES = "What the paths in a folder say, as in S{person}/{session}_C{label}_R{take}.csv"


def add_reading_flags(parser: ArgumentParser, labels: bool = False) -> None:
    if labels:
        parser.add_argument("--rest", default="", metavar="LABEL", help="The label that means rest, if not rest or 0")
    parser.add_argument("--rate", metavar="HZ", help=_RATE.meaning)
    parser.add_argument("--columns", default="", help="The columns or channels of EMG, by heading or number, as in 2-9")
    parser.add_argument("--samples-per-row", default="1", metavar="N", help=_PER_ROW.meaning)
    parser.add_argument("--topic", default="", help="Part of the name of the EMG's topic, stream or variable")
    parser.add_argument("--labels", default="", metavar="NAME", help="The column, variable or stream with the labels")
    parser.add_argument("--motion-columns", default="", metavar="NAMES", help=MOTION_COLUMNS)
    parser.add_argument("--names", default="", metavar="PATTERN", help=NAMES)
    parser.add_argument(
        "--skip-damaged", action="store_true", help="Leave a gap at damage instead of refusing the file"
    )


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(
        rate_hz=0.0 if arguments.rate is None else _RATE.parsed("--rate", arguments.rate),
        topic=arguments.topic,
        skip_damaged=arguments.skip_damaged,
        rest=vars(arguments).get("rest", ""),
        columns=arguments.columns,
        samples_per_row=_PER_ROW.parsed("--samples-per-row", arguments.samples_per_row),
        names=arguments.names,
        labels=arguments.labels,
        motion_columns=arguments.motion_columns,
    )
