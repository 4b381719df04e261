"""Reading a ROS 2 parameter file, and refusing what ROS would silently ignore."""

from pathlib import Path
from typing import Any

from bringup.nodes import NODES
from teleop_common.documents import mapping, read_document
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import Parameter

EVERY_NODE = "**"
SIM_TIME = "use_sim_time"
# rclpy gives every node these, so `ros2 param dump` writes them. Ours do not heed them.
_OF_ROS = ("qos_overrides", "start_type_description_service")


def read_config(path: Path) -> dict[str, dict[str, Any]]:
    """Checked parameters for each node. Those under `/**` go to every node that has them."""
    return read_document(path, _checked)


def _checked(document: Any) -> dict[str, dict[str, Any]]:
    result: dict[str, dict[str, Any]] = {name: {} for name in NODES}
    sections = [(key.rpartition("/")[2], section) for key, section in mapping(document, "the file").items()]
    for node, section in sorted(sections, key=lambda entry: entry[0] != EVERY_NODE):
        if node != EVERY_NODE and node not in NODES:
            raise no_such("node", node, NODES)
        for key in mapping(section, node):
            if key != "ros__parameters":
                raise InputError(f"{node}: parameters go under ros__parameters, not {key!r}")
        meant = NODES if node == EVERY_NODE else [node]
        known = {name: NODES[name].settings.parameters() | {SIM_TIME: Parameter(False, "")} for name in meant}
        for key, text in mapping(section and section["ros__parameters"], f"{node}'s ros__parameters").items():
            if key.partition(".")[0] in _OF_ROS:
                continue
            takers = [name for name in known if key in known[name]]
            if not takers:
                raise InputError(f"{node}: {no_such('parameter', key, sorted(set().union(*known.values())))}")
            if not isinstance(text, str) and not known[takers[0]][key].tidy:
                raise InputError(f"{node}: {key} takes one value, not a list or mapping")
            for name in takers:
                result[name][key] = known[name][key].parsed(f"{node}'s {key}", text)
    return result
