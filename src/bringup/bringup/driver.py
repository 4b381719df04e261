"""Kinova's driver: how it is started, and what is known to keep it from starting."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

from arm_control.settings import RobotSettings
from bringup.transport import shipped
from kinova_arm.arms import gripper_name
from kinova_arm.models import ARMS
from teleop_common.errors import InputError

XACRO_S = 30.0
# What kortex_bringup's launch files declare on Jazzy.
_ARGUMENTS = """
    connection_inactivity_timeout_ms controllers_file description_file description_package dof fake_sensor_commands
    fault_controller gripper gripper_joint_name gripper_max_force gripper_max_velocity launch_rviz password port
    port_realtime prefix robot_controller robot_hand_controller robot_ip robot_name robot_pos_controller robot_type
    session_inactivity_timeout_ms use_fake_hardware use_internal_bus_gripper_comm username
"""
_FROM_SOURCE = (
    "build ros2_robotiq_gripper's main branch in the driver's workspace, as Kinova's README does with its .repos files"
)
# What xacro says, what that means, and the cure.
_FAILURES = (
    ('"mock_sensor_commands"', "robotiq_description is too old for it, as Jazzy's binary package is", _FROM_SOURCE),
    ("robotiq_2f_140_macro", "robotiq_description has no 2F-140, as Jazzy's binary package has not", _FROM_SOURCE),
    ("'robotiq_description'", "robotiq_description is not installed", _FROM_SOURCE),
    (
        'Invalid parameter "gripper"',
        "kortex_robot.xacro passes `gripper` to the Gen3 Lite's macro, which does not declare it",
        "add `gripper` to the params of load_arm in kortex_description/arms/gen3_lite/6dof/urdf/gen3_lite_macro.xacro",
    ),
)


def _gripper_of(robot: RobotSettings) -> str:
    return gripper_name(robot.robot, robot.gripper)


def launch_of(robot: RobotSettings, robot_ip: str) -> tuple[str, dict[str, str]]:
    """A launch file of kortex_bringup, and its arguments."""
    arguments = {"robot_ip": robot_ip, "launch_rviz": "false"}
    if (kind := ARMS[robot.robot].robot_type) == "gen3":
        arguments["dof"] = str(len(robot.arm.joints))
    arguments["gripper"] = _gripper_of(robot) if robot.arm.gripper else ""
    if robot.arm.gripper:
        arguments["gripper_joint_name"] = robot.arm.gripper.joint
    if controllers := own_controllers(robot):
        arguments["controllers_file"] = str(controllers)  # Kinova's file joins it to a folder, which a full path ends.
    return f"{kind}.launch.py", arguments


def own_controllers(robot: RobotSettings) -> Path | None:
    """Our file, where Kinova's does not fit the gripper. Humble has other types of controller."""
    if _gripper_of(robot) != "robotiq_2f_140" or os.environ.get("ROS_DISTRO") == "humble":
        return None
    return shipped(f"{robot.robot}_2f_140_controllers.yaml")


def _share(package: str) -> Path | None:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        return None


def launch_file(name: str) -> Path:
    if not (share := _share("kortex_bringup")):
        raise InputError("robot_ip needs ros2_kortex, built and sourced as Kinova's README says; see docs/hardware.md")
    return share / "launch" / name


def argument_names() -> set[str]:
    """Of Kinova's launch files, with any that the installed version has added."""
    files = (share / "launch").glob("*.launch.py") if (share := _share("kortex_bringup")) else ()
    texts = (file.read_text(encoding="utf-8", errors="replace") for file in files)
    return {*_ARGUMENTS.split(), *re.findall(r"""DeclareLaunchArgument\(\s*(?:name=)?["'](\w+)""", "".join(texts))}


def flaw_of_description(robot: RobotSettings) -> tuple[str, str] | None:
    """Why the driver's description fails for this arm, and the cure. None if it does not, or is not installed here."""
    share, xacro = _share("kortex_description"), shutil.which("xacro")
    if not (share and xacro):
        return None
    kind, given = ARMS[robot.robot].robot_type, launch_of(robot, "unused")[1]
    file = share / "robots" / ("gen3.xacro" if kind == "gen3" else "gen3_lite_gen3_lite_2f.xacro")
    arguments = {"name": "arm", "arm": kind, "dof": len(robot.arm.joints), "use_internal_bus_gripper_comm": "true"}
    arguments |= {name: given[name] for name in ("robot_ip", "gripper", "gripper_joint_name") if name in given}
    command = [xacro, str(file), *(f"{name}:={value}" for name, value in arguments.items())]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=XACRO_S)
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"xacro could not be run: {error}", "install ros-$ROS_DISTRO-xacro again"
    if not done.returncode:
        return None
    said = " ".join(done.stderr.split())
    known = ((cause, cure) for words, cause, cure in _FAILURES if words in said)
    cause, cure = next(known, (said[:300], "build ros2_kortex again as Kinova's README says"))
    return f"the driver's description of a {robot.robot} with the gripper {_gripper_of(robot)} fails: {cause}", cure
