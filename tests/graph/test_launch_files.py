import os
import signal
import subprocess
import sys

import psutil
import pytest
from geometry_msgs.msg import Twist

from bringup.bench.virtual_myo import VirtualDongle, VirtualMyo
from bringup.observer import Observer
from helpers import performance, survivors, write_table
from reruns import promise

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


def test_robot_ip_includes_kinovas_launch_file(domain, tmp_path, monkeypatch):
    """A stand-in for that file says what it was given, and ends the run."""
    (index := tmp_path / "share/ament_index/resource_index/packages").mkdir(parents=True)
    (index / "kortex_bringup").touch()
    (folder := tmp_path / "share/kortex_bringup/launch").mkdir(parents=True)
    (folder / "gen3.launch.py").write_text(
        "from launch import LaunchDescription, actions, substitutions\n"
        "given = [substitutions.LaunchConfiguration(name) for name in ('robot_ip', 'dof', 'gripper')]\n"
        "def generate_launch_description():\n"
        "    return LaunchDescription([actions.LogInfo(msg=given), actions.Shutdown()])\n"
    )
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")
    done = launch("teleop.launch.py", "side:=robot", "robot_ip:=localhost", "robot:=gen3_6dof")
    assert "localhost6robotiq_2f_85" in done.stdout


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
    promise(twists[-1] == Twist(), twists[-1])
    assert (moved, survivors(nodes)) == (True, [])
    assert "Traceback" not in (tmp_path / "log").read_text()
