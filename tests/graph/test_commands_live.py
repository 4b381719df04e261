"""Whole commands, with real processes and DDS."""

import os
import pty
import re
import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest
from geometry_msgs.msg import Twist

from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from gesture_recognizer.profile.file import save_profile
from helpers import SCRIPT, myoteleop, performance, survivors, write_table
from teleop_bench.figures.streams import COMMANDS, profile_of, stream_of


@contextmanager
def started(*words, **options):
    with subprocess.Popen(["myoteleop", *map(str, words)], stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.mark.slow
def test_the_demo_fails_when_the_object_is_not_lifted(domain, tmp_path):
    (tmp_path / "c.yaml").write_text("synthetic_operator: {ros__parameters: {give_up_s: 2}}")
    done = myoteleop("demo", "--headless", "--config", tmp_path / "c.yaml")
    assert (done.returncode, done.stdout) == (1, "The synthetic operator did not lift the object.\n")
    assert "gave up after" in done.stderr and "Exception" not in done.stderr, done.stderr


def test_ctrl_c_in_mid_motion_stops_the_arm_and_leaves_no_process_and_no_traceback(domain):
    twists = []
    with Observer(domain) as observer, started("demo", start_new_session=True) as demo:
        observer.listen(Twist, "/twist_controller/commands", twists.append)
        assert observer.wait(90, lambda: twists and twists[-1] != Twist())
        nodes = psutil.Process(demo.pid).children(recursive=True)
        for _ in range(2):
            os.killpg(demo.pid, signal.SIGINT)
            observer.wait(0.1)
        assert observer.wait(30, lambda: demo.poll() is not None)
        assert twists[-1] == Twist(), twists[-1]
        assert (demo.returncode, len(nodes), survivors(nodes)) == (130, 10, [])
        assert "Traceback" not in demo.stderr.read()


def same_events_live(path, profile_path, speed):
    live = myoteleop("replay", path, "--profile", profile_path, "--json", "--speed", speed)
    assert live.returncode == 0, live.stderr
    assert live.stdout == myoteleop("recognize", path, "--profile", profile_path, "--json").stdout != ""
    return live.stderr


def test_replay_gives_the_events_of_recognize_whatever_the_files_are_called(domain, tmp_path, profile_path):
    path = write_table(tmp_path / "1e3: 'é' $(x) #1.csv", performance())
    said = same_events_live(path, profile_path, 3)
    assert re.findall(r"gesture (\w+) \([\d.]+\)\n", said) == SCRIPT
    assert all(words in said for words in ("finger mode", "wrist mode", "half speed"))
    assert 0 < int(re.search(r"(\d+) changes of mode", said)[1]) <= len(SCRIPT)


@pytest.mark.slow
def test_a_real_persons_stream_changes_mode_in_the_live_graph(domain, tmp_path, myodisco):
    save_profile(profile_of(myodisco[1], COMMANDS), tmp_path / "p")
    path = write_table(tmp_path / "s.csv", stream_of(myodisco[1], "day2", COMMANDS, range(5, 8))[0])
    said = same_events_live(path, tmp_path / "p", 3)
    assert all(words in said for words in ("finger mode", "wrist mode", "half speed"))


@pytest.mark.slow
def test_a_real_bag_moves_the_simulated_arm_by_its_own_emg_and_imu(domain, tmp_path, myodisco, shared):
    save_profile(profile_of(myodisco[0], COMMANDS), tmp_path / "p")
    done = myoteleop("replay", shared / "data/formats/bag_mcap", "--topic", "RL_myo", "--profile", tmp_path / "p")
    assert float(re.search(r"travelled (\S+) m", done.stderr)[1]) > 0.005, done.stderr


def test_a_node_refuses_a_bad_parameter_with_status_2(domain, profile_path, tmp_path):
    graph = plan("sim", {"profile": str(profile_path)}).only("mapper")
    with open(tmp_path / "log", "w") as log, Starter(graph, {}, log, ["-p", "dead_zone:=5"]) as starter:
        assert starter.processes["mapper"].wait(30) == 2
    assert (tmp_path / "log").read_text() == "mapper: no parameter 'dead_zone'; did you mean 'dead_zone_deg'?\n"


def test_teleop_is_calibrated_armed_and_stopped_from_the_keyboard(domain, stick, profile_path):
    keys, terminal = pty.openpty()
    words = ("teleop", "--sim", "--port", stick.port, "--profile", profile_path)
    with Observer(domain) as observer, started(*words, stdin=terminal) as teleop:

        def shows(reason):
            return observer.wait(30, lambda: observer.teleop and observer.teleop.stop_reason == reason)

        stick.myo.forearm.wanted_tilt[1] = -1.0
        assert shows("needs_direction") and observer.settle([f"observer_{teleop.pid}", "arm_simulator"], 30)
        for key, reason in ((b"c", "disarmed"), (b"a", "clutch_open"), (b" ", "stop_requested")):
            os.write(keys, key)
            assert shows(reason)
            observer.wait(0.3)  # The band looks at the state ten times a second.
        assert observer.wait(10, lambda: b"\x03\x01\x03" in stick.myo.commands)
        os.write(keys, b"q")
        assert teleop.wait(30) == 0
    os.close(keys)
    os.close(terminal)


def test_doctor_names_each_problem_with_a_fix(domain, stick, tmp_path):
    stick.myo.faults, stick.myo.battery_percent = {"lossy", "emg_saturated"}, 5
    done = myoteleop("doctor", "--port", stick.port, "--profile", tmp_path / "none")
    problems = re.findall(r"PROBLEM ([^:]+):.*\n +fix: .+", done.stdout)
    assert (done.returncode, problems) == (1, ["profile", "battery", "EMG rate", "electrode 3", "driver"])


@pytest.mark.parametrize(("driven", "status", "checked"), [("gen3_6dof", 0, 6), ("gen3_lite", 1, 1)])
@pytest.mark.slow
def test_doctors_axis_check_passes_the_right_robot_and_halts_at_the_wrong_one(
    domain, tmp_path, driven, status, checked
):
    config = "kinova_bridge: {ros__parameters: {robot: gen3_6dof, gripper: none}}"
    (tmp_path / "c.yaml").write_text(config)
    graph = plan("sim", {"robot": driven, "gripper": "none" if driven == "gen3_6dof" else ""}).only("arm_simulator")
    with Starter(graph, {}) as _:
        done = myoteleop("doctor", "--side=robot", "--config", tmp_path / "c.yaml", "--axes", input="y\n" * 6)
    assert (done.returncode, done.stdout.count("mm and turned")) == (status, checked), done.stdout + done.stderr
