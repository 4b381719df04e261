"""The manual's measurements, cut down to seconds. Whether a target is met is for the whole benchmark to say."""

import re
from functools import partial
from types import SimpleNamespace

from arm.arms import URDFS
from bringup.cli import main
from teleop_bench import bodies, collisions, console, figures, people, safety, tasks

# Later flags take the place of the manual's.
SHORTER = {
    "bodies": "--starts 1",
    "collisions": "--trials 1",
    "console": "--seconds 9",
    "features": "--rounds 1",
    "data/biopatrec": "--gestures open_hand,close_hand --model nb,svm --jobs 1",
    "data/ninapro": "--gestures 1,2 --folds 2 --jobs 1",
    "figures": "--people all",
    "latency": "--seconds 2",
    "neighbours": "--rounds 1",
    "recognition": "--hours 0.01",
    "safety": "--trials 1",
    "seeing": "--frames 1",
    "soak": "--seconds 1",
    "stream": "--rounds 1",
    "tasks": "--starts 1",
    "trials": "--trials 15",
}
# For the evaluations that `bench figures` asks for.
FEW = ["--gestures", "snap,flexion", "--jobs", "1"]


def evaluate_little(words):
    return main([*("default,pattern" if word == "all" else word for word in words), *FEW])


def measure(words, capfd, monkeypatch):
    for module, name, smaller in (
        (bodies, "CASES", dict([*bodies.CASES.items()][:1])),
        (collisions, "TIMED_RUNS", 1),
        (console, "ROUNDS", 1),
        (figures, "cli", SimpleNamespace(main=evaluate_little)),
        (people, "pick_up", partial(people.pick_up, give_up_s=2)),
        (safety, "FAULTS", safety.FAULTS[:1]),
        (tasks, "SHIPPED", [*tasks.SHIPPED][:1]),
    ):
        monkeypatch.setattr(module, name, smaller)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # The tests with a graph need the other core.
    words = [str(URDFS["panda"]) if word == "panda.urdf" else word for word in words]
    status = main([*words, *SHORTER.get(words[1], "").split()])
    output, errors = capfd.readouterr()
    assert status == ("MISSED" in output) and re.search(r"\d", output.splitlines()[-1]), output + errors
