"""The flags that say how a recording is read, for every command that reads one."""

from argparse import ArgumentParser, Namespace

from emg_acquisition.files.recording import MAX_CHANNELS, ReadOptions
from teleop_common.parameters import Parameter

_RATE = Parameter(0.0, "A file's rate, over what it says itself; 8 bare columns are a Myo's 200", "Hz", (1, 1e6))
_PER_ROW = Parameter(1, "How many samples follow each other in a table's row", within=(1, MAX_CHANNELS))


def add_reading_flags(parser: ArgumentParser, labels: bool = False) -> None:
    if labels:
        parser.add_argument("--rest", default="", metavar="LABEL", help="The label that means rest, if not rest or 0")
    parser.add_argument("--rate", metavar="HZ", help=_RATE.meaning)
    parser.add_argument("--columns", default="", help="The columns or channels of EMG, by heading or number, as in 2-9")
    parser.add_argument("--samples-per-row", default="1", metavar="N", help=_PER_ROW.meaning)
    parser.add_argument("--topic", default="", help="Part of the EMG topic's or stream's name, if there are several")
    parser.add_argument(
        "--skip-damaged", action="store_true", help="Leave a gap at damage instead of refusing the file"
    )


def read_options(arguments: Namespace) -> ReadOptions:
    rate_hz = 0.0 if arguments.rate is None else _RATE.parsed("--rate", arguments.rate)
    per_row, rest = _PER_ROW.parsed("--samples-per-row", arguments.samples_per_row), vars(arguments).get("rest", "")
    return ReadOptions(rate_hz, arguments.topic, arguments.skip_damaged, rest, arguments.columns, per_row)
