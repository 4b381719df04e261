"""Nodes sleep while they have nothing to do. Whatever needs one must still wake it."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from geometry_msgs.msg import Twist
from gesture_msgs.msg import ArmState
from std_msgs.msg import Bool

from bringup.graph import plan
from bringup.nodes import program
from bringup.observer import Observer
from helpers import survivors
from teleop_bench.rig import START_S
from teleop_common import messages
from teleop_common.processes import LAUNCHER_PID

SLEEPER = """
import ctypes, os, sys
if "plain" in sys.argv:
    sys.modules["rclpy.experimental"] = None
from std_msgs.msg import Bool
from teleop_common import node
from teleop_common.errors import InputError

class Sleeper(node.TeleopNode):
    looks = 0

    def begin(self, executor):
        self.timer = self.every(0.5, self.act)
        self.unread = self.inbox(Bool, "unread")
        self.create_publisher(Bool, "unread", 1).publish(Bool())

    @property
    def subscriptions(self):
        self.looks += 1
        return super().subscriptions

    def act(self):
        self.timer.cancel()
        self.fill_inboxes()
        print(os.getpid(), self.looks, len(self.unread.take()), flush=True)
        if "finish" in sys.argv:
            self.finish()
        if "fail" in sys.argv:
            raise InputError("bad input")

    def wind_down(self):
        print("wound down", flush=True)

    def destroy_node(self):
        while "stuck" in sys.argv:
            ctypes.PyDLL(None).pause()  # Keeps the interpreter's lock, as rclpy does.
        super().destroy_node()

if "old-kernel" in sys.argv:
    del os.pidfd_open
node._LONG_SPIN_S = 3600.0
node.run(lambda: Sleeper("sleeper"))
"""


@contextmanager
def started(*command):
    environment = os.environ | plan("sim", {}).environment
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("executor", ["events", "plain"])
@pytest.mark.parametrize(("cause", "status"), [("finish", 0), ("fail", 2), ("signal", 0)])
def test_a_node_sleeps_beside_an_unread_message_and_winds_down_for_any_cause(domain, executor, cause, status):
    with started(sys.executable, "-c", SLEEPER, executor, cause) as node:
        _, looks, unread = map(int, node.stdout.readline().split())
        assert unread == 1 and looks < 30
        if cause == "signal":
            node.send_signal(signal.SIGINT)
        assert (node.wait(START_S), node.stdout.read()) == (status, "wound down\n")


def test_a_node_ends_even_if_dds_never_closes(domain):
    with started(sys.executable, "-c", SLEEPER, "finish", "stuck") as node:
        assert node.wait(START_S) == -signal.SIGALRM
        assert "wound down" in node.stdout.read()


@pytest.mark.parametrize("kernel", ["new-kernel", "old-kernel"])
def test_a_sleeping_node_winds_down_when_its_launcher_dies(domain, kernel):
    with started("sh", "-c", f'{LAUNCHER_PID}=$$ "$@" & wait', "sh", sys.executable, "-c", SLEEPER, kernel) as launcher:
        node = psutil.Process(int(launcher.stdout.readline().split()[0]))
        launcher.kill()
        if left := survivors([node]):
            node.kill()
        assert not left and launcher.stdout.read() == "wound down\n"


def test_the_watchdog_answers_a_bridge_and_goes_on_sending_zeros_without_one(domain):
    command = (*program("kinova_arm", "watchdog"), "--ros-args", "-p", "timeout_s:=1.0")
    with Observer(domain) as observer, started(*command):
        heard = []
        observer.listen(Twist, "twist_controller/commands", lambda twist: heard.append(twist == Twist() and "zero"))
        observer.listen(Bool, "watchdog_holding", lambda flag: heard.append("holding" if flag.data else "content"))
        assert observer.wait(START_S, lambda: set(heard) == {"zero", "holding"})

        states = observer.node.create_publisher(ArmState, "arm_state", messages.LATEST)
        bridge = observer.node.create_timer(0.03, lambda: states.publish(ArmState()))
        assert observer.wait(START_S, lambda: heard[-20:] == ["content"] * 20)

        bridge.cancel()
        heard.clear()
        assert observer.wait(START_S, lambda: min(heard.count("zero"), heard.count("holding")) >= 20)
        assert heard.index("zero") < heard.index("holding")


BRIEF_BRIDGE = """
import threading
from kinova_arm.bridge_node import KinovaBridge
from teleop_common.node import run

def spinning():
    return sum("_spin" in thread.name for thread in threading.enumerate())

class Brief(KinovaBridge):
    def begin(self, executor):
        self.sideline("_beside")
        super().begin(executor)
        print(spinning())
        self.every(0.5, self.finish)

    def destroy_node(self):
        print(spinning())
        super().destroy_node()

run(Brief)
"""


def test_no_thread_is_left_waiting_in_rclpy_where_it_could_abort_the_exit(domain):
    with started(sys.executable, "-c", BRIEF_BRIDGE) as process:
        assert (process.stdout.read().split(), process.wait(20)) == (["2", "0"], 0)
