"""The armband on one host and the arm on another: two network namespaces joined by a virtual cable."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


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
        "packet_loss",
        "clock_behind_refused",
        "clock_behind_allowed",
        "clock_ahead_allowed",
        "localhost_only",
        "closed_to_other_hosts",
        "open_when_asked",
        "own_profile_stays_on_localhost",
        "local_programs_hear_all_and_disturb_nothing",
        "driver_started_by_hand",
    ],
)
def test_two_computers(hosts, scenario, monkeypatch):
    script = Path(__file__).with_name("two_computers.py")
    command = ["ip", "netns", "exec", hosts[0], sys.executable, script, hosts[1], scenario]
    monkeypatch.setenv("PYTHONPATH", str(script.parents[1]), prepend=os.pathsep)
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr
