from argparse import ArgumentParser, Namespace
from pathlib import Path

from emg_acquisition.files.flags import add_reading_flags, read_options
from emg_acquisition.files.reader import is_bag, open_recording
from emg_acquisition.files.takes import as_recording, read_takes
from emg_acquisition.files.writer import write_recording
from myoteleop.commands.options import check_output


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="INPUT", help="A recording in any supported format, or a folder of takes"
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        help="What to write: a .csv file, an .mcap file, or a new folder for a bag",
    )
    add_reading_flags(parser)


def run(arguments: Namespace) -> int:
    path, options = arguments.input, read_options(arguments)
    check_output(arguments.output, [path])
    of_takes = path.suffix.lower() == ".npz" or (path.is_dir() and not is_bag(path))
    recording = as_recording(path, read_takes(path, options)) if of_takes else open_recording(path, options)
    write_recording(recording, arguments.output)
    extras = ", labels" * recording.labelled + ", orientation" * bool(recording.imu)
    print(f"{arguments.output}: {recording.channels} channels at {recording.rate_hz:g} Hz{extras}")
    return 0
