"""Which nodes start with which parameters. The launch files and the starter both read this."""

from __future__ import annotations

import atexit
import importlib.util
import json
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from arm_control.model.catalogue import described_arm
from arm_control.settings import ArmSettings, BridgeSettings, DriverSettings, WorkspaceSettings
from arm_control.solids import as_text, obstacles_from
from arm_control.surroundings import beside
from bringup import driver
from bringup.config_file import SIM_TIME, read_config
from bringup.keeper import kept
from bringup.nodes import NODES, PARAMETERS
from bringup.person import parameters_of_person, people_in
from bringup.transport import shipped, transport
from command_mapper.settings import MapperSettings
from emg_acquisition.settings import SOURCES, ArmbandSettings
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from operator_console.settings import ConsoleSettings, RecorderSettings, ViewSettings
from operator_console.study.folder import StudyFolder
from scene_perception.saved import read_saved
from scene_perception.settings import PerceptionSettings
from teleop_common.errors import InputError, no_such
from teleop_common.folders import require_new_bag
from teleop_common.parameters import Parameter, name_from
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.forearm import record_takes
from teleop_simulation.world.physics import engine
from teleop_simulation.world.scene import USUAL

if TYPE_CHECKING:
    from offline_evaluation.runs.rerun.setup import Setup

OPERATOR_SIDE = ("armband", "segmenter", "classifier", "mapper")
ROBOT_SIDE = ("kinova_bridge", "watchdog")


def _passed_on(node: str, *names: str) -> dict[str, Parameter]:
    return {name: NODES[node].settings.spec(name) for name in names}


_COMMON = {
    **_passed_on("console", "person"),
    **_passed_on("mapper", "profile", "scheme", "assist"),
    "config": Parameter("", "A YAML parameter file, in place of bringup's config/default.yaml"),
    "namespace": Parameter("", "A namespace for every node and topic"),
    "discovery": Parameter(
        "localhost",
        "Whether ROS discovery reaches only this computer, or the whole subnet",
        choices=("localhost", "subnet"),
    ),
    **_passed_on("kinova_bridge", "robot", "urdf", "gripper"),
    "console": Parameter(True, "Serve the web console"),
    **_passed_on("console", "console_port", "data_dir"),
    "rviz": Parameter(False, "Publish markers, and start rviz2 with a layout that shows them"),
    "record": Parameter(False, "Record the run as a bag"),
    **_passed_on("recorder", "bag", "record_topics", "copy_profile", "last_minute"),
    "use_sim_time": Parameter(False, "Follow /clock, as `ros2 bag play --clock` or a replay publishes it"),
}
# What says where a live band is.
BAND = ("address", "port", "stream", "motion_stream", "columns", "motion_columns", "imu_topic", "forearm_axis")
_CAMERA = {
    "camera": Parameter(False, "Use a depth camera to find goals for assist, and to scan for obstacles on request"),
    **_passed_on("perception", "obstacles_file"),
}
# These have the scene itself, and what the guard is told of it is not solid for them.
_SIMULATORS = ("arm_simulator", "camera_simulator")
_SOURCE = Parameter(
    "auto",
    "Where the signals come from; auto looks for a Myo, and external is for a node of your own",
    choices=(*SOURCES, "external"),
)
# An argument with a parameter's name sets it in every node that has it, over the parameter file.
ARGUMENTS: dict[str, dict[str, Parameter]] = {
    "teleop": {
        **_COMMON,
        "robot_ip": Parameter(
            "", "The Kinova arm's IP address, to start its driver too; leave it empty if the driver is already running"
        ),
        "side": Parameter(
            "both",
            "With two computers, whether this one runs the operator's nodes or the robot's",
            choices=("both", "operator", "robot"),
        ),
        "source": _SOURCE,
        **_passed_on("armband", *BAND, "file", "topic"),
        **_passed_on("mapper", "band_direction"),
        **_passed_on("kinova_bridge", "output", "allow_replay", "max_clock_offset_s"),
        **_CAMERA,
        **_passed_on("perception", "depth_topic"),
        **_passed_on("console", "study", "study_folder"),
    },
    "sim": {
        **_COMMON,
        "profile": Parameter("", "The operator's profile; if empty, one is trained for the synthetic operator"),
        "source": replace(_SOURCE, default="synthetic"),
        **_passed_on("armband", *BAND, "seed"),
        **_passed_on("mapper", "band_direction"),
        **_passed_on("arm_simulator", "scene"),
        **_CAMERA,
        **_passed_on("camera_simulator", "fixed_camera"),
        **_passed_on("kinova_bridge", "output"),
        **_passed_on("synthetic_operator", "fetch"),
        **_passed_on("console", "study", "study_folder"),
        "task": Parameter(
            "stay",
            "After the synthetic operator lifts the object, keep running (stay) or exit (end); none skips the task",
            choices=("stay", "end", "none"),
        ),
    },
    "replay": {
        **_COMMON,
        "console": replace(_COMMON["console"], default=False),
        "last_minute": replace(_COMMON["last_minute"], default=False),
        **_passed_on("armband", "file", "topic", "rate_hz", "columns", "samples_per_row", "skip_damaged", "speed"),
        **_passed_on("armband", "names", "motion_columns"),
    },
}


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


