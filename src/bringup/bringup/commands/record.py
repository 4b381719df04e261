from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np

from bringup.commands.options import add_flags, words_of
from emg_acquisition.capture import capture, wait_for_signal
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.source import Buzz
from emg_acquisition.synthetic import SyntheticSource
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.parameters import Parameter
from teleop_common.signals import MYO_RATE_HZ, REST, SQUEEZE, label_from

_OWN = {
    "gestures": Parameter("snap,flexion,finger_gun", "The gestures to record, separated by commas"),
    "takes": Parameter(5, "Takes of each; 1 is enough to refit", within=(1, 100)),
    "seconds": Parameter(3.0, "Length of a take", "s", (0.5, 30.0)),
}
_CUES = {REST: "relax", SQUEEZE: "make a fist, hold it for a second and a half, and let go"}
LEAD_S = 1.0
TRIES = 3


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="Takes are added here, as <label>/<number>.csv")
    add_flags(parser, _OWN, *_OWN)
    add_flags(parser, ArmbandSettings.parameters(), "source", "address", "port", "sdk_path")


def run(arguments: Namespace) -> int:
    gestures, takes, seconds = (spec.parsed(n, vars(arguments)[n] or str(spec.default)) for n, spec in _OWN.items())
    labels = list(dict.fromkeys([REST, SQUEEZE, *filter(None, map(label_from, gestures.split(",")))]))
    try:
        for label in labels:
            if "/" in label or label.startswith((".", "__")):
                raise InputError(f"{label!r} cannot be a folder's name, so it cannot be a gesture's")
            (arguments.folder / label).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write in {arguments.folder}: {error.strerror}") from None

    with closing(
        open_source(ArmbandSettings.from_mapping(words_of(arguments, ArmbandSettings.parameters())))
    ) as source:
        wait_for_signal(source)
        for number, label in ((number, label) for number in range(1, takes + 1) for label in labels):
            for _ in range(TRIES):
                print(f"{number}/{takes}, at the buzz: {_CUES.get(label, f'{label}, then relax')}", file=sys.stderr)
                capture(source, LEAD_S)
                source.buzz(Buzz.SHORT)
                print("  now", file=sys.stderr)
                if isinstance(source, SyntheticSource):
                    source.perform(label)
                samples = capture(source, seconds).samples
                if len(samples) >= 0.9 * seconds * MYO_RATE_HZ:
                    break
                print("  too many samples were lost; once more", file=sys.stderr)
                wait_for_signal(source)
            else:
                raise InputError("the link keeps losing samples; run `myoteleop doctor`. The takes so far are saved")
            path = next(p for n in count(1) if not (p := arguments.folder / label / f"{n}.csv").exists())
            with replacing(path) as file:
                np.savetxt(file, samples, fmt="%g", delimiter=",")
            print(path)
    return 0
