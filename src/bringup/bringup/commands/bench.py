from __future__ import annotations

import importlib
import sys
from argparse import ArgumentParser, Namespace

from bringup.bench.rig import RigError
from teleop_common.parameters import Parameter

# Each benchmark's module in bringup.bench, and the flags that its `run` takes.
BENCHMARKS = {
    "recognition": {"hours": Parameter(1.0, "Length of the shorter file", "h", (0.001, 10))},
    "features": {"rounds": Parameter(7, "Timings of each, of which the best counts", within=(1, 1000))},
    "console": {"seconds": Parameter(24.0, "Length of each measurement", "s", (9, 3600))},
    "latency": {"seconds": Parameter(20.0, "Length of each measurement", "s", (1, 3600))},
    "neighbours": {"rounds": Parameter(30, "Programs to start, freeze and kill", within=(1, 1000))},
    "people": {"data": Parameter("", "A folder with holds/<person>.npz and arrivals.npz")},
    "safety": {"trials": Parameter(20, "Injections of each fault", within=(1, 1000))},
    "soak": {
        "seconds": Parameter(1800.0, "Length of the run", "s", (1, 1e6)),
        "arrivals": Parameter("", "A file of real arrival times for the packets to keep to"),
    },
}


def configure(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="benchmark", required=True)
    for name, flags in BENCHMARKS.items():
        options = kinds.add_parser(name)
        for flag, spec in flags.items():
            options.add_argument(f"--{flag}", default=str(spec.default), help=spec.help)


def run(arguments: Namespace) -> int:
    values = [spec.parsed(f"--{flag}", vars(arguments)[flag]) for flag, spec in BENCHMARKS[arguments.benchmark].items()]
    try:
        return 0 if importlib.import_module(f"bringup.bench.{arguments.benchmark}").run(*values) else 1
    except RigError as error:
        print(f"myoteleop: {error}", file=sys.stderr)
        return 1
