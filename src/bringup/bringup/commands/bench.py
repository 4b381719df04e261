from __future__ import annotations

import importlib
import sys
from argparse import ArgumentParser, Namespace

from bringup.bench.rig import RigError
from teleop_common.parameters import Parameter

# Each benchmark's module in bringup.bench, and the one flag its `run` takes.
BENCHMARKS = {
    "recognition": ("hours", Parameter(1.0, "Length of the shorter file", "h", (0.001, 10))),
    "features": ("rounds", Parameter(7, "Timings of each, of which the best counts", within=(1, 1000))),
    "console": ("seconds", Parameter(24.0, "Length of each measurement", "s", (9, 3600))),
    "latency": ("seconds", Parameter(20.0, "Length of each measurement", "s", (1, 3600))),
    "people": ("data", Parameter("", "A folder with holds/<person>.npz and arrivals.npz")),
    "safety": ("trials", Parameter(20, "Injections of each fault", within=(1, 1000))),
    "soak": ("seconds", Parameter(1800.0, "Length of the run", "s", (1, 1e6))),
}


def configure(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="benchmark", required=True)
    for name, (flag, spec) in BENCHMARKS.items():
        kinds.add_parser(name).add_argument(f"--{flag}", default=str(spec.default), help=spec.help)


def run(arguments: Namespace) -> int:
    flag, spec = BENCHMARKS[arguments.benchmark]
    size = spec.parsed(f"--{flag}", vars(arguments)[flag])
    try:
        return 0 if importlib.import_module(f"bringup.bench.{arguments.benchmark}").run(size) else 1
    except RigError as error:
        print(f"myoteleop: {error}", file=sys.stderr)
        return 1
