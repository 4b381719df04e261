"""What keeps the control nodes on time, and the driver listening until the end."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from bringup.graph import plan
from bringup.nodes import program
from bringup.starter import Starter
from helpers import eventually, myoteleop
from teleop_bench.rig import Rig
from teleop_common.realtime import PRIORITIES, priority_allowed

WITHOUT_PRIVILEGE = ["prlimit", "--rtprio=0", "setpriv", "--bounding-set=-sys_nice"]


def test_every_thread_of_each_control_node_and_of_no_other_has_real_time_priority():
    if not priority_allowed():
        pytest.skip("real-time priority is not allowed here")
    with Rig(console="true") as rig:
        rig.drive()
        found = {
            name: {os.sched_getparam(int(task.name)).sched_priority for task in Path(f"/proc/{p.pid}/task").iterdir()}
            for name, p in rig.starter.processes.items()
        }
    assert found == {name: {PRIORITIES.get(name, 0)} for name in found} and set(PRIORITIES) < set(found)


@pytest.mark.slow
def test_where_priority_is_refused_the_node_says_so_and_doctor_has_the_fix(domain, tmp_path):
    if os.geteuid():
        pytest.skip("needs root, to give the privilege up")
    environment = os.environ | plan("sim", {}).environment
    command = [*WITHOUT_PRIVILEGE, *program("kinova_arm", "watchdog")]
    with open(tmp_path / "log", "w") as log, subprocess.Popen(command, env=environment, stderr=log) as node:
        try:
            eventually(lambda: "real-time priority is not allowed" in (tmp_path / "log").read_text())
        finally:
            node.terminate()
    said = subprocess.run([*WITHOUT_PRIVILEGE, "myoteleop", "doctor", "--side=robot"], capture_output=True, text=True)
    assert "PROBLEM real-time priority" in said.stdout and "rtprio 50" in said.stdout
    assert "ok      DDS: Fast DDS on loopback alone" in said.stdout


def test_a_terminal_that_stops_reading_does_not_block_a_nodes_log():
    code = """
import os
from contextlib import suppress
from teleop_common.realtime import unblocking_log
with unblocking_log():
    for _ in range(10_000):
        with suppress(BlockingIOError):
            os.write(2, b"x" * 100)
"""
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        assert process.wait(20) == 0
        assert process.stderr.read(100) == b"x" * 100


@pytest.mark.parametrize(("kept", "number"), [(True, signal.SIGINT), (True, signal.SIGTERM), (False, signal.SIGINT)])
@pytest.mark.slow
def test_signalled_together_the_keeper_lets_the_bridge_stop_the_arm_and_hand_it_back(kept, number):
    """Without the keeper it goes wrong, which shows that the simulator can tell."""
    with Rig() as rig:
        starter = rig.starter
        command = starter.processes["arm_simulator"].args
        if kept:
            starter.processes["arm_simulator"].kill()
            starter.processes["arm_simulator"].wait()
            starter._spawn("arm_simulator", starter._plan.kept(command))
        rig.drive()
        rig.observer.wait(0.3)
        for name in ("arm_simulator", "kinova_bridge"):
            starter.processes[name].send_signal(number)
        assert [starter.processes[name].wait(20) for name in ("arm_simulator", "kinova_bridge")] == [0, 0]
        assert ("arm_simulator: ended in" in rig.log) != kept, rig.log


def test_robot_ip_without_the_driver_installed_says_what_to_do(domain):
    done = myoteleop("teleop", "--side=robot", "--robot-ip=127.0.0.1")
    assert done.returncode == 2 and "robot_ip needs ros2_kortex" in done.stderr


@pytest.mark.slow
def test_priority_can_be_turned_off(domain, tmp_path):
    (tmp_path / "c.yaml").write_text("/**: {ros__parameters: {realtime: false}}")
    graph = plan("sim", {"config": str(tmp_path / "c.yaml")}).only("kinova_bridge")
    with open(tmp_path / "log", "w") as log, Starter(graph, {}, log) as starter:
        eventually(lambda: "not driving" in (tmp_path / "log").read_text())
        assert os.sched_getparam(starter.processes["kinova_bridge"].pid).sched_priority == 0
