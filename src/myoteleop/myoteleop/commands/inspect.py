from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_acquisition.files.flags import add_reading_flags, read_options
from emg_acquisition.files.quality import examine
from emg_acquisition.files.reader import open_recording
from myoteleop.commands.options import check_output
from teleop_common.files import replacing
from teleop_common.signals import Array

MAX_LABELS, MAX_DRAWN = 30, 32


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="A recording in any supported format")
    parser.add_argument(
        "--picture", type=Path, metavar="PNG", help="Also plot the recording's first minute in this file"
    )
    add_reading_flags(parser)


def run(arguments: Namespace) -> int:
    if arguments.picture:
        check_output(arguments.picture, [arguments.file])
    recording = open_recording(arguments.file, replace(read_options(arguments), skip_damaged=True))
    found, rate_hz = examine(recording), recording.rate_hz
    lines = [
        (
            "samples",
            f"{found.samples} of {recording.channels} channels at {rate_hz:g} Hz: {found.samples / rate_hz:.1f} s",
        ),
        *recording.findings,
        ("labels", ", ".join(map(repr, filter(None, found.labels[:MAX_LABELS])))),
        ("motion", "yes" if next(recording.motion(), None) else ""),
        ("gaps", f"{found.gaps}, of {found.missing / rate_hz:.2f} s in all" * bool(found.gaps)),
        ("flat", ", ".join(f"channel {number}" for number in found.flat)),
        ("clipping", ", ".join(f"channel {number}" for number in found.clipped)),
        ("hum", ", ".join(f"{hz:.0f} Hz ({ratio:.3g} times the power round it)" for hz, ratio in found.hum.items())),
    ]
    for name, text in lines:
        print(f"{name:11}{text or 'none found'}")
    if arguments.picture:
        _draw(found.beginning[:, :MAX_DRAWN], rate_hz, arguments.picture)
    return 0


def _draw(samples: Array, rate_hz: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 1 + 0.7 * samples.shape[1]), layout="constrained")
    panels = figure.subplots(samples.shape[1], squeeze=False, sharex=True)[:, 0]
    for number, (panel, channel) in enumerate(zip(panels, samples.T, strict=True), 1):
        panel.plot(np.arange(len(channel)) / rate_hz, channel, linewidth=0.5)
        panel.set_ylabel(str(number))
    panels[-1].set_xlabel("seconds, without the gaps")
    with replacing(path) as file:
        figure.savefig(file, format="png")
