from pathlib import Path

import pytest
import yaml

from bringup.graph import plan
from bringup.launch_arguments import launched_directly, sort_arguments
from teleop_common.errors import InputError

OURS = Path("/opt/ws/share/bringup/launch/teleop.launch.py")


def parameters(graph):
    return {n.name: yaml.safe_load(n.parameter_file.read_text())["/**"]["ros__parameters"] for n in graph.nodes}


def test_a_parameters_name_sets_it_in_every_node_that_has_it():
    given = {"side": "robot", "max_linear_speed": "0.05", "timeout_s": "0,2", "launch-prefix": ""}
    arguments = sort_arguments("teleop", given, directly=True)
    found = parameters(plan("teleop", arguments.ours))
    assert (found["kinova_bridge"]["max_linear_speed"], arguments.warnings) == (0.05, [])
    assert found["kinova_bridge"]["timeout_s"] == found["watchdog"]["timeout_s"] == 0.2


@pytest.mark.parametrize(
    ("name", "word", "message"),
    [("confg", "slow.yaml", "did you mean 'config'"), ("max_linear_speed", "5", "must be from 0.001 to 0.5")],
)
def test_a_wrong_argument_is_refused_unless_it_may_be_an_including_files(name, word, message):
    with pytest.raises(InputError, match=message):
        sort_arguments("teleop", {name: word}, directly=True)
    arguments = sort_arguments("teleop", {name: word}, directly=False)
    assert (arguments.ours, len(arguments.warnings), message in arguments.warnings[0]) == ({}, 1, True)


def test_kinovas_arguments_are_passed_on_and_warned_of_where_no_driver_starts():
    assert sort_arguments("teleop", {"robot_ip": "127.0.0.1", "username": "ann"}, True).others == {"username": "ann"}
    assert "only with robot_ip" in sort_arguments("sim", {"username": "ann"}, True).warnings[0]


def test_a_parameter_of_a_node_that_does_not_start_is_warned_of(caplog):
    plan("teleop", {"side": "robot", "linear_speed": "0.05"})
    assert "linear_speed does nothing here" in caplog.text


@pytest.mark.parametrize(
    ("words", "directly"),
    [(f"{OURS} a:=b", True), ("-d bringup teleop.launch.py", True), ("lab teleop.launch.py", False), ("my.py", False)],
)
def test_the_command_line_tells_whether_another_file_includes_ours(words, directly):
    assert launched_directly(OURS, ["ros2", "launch", *words.split()]) == directly


def test_a_dump_of_parameters_may_ask_for_simulated_time_and_is_held_to_the_same_rule(tmp_path):
    qos = {"/parameter_events": {"publisher": {"depth": 1000}}}
    values = {"qos_overrides": qos, "start_type_description_service": True, "use_sim_time": True, "joint_prefix": ""}
    (tmp_path / "c.yaml").write_text(yaml.dump({"/left/kinova_bridge": {"ros__parameters": values}}))
    words = {"config": str(tmp_path / "c.yaml"), "side": "robot"}
    with pytest.raises(InputError, match="needs allow_replay"):
        plan("teleop", words)
    assert parameters(plan("teleop", words | {"allow_replay": "true"}))["watchdog"]["use_sim_time"]
    assert not parameters(plan("teleop", words | {"use_sim_time": "false"}))["watchdog"]["use_sim_time"]
