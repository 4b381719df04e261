import importlib
from argparse import ArgumentParser, Namespace
from importlib.metadata import entry_points
from typing import Any

from teleop_common.errors import InputError


def configure(parser: ArgumentParser) -> None:
    if not (tables := entry_points(group="myoteleop.benchmarks")):
        raise InputError("the benchmarks are in the package teleop_bench; build it, and source the workspace again")
    kinds = parser.add_subparsers(dest="benchmark", required=True)
    for table in tables:
        purposes = getattr(importlib.import_module(table.module), "PURPOSES", {})
        for name, flags in table.load().items():
            purpose = purposes.get(name, "")
            options = kinds.add_parser(name, help=purpose, description=purpose)
            options.set_defaults(module=f"{table.module}.{name}", flags=flags)
            for flag, spec in flags.items():
                switch: dict[str, Any] = {"action": "store_const", "const": "true"} if spec.default is False else {}
                options.add_argument(f"--{flag}", dest=flag, default=str(spec.default), help=spec.help, **switch)


def run(arguments: Namespace) -> int:
    values = [spec.parsed(f"--{flag}", vars(arguments)[flag]) for flag, spec in arguments.flags.items()]
    return 0 if importlib.import_module(arguments.module).run(*values) else 1
