"""Reading YAML that people have typed: parameter files, obstacles and scenes."""

import math
import re
from array import array
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

import yaml

from teleop_common.errors import InputError, no_such
from teleop_common.files import open_text
from teleop_common.parameters import Parameter, name_from

MAX_CHARACTERS = 1 << 20
MAX_DEPTH = 20
T = TypeVar("T")


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, for its reader to interpret: YAML would take an address for a number."""

    _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise RecursionError
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str):
                key.value = name_from(key.value)
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value} is set twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def parse_document(text: str, origin: object, interpret: Callable[[Any], T]) -> T:
    """Every error, those of `interpret` too, begins with `origin`."""
    try:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"it is longer than {MAX_CHARACTERS} characters")
        spaced = re.sub(r"(?m)^[ \t]+|(?<=[:,])\t+|\t+(?=#|$)", lambda tabs: tabs[0].replace("\t", "    "), text)
        return interpret(yaml.load(spaced, _Loader) or {})
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{origin}{line}: {error.problem}") from None
    except RecursionError:
        raise InputError(f"{origin} is nested too deeply: over {MAX_DEPTH} levels") from None
    except (InputError, yaml.YAMLError) as error:
        raise InputError(f"{origin}: {' '.join(str(error).split())}") from None


def read_document(path: Path, interpret: Callable[[Any], T]) -> T:
    with open_text(path) as file:
        return parse_document(file.read(MAX_CHARACTERS + 1), path, interpret)


def mapping(value: Any, what: str, keys: Collection[str] = ()) -> dict[str, Any]:
    """Nothing counts as an empty one. If `keys` are given, no other is allowed."""
    if value and not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping of names to values")
    for key in value if value and keys else ():
        if key not in keys:
            raise InputError(f"{what}: {no_such('key', key, keys)}")
    return value or {}


def number(value: Any, what: str, least: float, most: float, unit: str = "m") -> float:
    if isinstance(value, list | dict):
        raise InputError(f"{what} takes one number, not a list or mapping")
    return Parameter(math.nan, "", unit, (least, most)).parsed(what, str(value))


def numbers(value: Any, what: str, least: float, most: float, unit: str = "m") -> list[float]:
    """Three of them."""
    if not isinstance(value, list | array) or len(value) != 3:  # ROS hands its own lists over as arrays.
        raise InputError(f"{what} must be three numbers with decimal points, as in [0.5, -0.2, 0.1]")
    return [number(each, what, least, most, unit) for each in value]
