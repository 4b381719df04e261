"""Flags and output that several verbs share."""

import json
from argparse import Namespace, _ActionsContainer
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path

from emg_acquisition.files.reader import is_bag
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError
from teleop_common.files import FORMULA_MARKS
from teleop_common.parameters import Parameter


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Before any long work."""
    for path in inputs:
        if output.resolve() == path.resolve() or (is_bag(path) and output.resolve().parent == path.resolve()):
            raise InputError(f"{output} is an input, or part of one, and writing there would destroy it")
    if not output.resolve().parent.is_dir():
        raise InputError(f"cannot write {output}: No such file or directory")


def add_flags(parser: _ActionsContainer, specs: Mapping[str, Parameter], *names: str) -> None:
    """A flag for each of these launch arguments or parameters. One that is not given stays empty."""
    for name in names:
        flag, spec = f"--{name.replace('_', '-')}", specs[name]
        if spec.default is True:
            parser.add_argument(
                f"--no{flag[1:]}",
                dest=name,
                action="store_const",
                const="false",
                default="",
                help=f"Do not {spec.meaning[0].lower()}{spec.meaning[1:]}",
            )
        elif spec.default is False:
            parser.add_argument(flag, action="store_const", const="true", default="", help=spec.meaning)
        else:
            parser.add_argument(flag, default="", help=spec.help)


def words_of(arguments: Namespace, specs: Mapping[str, Parameter]) -> dict[str, str]:
    return {name: str(word) for name, word in vars(arguments).items() if name in specs and word}


def print_event(file: str, event: Event, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"file": file} | asdict(event) | {"confidence": int(event.confidence * 1000) / 1000}))
    else:
        label = "'" * event.label.startswith(FORMULA_MARKS) + event.label
        print(f"{file}\t{event.start:.3f}\t{event.end:.3f}\t{event.decided:.3f}\t{label}\t{event.confidence:.2f}")
