"""Run inside the robot's network namespace: `two_computers.py LAPTOP_NAMESPACE SCENARIO`."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil

from bringup.transport import PROFILE, RANGE, shipped
from teleop_bench.latency import sway
from teleop_bench.neighbour import TOPICS
from teleop_bench.neighbours import disturb, neighbour
from teleop_bench.rig import Rig
from teleop_bench.safety import Fault, inject
from teleop_common.stops import Stop

LAPTOP, SCENARIO = sys.argv[1:]


@contextmanager
def side(rig, name, *prefix, offset_s=0):
    flags = [f"--{key}={word}" for key, word in rig.words.items()] + [
        f"--side={name}",
        f"--max-clock-offset-s={offset_s}",
    ]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"ROS_DOMAIN_ID": str(rig.domain), "TMPDIR": folder, "DONT_FAKE_MONOTONIC": "1"}
        command = [*prefix, "myoteleop", "teleop", *flags]
        with subprocess.Popen(command, env=environment, stderr=rig.log_file, start_new_session=True) as process:
            try:
                yield
            finally:
                os.killpg(process.pid, 15)


@contextmanager
def dropping(percent):
    rule = f"iifname != lo numgen random mod 100 < {percent} drop" if percent < 100 else "iifname != lo drop"
    table = f"table inet faults {{ chain input {{ type filter hook input priority 0; {rule}; }}; }}"
    places = ([], ["ip", "netns", "exec", LAPTOP])
    for place in places:
        subprocess.run([*place, "nft", "-f", "-"], input=table, text=True, check=True)
    yield
    for place in places:
        subprocess.run([*place, "nft", "delete", "table", "inet", "faults"], check=True)


def cut_link(rig):
    outcome = inject(rig, Fault("cut", lambda _: dropping(100), (Stop.MAPPER_SILENT,)))
    print(outcome)
    assert outcome.time_to_zero_s < float("inf") and outcome.stayed
    assert outcome.named


def packet_loss(rig):
    with dropping(10):
        rig.drive()
        sway(rig, 4)
        assert rig.observer.teleop.armed, "a tenth of the packets lost stopped the arm"


def clock_refused(rig):
    rig.need("a refusal", lambda: rig.observer.arm and rig.observer.arm.stop_reason == "late_input")
    assert not rig.observer.call("arm")[0]


def localhost_only(rig):
    rig.need("the bridge", lambda: rig.observer.arm and rig.myo.commands)
    rig.observer.wait(5)
    assert rig.observer.teleop is None
    assert rig.observer.arm.stop_reason == "mapper_silent"


def sockets_and_shared_memory(rig):
    """The addresses that this host's UDP sockets are bound to, and whether any node has shared memory of DDS."""
    family = psutil.Process().children(recursive=True)
    maps = "".join(Path(f"/proc/{process.pid}/maps").read_text() for process in family)
    return {socket.laddr.ip for socket in psutil.net_connections("udp")}, "/dev/shm/fastrtps" in maps


def intrude(rig, enough):
    """What another host hears, and whether its call to `arm` is answered, when it names this one as its peer."""
    rig.arm()
    with neighbour(rig, {"ROS_STATIC_PEERS": "192.0.2.1"}, ["ip", "netns", "exec", LAPTOP], "arm") as (process, heard):
        rig.observer.wait(8, lambda: heard() == enough)
        assert process.poll() is None
        return heard()


def closed_to_other_hosts():
    os.environ |= {"ROS_STATIC_PEERS": "192.0.2.2", "ROS_LOCALHOST_ONLY": "1"}  # Left over in the user's shell.
    with Rig() as rig:
        assert intrude(rig, None) == set()
        assert sockets_and_shared_memory(rig) == ({"127.0.0.1"}, False)


def open_when_asked():
    """Also shows that the intruder can hear."""
    with Rig(discovery="subnet") as rig:
        assert intrude(rig, {*TOPICS, "arm"}) == {*TOPICS, "arm"}
        assert sockets_and_shared_memory(rig)[1] is False


def own_profile_stays_on_localhost():
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        print('<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles"/>', file=file, flush=True)
        os.environ[PROFILE] = file.name
        with Rig() as rig, neighbour(rig, {}, ["ip", "netns", "exec", LAPTOP], "arm") as (_, heard):
            rig.arm()
            assert not rig.observer.wait(4, heard)
            assert (os.environ[PROFILE], os.environ[RANGE]) == (file.name, "LOCALHOST")


def local_programs_hear_all_and_disturb_nothing():
    """`bench neighbours` judges the gap."""
    with Rig(keep_all=True) as rig:
        print("longest gap:", disturb(rig, 30, {}))
        assert rig.observer.teleop.armed, rig.log
        for settings in ({RANGE: "LOCALHOST"}, {RANGE: "LOCALHOST", PROFILE: str(shipped("udp_only.xml"))}):
            with neighbour(rig, settings, service="arm") as (_, heard):
                rig.need("a local program hearing all", lambda heard=heard: heard() == {*TOPICS, "arm"})


def driver_started_by_hand():
    """With ROS's default settings, the simulator standing in."""
    with Rig() as rig:
        (simulator := rig.starter.processes["arm_simulator"]).kill()
        simulator.wait()
        plain = {name: value for name, value in os.environ.items() if name not in (PROFILE, RANGE)}
        with subprocess.Popen(simulator.args, env=plain | {"ROS_DOMAIN_ID": str(rig.domain)}) as driver:
            try:
                rig.drive()
                rig.need("travel", lambda: abs(rig.observer.arm.tool.position.y) > 0.03)
            finally:
                driver.terminate()


def two_sides(check, error, allowed_s):
    """With the laptop's clock error, and the offset that the robot's side allows."""
    laptop = ["ip", "netns", "exec", LAPTOP, *(["faketime", "-f", error] if error else [])]
    with (
        Rig(own_launcher=True, discovery="" if check is localhost_only else "subnet") as rig,
        side(rig, "robot", offset_s=allowed_s),
        side(rig, "operator", *laptop),
    ):
        check(rig)


SPLIT = {
    "cut_link": (cut_link, "", 0),
    "packet_loss": (packet_loss, "", 0),
    "clock_behind_refused": (clock_refused, "-2", 0),
    "clock_behind_allowed": (cut_link, "-2", 3),
    "clock_ahead_allowed": (cut_link, "+2", 3),
    "localhost_only": (localhost_only, "", 0),
}
two_sides(*SPLIT[SCENARIO]) if SCENARIO in SPLIT else globals()[SCENARIO]()
