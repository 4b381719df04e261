"""Which nodes start with which parameters. The launch files and the starter both read this."""

from __future__ import annotations

import atexit
import importlib.util
import json
import logging
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from arm_control.settings import BridgeSettings
from bringup import driver
from bringup.graph.arguments import ARGUMENTS
from bringup.graph.checks import check_nodes, check_study
from bringup.graph.obstacles import guard_saved, guard_scene
from bringup.graph.parameters import resolve, set_everywhere
from bringup.keeper import kept
from bringup.nodes import NODES
from bringup.person import people_in
from bringup.transport import shipped, transport
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from operator_console.settings import ConsoleSettings, ViewSettings
from teleop_common.errors import InputError
from teleop_common.parameters import name_from
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.forearm import record_takes
from teleop_simulation.world.scene import USUAL

if TYPE_CHECKING:
    from offline_evaluation.runs.rerun.setup import Setup

OPERATOR_SIDE = ("armband", "segmenter", "classifier", "mapper")
ROBOT_SIDE = ("kinova_bridge", "watchdog")


@dataclass(frozen=True)
class NodePlan:
    name: str
    package: str
    parameter_file: Path
    # Whether the whole graph ends when this node does.
    ends_run: bool


@dataclass(frozen=True)
class Plan:
    nodes: tuple[NodePlan, ...]
    namespace: str
    environment: dict[str, str]
    # A launch file of kortex_bringup, and its arguments.
    driver: tuple[str, dict[str, str]] | None = None
    # The command that starts rviz2.
    rviz: tuple[str, ...] = ()
    # Whether a command that takes part in control may have real-time priority too.
    realtime: bool = True

    def only(self, *names: str) -> Plan:
        return replace(self, nodes=tuple(node for node in self.nodes if node.name in names))

    def kept(self, command: Sequence[str] = ()) -> list[str]:
        """The command, run so that no signal reaches it before the bridge has ended."""
        return kept(next(node.parameter_file for node in self.nodes if node.name == "kinova_bridge"), command)

    def driver_command(self, more: Mapping[str, str] | None = None) -> list[str]:
        """`more` has further arguments for Kinova's launch file."""
        assert self.driver
        name, arguments = self.driver
        file = driver.launch_file(name)
        if not importlib.util.find_spec("launch"):
            raise InputError("robot_ip needs ROS 2's launch; source the ROS 2 that the driver is built on")
        words = (f"{name}:={value}" for name, value in {**arguments, **(more or {})}.items())
        return self.kept([sys.executable, "-m", "bringup.driver_launch", str(file), *words])


def plan(kind: str, words: Mapping[str, str]) -> Plan:
    """Raises InputError before anything has started. With a console, whoever drove last drives again."""
    value, configured = resolve(kind, words)
    pretending = kind == "replay" or (kind == "sim" and value["source"] == "synthetic")
    chosen = configured["console"].get("person") or configured["mapper"].get("profile")
    if chosen or pretending or "console" not in _members(kind, value)[0]:
        return _plan(kind, words)
    name = people_in(configured["console"]).last
    try:
        return _plan(kind, {**words, "person": name})
    except InputError as error:
        without = _plan(kind, words)
        logging.getLogger(__name__).warning(f"{name} drove last, but cannot be loaded: {error}")
        return without


