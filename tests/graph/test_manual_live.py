"""The manual's commands that need a graph or a recorded run, as they are written, on synthetic files."""

import shutil
import signal
import subprocess

import pytest

from arm.toy_arms import toy
from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from commands.manual import PAGES, blocks, commands_in, commands_of
from evaluation.scripted import lift
from evaluation.test_export import filmed
from helpers import ROOT, SCRIPT, eventually, myoteleop, performance, write_table
from perception.tabletop import write_depth
from teleop_bench.demonstration import write_bag
from teleop_common.folders import DataSettings
from teleop_common.people import People

FIRST_RUN = ("demo", "--headless", "--bag", "first-run")
# What each command that goes on for long has said once it is at work.
AT_WORK = {"demo": "mapper: armed", "replay": "mapper: gesture", "show": "open http", "study": "recording in"}


def runs_until_interrupted(words, log):
    with open(log, "w") as output, subprocess.Popen(["myoteleop", *words], stdout=output, stderr=output) as command:
        try:
            eventually(lambda: command.poll() is not None or AT_WORK[words[0]] in log.read_text(), 90)
        finally:
            command.send_signal(signal.SIGINT)
    said = log.read_text()
    assert command.returncode in (0, 130) and AT_WORK[words[0]] in said and "Traceback" not in said, (words, said)


@pytest.mark.slow
def test_the_manuals_commands_that_need_a_graph_or_a_run(domain, tmp_path, profile_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    with_graph = commands_of("graph")
    with_graph.remove(FIRST_RUN)
    assert (done := myoteleop(*FIRST_RUN)).returncode == 0, done.stderr
    for name in ("monday", "tuesday", "armband-1", "my-study/one"):
        shutil.copytree("first-run", f"trials/{name}")
    write_bag(tmp_path / "trials/jog-1", lift(jog=True))
    write_bag(tmp_path / "trials/pour-1", filmed(lift(), topic="camera/color/image_raw"))
    for name in ("me", "other"):
        shutil.copy(profile_path, f"{name}.profile")
    write_table(tmp_path / "recording.csv", performance(SCRIPT))
    (tmp_path / "robot.urdf").write_text(toy().replace('"tool"', '"tool0"'))
    (tmp_path / "my.yaml").write_text(blocks(ROOT / "docs/studies.md", "yaml")[0])
    People(DataSettings()).add("Ann")
    write_depth(tmp_path / "depth.png")

    for words in commands_of("run"):
        if words[0] == "describe":
            (tmp_path / "arm.yaml").unlink(missing_ok=True)
        status, _, errors = cli(*words)
        assert status == 0, (words, errors)
    for words in with_graph:
        runs_until_interrupted(words, tmp_path / "log")


@pytest.mark.slow
@pytest.mark.parametrize(
    "words", [words[2:] for page in PAGES for words in commands_in(page) if words[1] == "sim.launch.py"], ids=" ".join
)
def test_the_manuals_launches_of_the_simulator_start_every_node(words, domain, tmp_path, profile_path, monkeypatch):
    """By our own starter, from the plan that `ros2 launch` follows. test_launch_files.py has `ros2 launch` itself."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(profile_path, "me.profile")
    (tmp_path / "my_scene.yaml").write_text(blocks(ROOT / "docs/simulator.md", "yaml")[0])
    graph = plan("sim", dict(word.split(":=") for word in words) | {"data_dir": str(tmp_path)})
    with Observer(domain) as observer, Starter(graph, {}, None) as starter:
        assert observer.settle([node.name for node in graph.nodes], 60)
        assert all(process.poll() is None for process in starter.processes.values())
