import re
import shutil
import subprocess
import sys

import pytest
import reference

from arm_control.settings import BridgeSettings
from bringup.cli import parse
from bringup.config_file import read_config
from bringup.graph.arguments import ARGUMENTS
from commands.manual import PAGES, blocks, commands_in, kind_of
from helpers import ROOT, SCRIPT, performance, slow, write_table, write_takes
from teleop_common.stops import Stop
from teleop_simulation.person.forearm import record_takes
from teleop_simulation.world.scene import read_scene

SLOW_PAGES = ("evaluation.md", "methods.md", "training.md")
SAFETY = (ROOT / "docs" / "safety.md").read_text()


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "reference.md").read_text() == reference.page() + "\n"


def test_every_stop_reason_is_explained():
    assert [stop.word for stop in Stop if f"`{stop.word}`" not in SAFETY] == []


def test_every_promise_names_a_test_that_exists():
    tests = "".join(path.read_text() for path in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", SAFETY)
    assert named and [name for name in named if f"def {name}(" not in tests] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {"", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)}


def test_every_link_leads_to_a_file_and_a_heading_in_it():
    links = [(page, *link) for page in PAGES for link in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text())]
    targets = [(page.parent / file if file else page, anchor) for page, file, anchor in links]
    lost = [(to.name, anchor) for to, anchor in targets if not to.exists() or (anchor and anchor not in anchors(to))]
    assert targets and lost == []


@pytest.fixture(scope="module")
def examples(tmp_path_factory, profile_path):
    """The files that the manual's examples speak of, all synthetic."""
    tmp_path = tmp_path_factory.mktemp("examples")
    for seed, name in enumerate(["takes", "today", "more_takes", "ann", "bo", "cy", "monday", "tuesday", "postures"]):
        write_takes(tmp_path / name, record_takes(3, seed))
    for name, labels in (("recording", SCRIPT), ("typing", []), ("walking", [])):
        write_table(tmp_path / f"{name}.csv", performance(labels))
    next(tmp_path.glob("takes/snap/*")).rename(tmp_path / "takes/snap/1.csv")
    (tmp_path / "me.profile").write_bytes(profile_path.read_bytes())
    return tmp_path


@pytest.fixture
def desk(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path, dirs_exist_ok=True))


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [slow(page) if page.name in SLOW_PAGES else page for page in PAGES if blocks(page, "sh")],
    ids=lambda page: page.name,
)
def test_the_commands_in_the_docs(page, desk, cli):
    """All are parsed, and those that need only takes are run. The files test_manual_* run the others."""
    commands = list(commands_in(page))
    for program, *words in commands:
        if program == "myoteleop":
            assert parse(words).verb == words[0]
            if kind_of(words) == "takes":
                status, _, errors = cli(*words, *["--jobs=1"] * (words[0] == "evaluate"))
                assert status == 0, f"{words}: {errors}"
        else:
            for name, value in (word.split(":=") for word in words[1:]):
                ARGUMENTS[words[0].removesuffix(".launch.py")][name].parsed(name, value)
    assert commands


def test_the_manuals_obstacles_and_scene_are_accepted(tmp_path):
    for page in ("safety", "simulator"):
        (tmp_path / page).write_text(blocks(ROOT / f"docs/{page}.md", "yaml")[0])
    assert len(BridgeSettings(**read_config(tmp_path / "safety")["kinova_bridge"]).surroundings) == 3
    assert read_scene(str(tmp_path / "simulator")).goal


def test_the_librarys_example_runs_without_ros_or_any_heavy_library(desk):
    example = blocks(ROOT / "docs/library.md", "python")[0]
    after = "import sys; sys.exit(bool({'rclpy', 'scipy', 'sklearn', 'torch', 'matplotlib'} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", example + after], capture_output=True, text=True)
    assert (done.returncode, [line.split()[1] for line in done.stdout.splitlines()]) == (0, SCRIPT), done.stderr
