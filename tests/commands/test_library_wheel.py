"""The wheel that `pip install ./library` builds, run with nothing of the workspace, of ROS or of POSIX."""

import importlib.metadata
import importlib.util
import json
import os
import re
import subprocess
import sys

import pytest
from workspace import listed

from bringup.commands import __path__ as with_ros
from helpers import ROOT, SAMPLES
from myoteleop.cli import VERBS
from wheels import unpacked

# Python runs this first. Only our own code is denied the modules, since other libraries know that they are on Linux.
AS_ON_WINDOWS = """
import builtins, os, signal, sys

ROS = ("rclpy", "ament_index_python", "rosidl", "builtin_interfaces", "rcl_interfaces")
POSIX = ("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty")
real = builtins.__import__

def guarded(name, globals=None, *rest, **more):
    top, ours = name.partition(".")[0], "myoteleop_library" in ((globals or {}).get("__file__") or "")
    if ours and (top in POSIX or top.startswith(ROS) or top.endswith(("_msgs", "_srvs"))):
        raise ModuleNotFoundError(f"No module named {top!r}", name=top)
    return real(name, globals, *rest, **more)

builtins.__import__ = guarded
for name in ("SIGPIPE", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGALRM", "setitimer"):
    delattr(signal, name)
for name in ("setsid", "killpg", "nice", "sched_setscheduler", "sched_getparam", "mkfifo", "getpgid"):
    delattr(os, name)
"""
NEED_ROS = [verb for verb in VERBS if importlib.util.find_spec(f"myoteleop.commands.{verb}") is None]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = unpacked(ROOT / "library", tmp_path_factory.mktemp("library"))
    (site / "sitecustomize.py").write_text(AS_ON_WINDOWS)
    return site


@pytest.fixture
def python(site, tmp_path):
    others = [path for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if not path.startswith(str(ROOT))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(site), *others]))}

    def run(*words):
        return subprocess.run([sys.executable, *words], env=environment, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.long
def test_the_tutorial_runs_and_recognises_what_it_performs(python, tmp_path):
    code = "".join(re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text()))
    checks = """
assert "myoteleop_library" in myoteleop.__file__
assert [event.label for event in events if event.label != "unknown"] == ["point", "wave_in", "wave_out"]
assert list(table.index) == ["default", "mine"] and table["stream_right"].min() > 0.8
"""
    done = python("-c", code + checks)
    said = re.sub(r".*fold.*", "", done.stderr).strip()  # An evaluation that takes over 2 s shows its progress.
    assert (done.returncode, said) == (0, "")
    assert re.findall(r"the clutch (.*)", done.stdout) == ["engaged", "let go"]
    assert re.findall(r"live: (\w+)", done.stdout) == ["point", "wave_in", "wave_out"]
    assert (tmp_path / "confusion.png").read_bytes().startswith(b"\x89PNG")


def test_each_command_works_or_says_what_to_install(python, folder):
    bag = sorted(SAMPLES.glob("run-*.mcap"))[-1]
    code = f"""
import contextlib, io, json
from myoteleop.cli import VERBS, main

def status(*words):
    with contextlib.redirect_stdout(io.StringIO()):
        try:
            return main(words)
        except SystemExit as helped:
            return helped.code

statuses = {{verb: status(verb, "--help") for verb in VERBS}}
statuses["trained"] = status("train", {str(folder)!r}, "--person", "Ann", "--data-dir", "data")
statuses["explained"] = status("explain", {str(bag)!r})
print(json.dumps(statuses))
"""
    done = python("-c", code)
    assert done.returncode == 0, done.stderr
    assert {name: status for name, status in json.loads(done.stdout).items() if status} == dict.fromkeys(NEED_ROS, 2)
    assert re.findall(r"the command (\w+) needs ROS.*`pip install \.`", done.stderr) == NEED_ROS
    assert {*NEED_ROS, "__init__"} == {name[:-3] for name in os.listdir(with_ros[0]) if name.endswith(".py")}


def test_it_asks_for_the_workspaces_versions_and_registers_what_the_workspace_does(site):
    [library] = importlib.metadata.distributions(path=[str(site)])

    def spelt(lines):
        return {frozenset(re.split(r"(?=[<>=]=|<)|,", line.partition(";")[0].strip().lower())) for line in lines}

    asked = [line for name in ("base.in", "bands.in", "export.in", "torch.txt") for line in listed(name)]
    assert len(library.requires) > 20 and spelt(library.requires) <= spelt(asked)
    for group in ("myoteleop.sources", "myoteleop.arms"):
        assert set(library.entry_points.select(group=group)) == set(importlib.metadata.entry_points(group=group))
