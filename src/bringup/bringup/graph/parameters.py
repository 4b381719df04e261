"""Each node's parameters, from the parameter file, the arm, the person and the arguments."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arm_control.model.catalogue import described_arm
from arm_control.settings import DriverSettings, WorkspaceSettings
from bringup.config_file import SIM_TIME, read_config
from bringup.graph.arguments import ARGUMENTS
from bringup.nodes import NODES, PARAMETERS
from bringup.person import parameters_of_person
from bringup.transport import shipped
from command_mapper.settings import MapperSettings
from teleop_common.errors import InputError, no_such


def set_everywhere(parameters: Mapping[str, dict[str, Any]], key: str, setting: Any) -> None:
    for name, values in parameters.items():
        if key in NODES[name].settings.parameters():
            values[key] = setting


def resolve(
    kind: str, words: Mapping[str, str], defaults: bool = True
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Every argument's value, and every node's parameters. `words` has arguments and parameters, as typed.

    Without `defaults`, the shipped parameter file is left out, so the parameters are only those that the user gave.
    """
    specs, words = ARGUMENTS[kind], {name: word for name, word in words.items() if word != ""}
    given = {name: specs[name].parsed(name, word) for name, word in words.items() if name in specs}
    value = {name: spec.default for name, spec in specs.items()} | given
    config = Path(value["config"]).expanduser() if value["config"] else shipped("default.yaml") if defaults else None
    parameters = read_config(config) if config else {name: {} for name in NODES}
    if True in [values.pop(SIM_TIME, False) for values in parameters.values()]:
        value[SIM_TIME] = given.get(SIM_TIME, True)
    for key in ("record", "last_minute"):  # These say whether the recorder starts, so the file may set them too.
        value[key] = given.get(key, parameters["recorder"].get(key, value[key]))
    value["record"] = value["record"] or bool(value["bag"])
    given |= {key: value[key] for key in ("record", "last_minute")}
    if kind == "sim":
        asked = given.get("fixed_camera") or parameters["arm_simulator"].get("camera", False)
        value["camera"] = given["camera"] = given.get("camera", asked)
    # Nodes that speak of the same robot or operator must agree, whichever of them the file names.
    for key in ("profile", "data_dir", *WorkspaceSettings.parameters(), *DriverSettings.parameters()):
        found = {values[key] for values in parameters.values() if key in values}
        if len(found) > 1:
            raise InputError(f"{value['config']} gives the nodes different values of {key}")
        for setting in found:
            set_everywhere(parameters, key, setting)
    for key, setting in given.items():
        # The argument rate_hz is a recording's. The simulator's parameter only shares its name.
        set_everywhere({"armband": parameters["armband"]} if key == "rate_hz" else parameters, key, setting)
    for key in words.keys() - given.keys():
        if key not in PARAMETERS:
            raise no_such("argument", key, sorted({*specs, *PARAMETERS}))
        for name, values in parameters.items():
            if spec := NODES[name].settings.parameters().get(key):
                values[key] = spec.parsed(key, words[key])
    _take_defaults_of_arm(parameters)
    if parameters["console"].get("person"):
        for key, setting in parameters_of_person(parameters["console"], words).items():
            set_everywhere(parameters, key, setting)
    if MapperSettings.from_mapping(parameters["mapper"]).in_force().clutch == "switch":  # That needs no profile.
        set_everywhere(parameters, "wait_for_profile", True)
    return value, parameters


def _take_defaults_of_arm(parameters: Mapping[str, dict[str, Any]]) -> None:
    """For every node, since some that need an arm file's base frame know of no arm."""
    robot = parameters["kinova_bridge"].get("robot")
    for key, setting in (described.defaults if robot and (described := described_arm(robot)) else {}).items():
        if key not in parameters["kinova_bridge"]:
            set_everywhere(parameters, key, setting)
