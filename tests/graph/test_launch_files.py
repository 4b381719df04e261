import os
import pty
import re
import signal
import subprocess
import sys

import psutil
import pytest
from geometry_msgs.msg import Twist

from bringup.observer import Observer
from helpers import performance, survivors, write_table
from teleop_simulation.band.virtual_myo import VirtualDongle, VirtualMyo

pytest.importorskip("ros2launch", reason="launch, launch_ros and ros2cli are not on PyPI; source ROS 2 to run these")

ROS2_LAUNCH = [sys.executable, "-c", "import sys, ros2cli.cli; sys.exit(ros2cli.cli.main())", "launch", "bringup"]


def launch(*words):
    return subprocess.run([*ROS2_LAUNCH, *map(str, words)], capture_output=True, text=True, timeout=240)


def test_sim_lifts_the_object(domain):
    done = launch("sim.launch.py", "task:=end", "namespace:=left")
    assert "lifted the object" in done.stdout
    assert done.stdout.count("process has finished cleanly") == 9


def test_replay_changes_mode_and_ends(domain, tmp_path, profile_path):
    path = write_table(tmp_path / "s.csv", performance(["snap"]))
    assert "finger mode" in launch("replay.launch.py", f"file:={path}", f"profile:={profile_path}").stdout


def test_a_bad_argument_starts_nothing(domain):
    done = launch("teleop.launch.py", "robot:=gen4")
    assert done.returncode and "no robot 'gen4'" in done.stdout and "process started" not in done.stdout


def test_a_misspelt_argument_starts_nothing(domain):
    done = launch("teleop.launch.py", "confg:=slow.yaml", "max_linear_speed:=0.05")
    assert done.returncode and "did you mean 'config'" in done.stdout and "process started" not in done.stdout


def test_a_parent_file_may_have_arguments_of_its_own_and_a_dump_is_a_parameter_file(domain, tmp_path):
    (parent := tmp_path / "teleop.launch.xml").write_text(
        '<launch><arg name="camera" default="left"/>'
        '<include file="$(find-pkg-share bringup)/launch/teleop.launch.py"><arg name="side" value="robot"/></include>'
        "</launch>"
    )
    dump = [*ROS2_LAUNCH[:-2], "param", "dump", "--no-daemon", "--spin-time", "3", "/kinova_bridge"]
    for words in (
        [parent, "max_linear_speed:=0.05"],
        ["bringup", "teleop.launch.py", f"config:={tmp_path}/dump", "side:=robot"],
    ):
        with (
            Observer(domain) as observer,
            subprocess.Popen([*ROS2_LAUNCH[:-1], *words], stdout=subprocess.PIPE, text=True) as run,
        ):
            observer.wait(60, lambda: observer.arm or run.poll() is not None)
            (tmp_path / "dump").write_text(subprocess.run(dump, capture_output=True, text=True, timeout=60).stdout)
            run.send_signal(signal.SIGINT)
            assert ("no launch argument 'camera'" in run.communicate()[0]) == (words[0] == parent)
        assert "max_linear_speed: 0.05" in (tmp_path / "dump").read_text()


def install_driver(tmp_path, monkeypatch, actions):
    """A stand-in for Kinova's launch file."""
    (index := tmp_path / "share/ament_index/resource_index/packages").mkdir(parents=True)
    (index / "kortex_bringup").touch()
    (folder := tmp_path / "share/kortex_bringup/launch").mkdir(parents=True)
    (folder / "gen3.launch.py").write_text(
        "from launch import LaunchDescription, actions, substitutions\n"
        "from launch_ros.actions import Node\n"
        "given = [substitutions.LaunchConfiguration(name) for name in ('robot_ip', 'dof', 'gripper', 'username')]\n"
        "given += [substitutions.EnvironmentVariable('FASTRTPS_DEFAULT_PROFILES_FILE')]\n"
        f"def generate_launch_description():\n    return LaunchDescription([{actions}])\n"
    )
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")


