"""Whose each argument of a launch command is: ours, Kinova's, or nobody's. Launch itself takes any name in silence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from bringup import driver
from bringup.graph.arguments import ARGUMENTS
from bringup.nodes import PARAMETERS, nodes_with
from teleop_common.errors import InputError, no_such

_OF_LAUNCH = ("launch-prefix", "launch-prefix-filter", "sigterm_timeout", "sigkill_timeout", "emulate_tty")


@dataclass
class Sorted:
    ours: dict[str, str] = field(default_factory=dict)
    # For Kinova's launch file.
    others: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def launched_directly(file: Path, command: Sequence[str]) -> bool:
    """Whether the command names this launch file of ours, and not one that includes it."""
    return ("bringup", file.name) in pairwise(command) or any(
        Path(word).resolve() == file.resolve() for word in command
    )


def sort_arguments(kind: str, given: Mapping[str, str], directly: bool) -> Sorted:
    """A file that includes ours may have arguments of its own, so what would be refused is then only warned of."""
    result, kinovas = Sorted(), driver.argument_names()
    for name, word in given.items():
        try:
            if name in ARGUMENTS[kind]:
                result.ours[name] = word
            elif name in PARAMETERS:
                for node in nodes_with(name) if word else ():
                    node.settings.spec(name).parsed(name, word)
                result.ours[name] = word
            elif name in kinovas and not given.get("robot_ip"):
                result.warnings.append(f"{name} is for Kinova's driver, which is started only with robot_ip")
            else:
                result.others[name] = word
                if name not in (*kinovas, *_OF_LAUNCH):
                    raise no_such("launch argument", name, sorted({*ARGUMENTS[kind], *PARAMETERS, *kinovas}))
        except InputError as error:
            if directly:
                raise
            result.warnings.append(f"{error}. It is ignored, in case it belongs to the launch file that includes this")
    return result
