import os
import signal
import subprocess
import sys

import psutil
import pytest
from geometry_msgs.msg import Twist

from bringup.observer import Observer
from helpers import performance, survivors, write_table

pytest.importorskip("ros2launch", reason="launch, launch_ros and ros2cli are not on PyPI; source ROS 2 to run these")

ROS2_LAUNCH = [sys.executable, "-c", "import sys, ros2cli.cli; sys.exit(ros2cli.cli.main())", "launch", "bringup"]


def launch(*words):
    return subprocess.run([*ROS2_LAUNCH, *map(str, words)], capture_output=True, text=True, timeout=240)


def test_sim_lifts_the_object(domain):
    done = launch("sim.launch.py", "task:=end", "namespace:=left")
    assert "lifted the object" in done.stdout
    assert done.stdout.count("process has finished cleanly") == 8


def test_replay_changes_mode_and_ends(domain, tmp_path, profile_path):
    path = write_table(tmp_path / "s.csv", performance(["snap"]))
    assert "finger mode" in launch("replay.launch.py", f"file:={path}", f"profile:={profile_path}").stdout


def test_a_bad_argument_starts_nothing(domain):
    done = launch("teleop.launch.py", "robot:=gen4")
    assert done.returncode and "no robot 'gen4'" in done.stdout and "process started" not in done.stdout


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
    assert (moved, twists[-1], survivors(nodes)) == (True, Twist(), [])
    assert "Traceback" not in (tmp_path / "log").read_text()
