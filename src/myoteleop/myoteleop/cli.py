"""The `myoteleop` command. Results go to standard output, progress to standard error."""

import argparse
import gc
import importlib.util
import io
import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from myoteleop.full_install import from_bringup, lacking
from teleop_common.errors import Failure, InputError

# Each has a module of its name, imported only when it is used: in myoteleop.commands, or if it needs ROS, in
# bringup.commands.
VERBS = {
    "demo": "watch a synthetic operator drive the simulated arm; needs no hardware",
    "train": "train a person's profile from labelled recordings (takes), or add to a profile",
    "refit": "adapt a profile after the band is put on again",
    "recognize": "list the gestures in recordings",
    "replay": "play a recording through the ROS nodes to the simulated arm",
    "evaluate": "cross-validate and compare methods on labelled takes, or measure recorded trials",
    "explain": "say what happened in a recorded run, and why the arm stopped",
    "show": "watch a recorded run in the console or rviz",
    "study": "lead a study's participants through their trials",
    "export": "write recorded trials as a LeRobot data set",
    "inspect": "say how a recording is read, and what is wrong with its signal",
    "convert": "write any recording as a bag or a table",
    "record": "record examples of each gesture (takes) from the armband, for training",
    "people": "list the people, or show or change one person's history and settings",
    "describe": "write an arm file from a URDF, so that any arm can be driven",
    "see": "find the table and the objects on it in one depth image",
    "teleop": "drive a real or simulated arm with the armband",
    "doctor": "check the armband, the profile and the driver, and say how to fix what is wrong",
    "bench": "run a benchmark; docs/results.md describes them and gives their results",
}
# What a shell reports for a program whose reader has gone. Windows has no SIGPIPE to work it out from.
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _warn_once() -> None:
    """A file is often read more than once."""
    said: deque[str] = deque(maxlen=100)

    def new(record: logging.LogRecord) -> bool:
        if unsaid := record.getMessage() not in said:
            said.append(record.getMessage())
        return unsaid

    (handler := logging.StreamHandler()).addFilter(new)
    logging.basicConfig(format="warning: %(message)s", handlers=[handler])


def _command(verb: str) -> ModuleType:
    if importlib.util.find_spec(own := f"myoteleop.commands.{verb}"):
        return importlib.import_module(own)
    return from_bringup(f"commands.{verb}", f"the command {verb}")


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="myoteleop", description="Drive a robot arm with muscle signals.", allow_abbrev=False)
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="VERB")
    for verb, purpose in VERBS.items():
        options = verbs.add_parser(
            verb, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        if words and words[0] == verb:
            command = _command(verb)
            command.configure(options)
            options.set_defaults(run=command.run)
    return parser.parse_args(words)


def main(words: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The matrices are tiny; threads only slow them.
    if Path(sys.prefix, "share", "bringup").is_dir():  # Installed from the wheel, with no set-up script to source.
        os.environ["AMENT_PREFIX_PATH"] = os.pathsep.join(
            filter(None, [sys.prefix, os.environ.get("AMENT_PREFIX_PATH")])
        )
    _warn_once()
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label may have letters that the locale lacks.
        if sys.stdout.encoding == "ascii":
            sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
        elif sys.stdout.errors == "strict":
            sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parse(sys.argv[1:] if words is None else list(words))
        if words is None:  # The process is ours. Collecting all that is imported takes a tenth of a short command.
            gc.freeze()
        status = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except (InputError, Failure) as error:
        print(f"myoteleop: {error}", file=sys.stderr)
        return 1 if isinstance(error, Failure) else 2
    except ModuleNotFoundError as error:
        if error.name != "rclpy":
            raise
        print(f"myoteleop: {lacking('listening to a topic')}", file=sys.stderr)
        return 2
    except MemoryError:
        print("myoteleop: the input is too large for the memory there is", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
