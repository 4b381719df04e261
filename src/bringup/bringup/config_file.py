"""Reading a ROS 2 parameter file, and refusing what ROS would silently ignore."""

import re
from pathlib import Path
from typing import Any

import yaml

from bringup.nodes import NODES
from teleop_common.errors import InputError, no_such
from teleop_common.files import open_text
from teleop_common.parameters import name_from

MAX_CHARACTERS = 1 << 20
MAX_DEPTH = 20
EVERY_NODE = "**"


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, for its parameter to interpret: YAML would take an address for a number."""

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


def read_config(path: Path) -> dict[str, dict[str, Any]]:
    """Checked parameters for each node. Those under `/**` go to every node that has them."""
    with open_text(path) as file:
        text = file.read(MAX_CHARACTERS + 1)
    try:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"it is longer than {MAX_CHARACTERS} characters")
        return _checked(
            yaml.load(
                re.sub(r"(?m)^[ \t]+|(?<=:)\t+|\t+(?=#|$)", lambda tabs: tabs[0].replace("\t", "    "), text), _Loader
            )
            or {}
        )
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply: over {MAX_DEPTH} levels") from None
    except (InputError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None


def _mapping(value: Any, what: str) -> dict[str, Any]:
    if value and not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping of names to values")
    return value or {}


def _checked(document: Any) -> dict[str, dict[str, Any]]:
    result: dict[str, dict[str, Any]] = {name: {} for name in NODES}
    sections = [(key.rpartition("/")[2], section) for key, section in _mapping(document, "the file").items()]
    for node, section in sorted(sections, key=lambda entry: entry[0] != EVERY_NODE):
        if node != EVERY_NODE and node not in NODES:
            raise no_such("node", node, NODES)
        for key in _mapping(section, node):
            if key != "ros__parameters":
                raise InputError(f"{node}: parameters go under ros__parameters, not {key!r}")
        known = {name: NODES[name].settings.parameters() for name in (NODES if node == EVERY_NODE else [node])}
        for key, text in _mapping(section and section["ros__parameters"], f"{node}'s ros__parameters").items():
            takers = [name for name in known if key in known[name]]
            if not takers:
                raise InputError(f"{node}: {no_such('parameter', key, sorted(set().union(*known.values())))}")
            if not isinstance(text, str):
                raise InputError(f"{node}: {key} takes one value, not a list or mapping")
            for name in takers:
                result[name][key] = known[name][key].parsed(f"{node}'s {key}", text)
    return result