def _plan(kind: str, words: Mapping[str, str]) -> Plan:
    value, configured = resolve(kind, words)
    scratch = Path(tempfile.mkdtemp(prefix="myoteleop-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    if kind == "replay" and (setup := setup_of_replay(words)):
        from bringup.rerun import recorded_parameters

        configured = recorded_parameters(setup, resolve(kind, words, defaults=False)[1], scratch)
    if kind == "sim" and name_from(configured["arm_simulator"].get("scene", USUAL)) != USUAL:
        if value["task"] == "end":
            raise InputError(f"the synthetic operator knows only {USUAL}, so it cannot end another scene's run")
        value["task"] = "none"
    if configured["console"].get("study"):
        check_study(kind, value, _members(kind, value)[0], ConsoleSettings.from_mapping(configured["console"]))
        value["task"] = "none"  # A study's participants drive, and not the demo's operator.
    names, last = _members(kind, value)
    parameters = {name: configured[name] for name in names}
    for key in sorted(words.keys() - ARGUMENTS[kind].keys()):
        if words[key] and not any(key in values for values in parameters.values()):
            logging.getLogger(__name__).warning(f"{key} does nothing here, since no node that starts has it")
    if kind == "replay":
        awaited = ["segmenter", "mapper", "kinova_bridge", *["recorder"] * value["record"]]
        parameters["armband"] |= {"source": "replay", "wait_for": ",".join(awaited)}
        parameters["mapper"]["arm_on_start"] = not parameters["mapper"].get("script")
    if kind == "sim":
        configured["armband"]["source"] = value["source"]
        if value["source"] == "synthetic" and not (parameters["mapper"].get("profile") or value["person"]):
            save_profile(train(record_takes(postures=True)).profile, scratch / "synthetic.profile")
            set_everywhere(parameters, "profile", str(scratch / "synthetic.profile"))
    if kind != "teleop":
        if parameters["kinova_bridge"].get("output") == "servo":  # The simulator has no Servo.
            arm = SimulatorSettings.from_mapping(parameters["arm_simulator"])
            set_everywhere(parameters, "output", "joints" if arm.described else "kortex")
        guard_scene(parameters)
    elif value["use_sim_time"] and not configured["kinova_bridge"].get("allow_replay"):
        raise InputError(
            "with use_sim_time a bag's commands would pass for fresh ones; a real arm needs allow_replay too"
        )
    if kind != "replay":
        guard_saved(parameters, configured)
    if kind != "replay" and "console" in names:
        set_everywhere(parameters, "wait_for_profile", True)
    check_nodes(parameters)

    nodes = []
    for name in names:
        file = scratch / f"{name}.yaml"
        file.write_text(_as_yaml({"use_sim_time": value["use_sim_time"]} | parameters[name]), encoding="utf-8")
        nodes.append(NodePlan(name, NODES[name].package, file, ends_run=name == last))
    namespace = _namespace(value["namespace"])
    environment = transport(value["discovery"]).environment
    rviz = rviz_command(namespace, value, parameters.get("markers"), scratch)
    result = Plan(tuple(nodes), namespace, environment, rviz=rviz, realtime=configured["mapper"].get("realtime", True))
    if not value.get("robot_ip"):
        return result
    if "kinova_bridge" not in names or namespace:
        raise InputError("robot_ip starts Kinova's driver, which belongs on the robot side and takes no namespace")
    robot = BridgeSettings.from_mapping(parameters["kinova_bridge"])
    if robot.described:
        raise InputError(f"robot_ip starts Kinova's driver; start the driver of {robot.robot} yourself")
    if flaw := driver.flaw_of_description(robot):
        raise InputError("; ".join(flaw))
    return replace(result, driver=driver.launch_of(robot, value["robot_ip"]))


def setup_of_replay(words: Mapping[str, str]) -> Setup | None:
    """None unless the file is a bag that describes its run. Only a replay waits for these imports."""
    from offline_evaluation.runs.rerun.recorded import read_recorded
    from offline_evaluation.runs.rerun.setup import Setup

    told = resolve("replay", words, defaults=False)[1]
    file, profile = told["armband"].get("file"), told["mapper"].get("profile")
    run = read_recorded(Path(file).expanduser()) if file else None
    return Setup(run, Path(profile).expanduser() if profile else None, told["mapper"]) if run else None


def _members(kind: str, value: Mapping[str, Any]) -> tuple[tuple[str, ...], str]:
    """The nodes, and the one whose end is the end of the run."""
    side = value.get("side", "both")
    operated = kind == "sim" and value["source"] == "synthetic" and value["task"] != "none"
    wanted = {
        **dict.fromkeys(OPERATOR_SIDE, side != "robot"),
        "armband": side != "robot" and value.get("source") != "external",
        **dict.fromkeys(ROBOT_SIDE, side != "operator"),
        "arm_simulator": kind != "teleop",
        "camera_simulator": kind == "sim" and value["camera"],
        "perception": value.get("camera") and side != "operator",
        "console": value["console"] and side != "robot",
        "markers": value["rviz"],
        "recorder": value["record"] or (side != "robot" and (value["console"] or value["last_minute"])),
        "synthetic_operator": operated,
    }
    last = "armband" if kind == "replay" else "synthetic_operator" if operated and value["task"] == "end" else ""
    return tuple(name for name, member in wanted.items() if member), last


def rviz_command(
    namespace: str, value: Mapping[str, Any], markers: Mapping[str, Any] | None, scratch: Path
) -> tuple[str, ...]:
    if markers is None:
        return ()
    if not (executable := shutil.which("rviz2")):
        logging.getLogger(__name__).warning("rviz2 is not installed here, so the markers are only published")
        return ()
    layout = scratch / "teleop.rviz"
    frame = json.dumps(ViewSettings.from_mapping(markers).base_frame)
    layout.write_text(shipped(layout.name).read_text(encoding="utf-8").replace("base_link", frame), encoding="utf-8")
    arguments = ("-r", f"__ns:={namespace or '/'}", "-p", f"use_sim_time:={str(value['use_sim_time']).lower()}")
    return (executable, "-d", str(layout), "--ros-args", *arguments)


def _as_yaml(values: Mapping[str, Any]) -> str:
    """Text is always quoted, since ROS would read some of it as numbers."""
    lines = ["/**:", "  ros__parameters:"]
    for key, value in values.items():
        style = '"' if isinstance(value, str) else None
        lines.append(f"    {key}: {yaml.safe_dump(value, default_style=style, width=1 << 20).splitlines()[0]}")
    return "\n".join(lines) + "\n"


def _namespace(text: str) -> str:
    parts = text.strip("/").split("/") if text.strip("/") else []
    if not all(part.isascii() and part.isidentifier() for part in parts):
        raise InputError(f"the namespace {text!r} may hold only letters, digits, underscores and slashes")
    return "".join(f"/{part}" for part in parts)
