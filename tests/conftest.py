import os
import shutil
from importlib.metadata import version

import pytest

from bringup.starter import private_domain
from commands.published import unpack_a_little
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from helpers import ROOT, SHARED, write_takes
from perception.tabletop import write_depth
from teleop_bench.figures import data_sets
from teleop_bench.rig import spare_domains
from teleop_simulation.band.virtual_myo import VirtualDongle, VirtualMyo
from teleop_simulation.person.forearm import record_takes

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent"  # No test may reach this computer's own Bluetooth.
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # For the workers. The matrices are tiny, so more threads would only spin.

# `./run test` starts a worker for each lane. A test is in the first lane that has the beginning of its path.
LANES = {
    # These need no whole graph, and little of the processor.
    "waiting": (
        "acquisition/sources/",
        "commands/test_offline",
        "console/test_server",
        "graph/test_node_loop",
        "graph/test_pauses",
    ),
    # Two graphs at once would starve each other.
    "live": ("graph/",),
    "offline": ("",),
}


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Run the tests marked slow too")
    parser.addoption("--robot-pc", action="store_true", help="Only the tests without ROS, on requirements/robot-pc.txt")


def pytest_configure(config):
    for line in (ROOT / "requirements/robot-pc.txt").read_text().splitlines()[1:] * config.getoption("robot_pc"):
        name, wanted = line.split("==")
        if version(name) != wanted:
            raise pytest.UsageError(f"--robot-pc needs {line}, not {version(name)}")


def pytest_ignore_collect(collection_path, config):
    others = ("graph", "test_install.py", "test_run_script.py")
    return (config.getoption("robot_pc") and collection_path.name in others) or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Gives each test its lane, and skips a slow one unless it or its file is named on the command line."""
    # A starved page rightly drops its holds. By the time that its tests come, the other lanes have finished.
    with_browser = {item.path for item in items if "browser" in item.fixturenames}
    items.sort(key=lambda item: item.path in with_browser)
    named = {(config.invocation_params.dir / word.partition("::")[0]).resolve() for word in config.args}
    for item in items:
        path = item.path.relative_to(ROOT / "tests").as_posix()
        item.add_marker(pytest.mark.xdist_group(next(name for name in LANES if path.startswith(LANES[name]))))
        if item.get_closest_marker("slow") and not (config.getoption("slow") or item.path in named):
            item.add_marker(pytest.mark.skip(reason="slow; pass --slow to run it"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the real recordings in ../shared are not here")
    return SHARED


@pytest.fixture(scope="session")
def myodisco(shared):
    """Nine real people's gestures and everyday activity."""
    return list(data_sets.myodisco(shared / "data").values())


@pytest.fixture(scope="session")
def real_holds(shared):
    """22 real people's held postures, by name."""
    return data_sets.held_postures(shared / "data")


@pytest.fixture(scope="session")
def _unpacked(shared, tmp_path_factory):
    unpack_a_little(data := tmp_path_factory.mktemp("public") / "data", shared / "data")
    shutil.copy(shared / "data/arrivals.npz", data)
    write_depth(data.parent / "images/depth.png")
    return data.parent


@pytest.fixture
def public_data(_unpacked, monkeypatch):
    """Works in a folder that has the manual's `data` and `images`."""
    monkeypatch.chdir(_unpacked)


@pytest.fixture(scope="session")
def takes():
    return record_takes()


@pytest.fixture(scope="session")
def profile(takes):
    return train(takes).profile


@pytest.fixture(scope="session")
def profile_path(profile, tmp_path_factory):
    path = tmp_path_factory.mktemp("profile") / "synthetic.profile"
    save_profile(profile, path)
    return path


@pytest.fixture(scope="module")
def browser():
    """It starts before `domain` sets TMPDIR, under which the path of Chromium's socket would be too long."""
    from graph.page import chromium

    with chromium() as browser:
        yield browser


@pytest.fixture
def folder(takes, tmp_path):
    return write_takes(tmp_path / "takes", takes)


@pytest.fixture
def domain(monkeypatch, tmp_path):
    """A DDS domain for this test alone. Commands it starts take their own lock, in another folder."""
    with private_domain(spare_domains()) as number:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
        monkeypatch.setenv("TMPDIR", str(tmp_path))
        yield number


@pytest.fixture
def cli(capsys):
    """Runs a command in this process; gives its status, output and errors."""
    from bringup.cli import main

    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def stick(tmp_path):
    stick = VirtualDongle(VirtualMyo(), tmp_path / "port")
    yield stick
    stick.unplug()