def test_robot_ip_runs_kinovas_launch_file_with_our_transport_and_any_argument_of_its_own(
    domain, tmp_path, monkeypatch
):
    install_driver(tmp_path, monkeypatch, "actions.LogInfo(msg=given), actions.Shutdown()")
    done = launch("teleop.launch.py", "side:=robot", "robot_ip:=localhost", "robot:=gen3_6dof", "username:=ann")
    assert re.search(r"localhost6robotiq_2f_85ann/.*loopback\.xml", done.stdout), done.stdout


@pytest.mark.parametrize("how", ["ctrl-c", "docker stop", "kill", "myoteleop"])
def test_the_arm_is_stopped_and_handed_back_before_the_driver_is_signalled(
    domain, tmp_path, monkeypatch, stick, profile_path, how
):
    install_driver(tmp_path, monkeypatch, "Node(package='kinova_arm', executable='arm_simulator', output='screen')")
    words = {"robot_ip": "localhost", "profile": profile_path, "port": stick.port, "band_direction": "wrist"}
    command = [*ROS2_LAUNCH, "teleop.launch.py", *(f"{name}:={word}" for name, word in words.items())]
    if how == "myoteleop":
        command = ["myoteleop", "teleop", *(f"--{name.replace('_', '-')}={word}" for name, word in words.items())]
    keys, terminal = pty.openpty()
    with (
        Observer(domain) as observer,
        open(tmp_path / "log", "w") as log,
        subprocess.Popen(command, stdin=terminal, stdout=log, stderr=log, start_new_session=True) as launcher,
    ):
        try:
            assert observer.wait(
                60,
                lambda: (
                    observer.call("arm", 0.5)[0] and observer.wait(2, lambda: observer.arm and observer.arm.in_control)
                ),
            )
            stick.myo.forearm.squeezing = True
            assert observer.wait(5, lambda: observer.teleop.clutch_engaged)
            stick.myo.forearm.wanted_tilt[2] = 0.5
            assert observer.wait(5, lambda: observer.arm.tool.position.y > 0.02)
            family = psutil.Process(launcher.pid).children(recursive=True)
        finally:
            send = os.kill if how == "docker stop" else os.killpg
            send(launcher.pid, signal.SIGKILL if how == "kill" else signal.SIGINT)
    os.close(keys)
    os.close(terminal)
    assert survivors(family) == []
    said = (tmp_path / "log").read_text()
    # A killed launcher passes no lines on.
    assert how == "kill" or re.search(r"arm_simulator-1\]: process has finished cleanly", said), said
    assert not re.search("ended in|Traceback|escalating", said), said


def test_teleop_connects_to_the_band_and_waits_disarmed_for_a_driver(domain, tmp_path, profile_path):
    stick = VirtualDongle(VirtualMyo(), tmp_path / "port")
    command = [*ROS2_LAUNCH, "teleop.launch.py", f"profile:={profile_path}", f"port:={stick.port}"]
    with Observer(domain) as observer, subprocess.Popen(command) as launcher:
        ready = observer.wait(60, lambda: observer.arm and observer.teleop and observer.teleop.live)
        launcher.send_signal(signal.SIGINT)
    stick.unplug()
    assert (ready, observer.teleop.armed, observer.arm.stop_reason) == (True, False, "joint_states_stale")
    assert (launcher.returncode, stick.myo.commands[-1].hex()) == (0, "090100")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_ending_the_launcher_and_its_whole_group_stops_the_arm(domain, tmp_path, number):
    twists = []
    with (
        Observer(domain) as observer,
        open(tmp_path / "log", "w") as log,
        subprocess.Popen([*ROS2_LAUNCH, "sim.launch.py"], stdout=log, stderr=log, start_new_session=True) as launcher,
    ):
        observer.listen(Twist, "/twist_controller/commands", twists.append)
        moved = observer.wait(90, lambda: twists and twists[-1] != Twist())
        nodes = psutil.Process(launcher.pid).children()
        os.killpg(launcher.pid, number)
        observer.wait(3)
    assert twists[-1] == Twist(), twists[-1]
    assert (moved, survivors(nodes)) == (True, [])
    assert not re.search("ended in|Traceback", (tmp_path / "log").read_text())
