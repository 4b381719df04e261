"""Descriptions that fail in the ways that Kinova's does, through the real xacro. They are our own miniatures."""

from pathlib import Path

import pytest
import yaml

from bringup.graph import plan
from teleop_common.errors import InputError

ROBOT = '<robot name="arm" xmlns:xacro="http://ros.org/wiki/xacro">{}</robot>'
ROBOTIQ = "$(find robotiq_description)/urdf/$(arg gripper)_macro.urdf.xacro"


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")

    def put(package, name, body):
        for path, text in ((f"ament_index/resource_index/packages/{package}", ""), (f"{package}/{name}", body)):
            (file := tmp_path / "share" / path).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(ROBOT.format(text))

    hand = f'<xacro:include filename="{ROBOTIQ}"/><xacro:hand mock_sensor_commands="false"/>'
    put("kortex_description", "robots/gen3.xacro", f"<xacro:if value=\"${{'$(arg gripper)' != ''}}\">{hand}</xacro:if>")
    lite = '<xacro:macro name="arm" params=""/><xacro:arm gripper="$(arg gripper)"/>'
    put("kortex_description", "robots/gen3_lite_gen3_lite_2f.xacro", lite)
    return put


def planned(**words):
    return plan("teleop", {"side": "robot", "robot_ip": "127.0.0.1", **words})


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ({}, "too old.*ros2_robotiq_gripper's main branch"),
        ({"gripper": "robotiq_2f_140"}, "has no 2F-140.*ros2_robotiq_gripper's main branch"),
        ({"robot": "gen3_lite"}, "does not declare it; add `gripper` to the params"),
    ],
)
def test_a_description_that_would_fail_is_refused_with_its_cause_and_cure(install, words, message):
    install("robotiq_description", "urdf/robotiq_2f_85_macro.urdf.xacro", '<xacro:macro name="hand" params=""/>')
    with pytest.raises(InputError, match=message):
        planned(**words)


def test_a_missing_package_or_any_other_failure_is_named(install):
    with pytest.raises(InputError, match="robotiq_description is not installed"):
        planned()
    install("kortex_description", "robots/gen3.xacro", "<xacro:elbow/>")
    with pytest.raises(InputError, match=r"unknown macro name.*elbow"):
        planned()


def test_a_description_that_works_passes(install):
    assert planned(gripper="none").driver
    macro = '<xacro:macro name="hand" params="mock_sensor_commands"/>'
    install("robotiq_description", "urdf/robotiq_2f_85_macro.urdf.xacro", macro)
    assert planned().driver


@pytest.mark.parametrize("joints", [6, 7])
def test_a_2f_140_gets_controllers_for_its_own_joint(joints):
    arguments = planned(robot=f"gen3_{joints}dof", gripper="robotiq_2f_140").driver[1]
    sections = yaml.safe_load(Path(arguments["controllers_file"]).read_text())
    controllers = {name: section["ros__parameters"] for name, section in sections.items()}
    assert controllers["robotiq_gripper_controller"]["joint"] == arguments["gripper_joint_name"] == "finger_joint"
    assert controllers["joint_trajectory_controller"]["joints"] == [f"joint_{n + 1}" for n in range(joints)]
    assert "controllers_file" not in planned().driver[1]