def _set_everywhere(parameters: Mapping[str, dict[str, Any]], key: str, setting: Any) -> None:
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
            _set_everywhere(parameters, key, setting)
    for key, setting in given.items():
        # The argument rate_hz is a recording's. The simulator's parameter only shares its name.
        _set_everywhere({"armband": parameters["armband"]} if key == "rate_hz" else parameters, key, setting)
    for key in words.keys() - given.keys():
        if key not in PARAMETERS:
            raise no_such("argument", key, sorted({*specs, *PARAMETERS}))
        for name, values in parameters.items():
            if spec := NODES[name].settings.parameters().get(key):
                values[key] = spec.parsed(key, words[key])
    _take_defaults_of_arm(parameters)
    if parameters["console"].get("person"):
        for key, setting in parameters_of_person(parameters["console"], words).items():
            _set_everywhere(parameters, key, setting)
    if MapperSettings.from_mapping(parameters["mapper"]).in_force().clutch == "switch":  # That needs no profile.
        _set_everywhere(parameters, "wait_for_profile", True)
    return value, parameters


def _take_defaults_of_arm(parameters: Mapping[str, dict[str, Any]]) -> None:
    """For every node, since some that need an arm file's base frame know of no arm."""
    robot = parameters["kinova_bridge"].get("robot")
    for key, setting in (described.defaults if robot and (described := described_arm(robot)) else {}).items():
        if key not in parameters["kinova_bridge"]:
            _set_everywhere(parameters, key, setting)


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
        _check_study(kind, value, ConsoleSettings.from_mapping(configured["console"]))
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
            _set_everywhere(parameters, "profile", str(scratch / "synthetic.profile"))
    if kind != "teleop":
        if parameters["kinova_bridge"].get("output") == "servo":  # The simulator has no Servo.
            arm = SimulatorSettings.from_mapping(parameters["arm_simulator"])
            _set_everywhere(parameters, "output", "joints" if arm.described else "kortex")
        _guard_scene(parameters)
    elif value["use_sim_time"] and not configured["kinova_bridge"].get("allow_replay"):
        raise InputError(
            "with use_sim_time a bag's commands would pass for fresh ones; a real arm needs allow_replay too"
        )
    if kind != "replay":
        _guard_saved(parameters, configured)
    if kind != "replay" and "console" in names:
        _set_everywhere(parameters, "wait_for_profile", True)
    _check(parameters)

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


def _check_study(kind: str, value: Mapping[str, Any], console: ConsoleSettings) -> None:
    if kind == "replay" or "console" not in _members(kind, value)[0]:
        raise InputError("a study is led by the console, on the operator's side of a live run")
    if value["record"]:
        raise InputError("a study records each trial by itself, so leave out record and bag")
    StudyFolder.of(console.study, console.study_folder, console).check(console, simulated=kind == "sim")


def _guard_scene(parameters: Mapping[str, dict[str, Any]]) -> None:
    """The scene's fixtures become obstacles for all but the simulator, which has them already."""
    engine()
    simulator = SimulatorSettings.from_mapping(parameters["arm_simulator"])
    if simulator.described and not simulator.described.urdf_path(simulator.urdf):
        raise InputError(f"to simulate {simulator.robot}, give its URDF as well, with urdf")
    others = {name: values for name, values in parameters.items() if name not in _SIMULATORS}
    _set_everywhere(others, "obstacles", as_text(simulator.all_obstacles()))


def _guard_saved(parameters: Mapping[str, dict[str, Any]], configured: Mapping[str, dict[str, Any]]) -> None:
    """Obstacles that were accepted in an earlier run join the others, with or without a camera."""
    scene = parameters["arm_simulator"].get("scene", USUAL) if "arm_simulator" in parameters else ""
    path = PerceptionSettings.from_mapping(configured["perception"]).obstacles_path(scene)
    _set_everywhere(parameters, "obstacles_file", str(path))
    if saved := read_saved(path):
        described = obstacles_from(parameters.get("kinova_bridge", configured["console"]).get("obstacles", ""))
        others = {name: values for name, values in parameters.items() if name not in _SIMULATORS}
        _set_everywhere(others, "obstacles", as_text(described + beside(described, saved)))
        logging.getLogger(__name__).warning(f"the guard also keeps clear of what was accepted into {path}")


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


def _check(parameters: Mapping[str, Mapping[str, Any]]) -> None:
    settings = {name: NODES[name].settings.from_mapping(values) for name, values in parameters.items()}
    mapper, armband = settings.get("mapper"), settings.get("armband")
    for each in settings.values():  # A URDF on a topic may not be there until the launch is under way.
        if isinstance(each, ArmSettings) and each.described and each.described.urdf_path(each.urdf):
            each.described.arm(each.urdf)
            break
    if isinstance(recorder := settings.get("recorder"), RecorderSettings) and recorder.record:
        _check_bag(recorder)
    if isinstance(armband, ArmbandSettings):
        armband.require_libraries()
    if isinstance(mapper, MapperSettings):
        profile = mapper.load_profile()
        mapper.check_against(profile)
        if not isinstance(armband, ArmbandSettings):
            return
        if armband.source == "replay":
            recording = armband.recording()
            if profile.trained:
                profile.check_fits(recording.path, recording.rate_hz, recording.channels)
            for _ in recording.blocks():  # Damage is reported now, not half way through a motion.
                pass
        elif armband.is_myo:
            profile.check_fits("a Myo", MYO_RATE_HZ, MYO_CHANNELS)


def _check_bag(recorder: RecorderSettings) -> None:
    """Once the run has begun, a recorder that cannot write only says so."""
    folder = Path(recorder.bag).expanduser().absolute() if recorder.bag else recorder.folder("trials")
    if recorder.bag:
        require_new_bag(folder)
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"cannot write in {folder}: {nearest} is not a folder that may be written in")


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
