from dataclasses import asdict
from pathlib import Path

import pytest
import yaml

from bringup.config_file import read_config
from bringup.graph import plan
from bringup.graph.parameters import resolve
from bringup.nodes import NODES
from helpers import ROOT
from teleop_common.errors import InputError


def parameters(graph):
    return {
        node.name: yaml.safe_load(node.parameter_file.read_text())["/**"]["ros__parameters"] for node in graph.nodes
    }


def test_the_shipped_parameter_file_holds_the_defaults():
    config = read_config(ROOT / "src/bringup/config/default.yaml")
    assert config["mapper"] and config["kinova_bridge"]
    assert all(values.items() <= asdict(NODES[name].settings()).items() for name, values in config.items())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maper: {ros__parameters: {}}", "did you mean 'mapper'"),
        ("mapper: {ros__parameters: {linear_sped: 0.1}}", "did you mean 'linear_speed'"),
        ("mapper: {linear_speed: 0.1}", "go under ros__parameters"),
        ("mapper: {ros__parameters: {linear_speed: 9}}", "mapper's linear_speed must be from"),
        ("mapper: {ros__parameters: {linear_speed: [1]}}", "takes one value"),
        ("mapper:\n  ros__parameters:\n    arm_x: yaw\n    arm_x: roll", "line 4: arm_x is set twice"),
        ("mapper: {", "line 1"),
        ("- mapper", "must be a mapping"),
        ("[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_parameter_file_is_refused(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "c.yaml")


def test_a_parameter_file_means_the_same_however_it_was_typed(tmp_path):
    plain = "mapper:\n  ros__parameters:\n    linear_speed: 0.1\n    arm_z: -pitch\n    needs_bridge: false\n"
    typed = "Mapper:\r\n\tROS__Parameters:\r\n\r\n\t\tLinear Speed:\t0,1\r\n\t\tarm-z: -Pitch\r\n\t\tneeds_bridge: No"
    (tmp_path / "a").write_text(plain)
    (tmp_path / "b").write_bytes(typed.encode("utf-8-sig"))
    assert read_config(tmp_path / "b") == read_config(tmp_path / "a")
    assert read_config(tmp_path / "a")["mapper"] == {"linear_speed": 0.1, "arm_z": "-pitch", "needs_bridge": False}


def test_simulated_time_reaches_every_node_but_no_real_arm_unasked(profile_path):
    found = parameters(plan("sim", {"use_sim_time": "true", "source": "external", "profile": str(profile_path)}))
    assert "armband" not in found and {values["use_sim_time"] for values in found.values()} == {True}
    with pytest.raises(InputError, match="needs allow_replay"):
        plan("teleop", {"use_sim_time": "true"})


def test_rviz_is_started_with_the_layout_in_the_graphs_namespace(tmp_path, monkeypatch):
    (tmp_path / "rviz2").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    command = plan("teleop", {"rviz": "true", "namespace": "left"}).rviz
    assert (command[0], "__ns:=/left" in command) == (str(tmp_path / "rviz2"), True)
    assert (
        yaml.safe_load(Path(command[2]).read_text())["Visualization Manager"]["Global Options"]["Fixed Frame"]
        == "base_link"
    )


def test_arguments_override_the_file_and_nodes_agree_on_the_robot(tmp_path, profile_path):
    text = "kinova_bridge: {ros__parameters: {robot: gen3_lite}}\r\n"
    text += "armband: {ros__parameters: {seed: 3, address: 12:34:56}}"
    (tmp_path / "c.yaml").write_bytes(text.encode("utf-16"))
    found = parameters(plan("sim", {"config": str(tmp_path / "c.yaml"), "seed": "7", "profile": str(profile_path)}))
    assert (found["armband"]["seed"], found["armband"]["address"]) == (7, "12:34:56")
    assert found["arm_simulator"]["robot"] == "gen3_lite"


def test_the_two_sides_together_are_the_whole_graph_and_stay_on_localhost(profile_path):
    whole, operator, robot = (
        plan("teleop", {"profile": str(profile_path), "side": s}) for s in ("", "operator", "robot")
    )
    assert "console" in parameters(operator)
    assert parameters(whole) == parameters(operator) | parameters(robot)
    assert list(parameters(robot)) == ["kinova_bridge", "watchdog"]
    assert whole.environment["FASTRTPS_DEFAULT_PROFILES_FILE"].endswith("loopback.xml")


@pytest.mark.parametrize(
    ("robot", "gripper", "file", "arguments"),
    [
        ("", "", "gen3.launch.py", {"dof": "7", "gripper": "robotiq_2f_85"}),
        ("gen3_6dof", "robotiq_2f_140", "gen3.launch.py", {"dof": "6", "gripper_joint_name": "finger_joint"}),
        ("gen3_6dof", "none", "gen3.launch.py", {"gripper": ""}),
        ("gen3_lite", "", "gen3_lite.launch.py", {"gripper": "gen3_lite_2f"}),
    ],
)
def test_robot_ip_asks_for_kinovas_own_bringup(robot, gripper, file, arguments):
    driver = plan("teleop", {"side": "robot", "robot_ip": "127.0.0.1", "robot": robot, "gripper": gripper}).driver
    assert driver[0] == file
    assert (arguments | {"robot_ip": "127.0.0.1"}).items() <= driver[1].items()


def test_a_recordings_rate_is_not_the_simulators():
    _, found = resolve("replay", {"rate_hz": "2000"})
    assert (found["armband"]["rate_hz"], "rate_hz" in found["arm_simulator"]) == (2000, False)
