import os
import sys
from importlib.metadata import version

import pytest

from bringup.starter import private_domain
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from helpers import ROOT, SHARED, write_takes
from teleop_bench.rig import spare_domains
from teleop_simulation.band.virtual_myo import VirtualDongle, VirtualMyo
from teleop_simulation.person.forearm import record_takes

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent"  # No test may reach this computer's own Bluetooth.
sys.dont_write_bytecode = not sys.pycache_prefix  # ../shared is only read.


def pytest_addoption(parser):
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
def pytest_collection_modifyitems(items):
    """Tests that start nodes mostly wait, and two graphs at once would starve each other. The rest run beside them."""
    for item in items:
        starts_nodes = item.path.parent.name == "graph"
        item.add_marker(pytest.mark.xdist_group("live" if starts_nodes else "offline"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the real recordings in ../shared are not here")
    return SHARED


@pytest.fixture(scope="session")
def study(shared):
    from study import Study

    return Study(shared)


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
