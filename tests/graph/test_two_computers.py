"""The armband on one host and the arm on another: two network namespaces joined by a virtual cable."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import slow


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


@pytest.fixture
def hosts():
    if os.geteuid() or not all(map(shutil.which, ("ip", "nft", "faketime"))):
        pytest.skip("needs root, iproute2, nftables and faketime")
    names = [f"myoteleop-{os.getpid()}-{name}" for name in ("robot", "laptop")]
    if subprocess.run(["ip", "netns", "add", names[0]]).returncode:
        pytest.skip("network namespaces cannot be made here")
    try:
        ip(f"netns add {names[1]}")
        ip(f"link add cable netns {names[0]} type veth peer name cable netns {names[1]}")
        for number, name in enumerate(names, 1):
            ip(f"-n {name} address add 192.0.2.{number}/24 dev cable")
            ip(f"-n {name} link set lo up")
            ip(f"-n {name} link set cable up")
            ip(f"-n {name} route add 224.0.0.0/4 dev cable")
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


@pytest.mark.parametrize(
    "scenario",
    [
        "cut_link",
        slow("packet_loss"),
        slow("clock_behind_refused"),
        slow("clock_behind_allowed"),
        slow("clock_ahead_allowed"),
        slow("localhost_only"),
        slow("closed_to_other_hosts"),
        slow("open_when_asked"),
        slow("own_profile_stays_on_localhost"),
        slow("local_programs_hear_all_and_disturb_nothing"),
        slow("driver_started_by_hand"),
    ],
)
def test_two_computers(hosts, scenario, monkeypatch):
    script = Path(__file__).with_name("two_computers.py")
    command = ["ip", "netns", "exec", hosts[0], sys.executable, script, hosts[1], scenario]
    monkeypatch.setenv("PYTHONPATH", str(script.parents[1]), prepend=os.pathsep)
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr
