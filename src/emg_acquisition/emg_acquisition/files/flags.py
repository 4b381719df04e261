"""The flags that say how a recording is read, for every command that reads one."""

from argparse import ArgumentParser, Namespace

from emg_acquisition.files.recording import MAX_CHANNELS, ReadOptions
from teleop_common.parameters import Parameter

_RATE = Parameter(
    0.0,
    "Overrides the file's sample rate; 8 channels with no known rate are read as a Myo's, at 200 Hz",
    "Hz",
    (1, 1e6),
)
_PER_ROW = Parameter(1, "How many consecutive samples each row or message holds", within=(1, MAX_CHANNELS))
MOTION_COLUMNS = "The names of the motion stream's channels, in order, as in qw,qx,qy,qz"
NAMES = "A pattern for the paths in a folder of takes, as in S{person}/{session}_C{label}_R{take}.csv"


def add_reading_flags(parser: ArgumentParser, labels: bool = False) -> None:
    if labels:
        parser.add_argument("--rest", default="", metavar="LABEL", help="The label that means rest, if not rest or 0")
    parser.add_argument("--rate", metavar="HZ", help=_RATE.meaning)
    parser.add_argument(
        "--columns", default="", help="Which columns or channels hold EMG, by heading or by number from 1, as in 2-9"
    )
    parser.add_argument("--samples-per-row", default="1", metavar="N", help=_PER_ROW.meaning)
    parser.add_argument(
        "--topic", default="", help="Which topic, stream or variable holds the EMG; part of its name is enough"
    )
    parser.add_argument("--labels", default="", metavar="NAME", help="The column, variable or stream with the labels")
    parser.add_argument("--motion-columns", default="", metavar="NAMES", help=MOTION_COLUMNS)
    parser.add_argument("--names", default="", metavar="PATTERN", help=NAMES)
    parser.add_argument(
        "--skip-damaged", action="store_true", help="Skip the damaged parts of a file instead of refusing it"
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
