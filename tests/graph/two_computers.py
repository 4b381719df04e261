"""Run inside the robot's network namespace: `two_computers.py LAPTOP_NAMESPACE SCENARIO`."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from bringup.bench.latency import sway
from bringup.bench.rig import Rig
from bringup.bench.safety import Fault, inject
from reruns import promise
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
    outcome = inject(rig, Fault("cut", lambda _: dropping(100), (Stop.MAPPER_SILENT,)), watch_s=1.0)
    print(outcome)
    promise(outcome.time_to_zero_s < float("inf") and outcome.stayed)
    assert outcome.named


def packet_loss(rig):
    with dropping(10):
        rig.drive()
        sway(rig, 4)
        assert rig.observer.teleop.armed, "a tenth of the packets lost stopped the arm"


def clock_refused(rig):
    rig.need("a refusal", lambda: rig.observer.arm and rig.observer.arm.stop_reason == "late_input")
    promise(not rig.observer.call("arm")[0])


def localhost_only(rig):
    rig.need("the bridge", lambda: rig.observer.arm and rig.myo.commands)
    rig.observer.wait(5)
    promise(rig.observer.teleop is None)
    assert rig.observer.arm.stop_reason == "mapper_silent"


# The check, the laptop's clock error, and the offset the robot's side allows.
check, error, allowed_s = {
    "cut_link": (cut_link, "", 0),
    "packet_loss": (packet_loss, "", 0),
    "clock_behind_refused": (clock_refused, "-2", 0),
    "clock_behind_allowed": (cut_link, "-2", 3),
    "clock_ahead_allowed": (cut_link, "+2", 3),
    "localhost_only": (localhost_only, "", 0),
}[SCENARIO]
laptop = ["ip", "netns", "exec", LAPTOP, *(["faketime", "-f", error] if error else [])]
with (
    Rig(own_launcher=True, discovery="" if check is localhost_only else "subnet") as rig,
    side(rig, "robot", offset_s=allowed_s),
    side(rig, "operator", *laptop),
):
    check(rig)
