import os
import shutil
import subprocess
import sys

import pytest
import workspace

from helpers import ROOT


@pytest.fixture
def checkout(tmp_path):
    for name in ("tools", "requirements"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "run", tmp_path)
    return tmp_path


def test_a_missing_compiler_gets_one_sentence(checkout):
    environment = os.environ | {"CXX": "no-such-compiler", "PYTHON": sys.executable}
    done = subprocess.run([checkout / "run", "demo"], env=environment, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "compiler no-such-compiler was not found" in done.stderr


def test_an_unsupported_platform_gets_one_sentence(monkeypatch, capsys):
    monkeypatch.setattr(workspace.platform, "machine", lambda: "aarch64")
    with pytest.raises(SystemExit, match="2"):
        workspace.Workspace({}).check_machine()
    assert "not Linux on aarch64" in capsys.readouterr().err


def test_two_calls_at_once_build_nothing_again_and_pass_words_and_status_through():
    command = [ROOT / "run", "exec", "sh", "-c", 'printf %s "$0"; exit 7', "two  words $HOME"]
    calls = [subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    assert [(*call.communicate(), call.returncode) for call in calls] == [("two  words $HOME", "", 7)] * 2


def test_only_a_change_that_needs_a_build_asks_for_one(tmp_path):
    for name in ("node.py", "setup.py", "A.msg"):
        (tmp_path / name).write_text("1")
    rebuilt = []
    for name in ("node.py", "setup.py", "A.msg", "new.py"):
        before = workspace.fingerprint(tmp_path)
        (tmp_path / name).write_text("2")
        rebuilt.append(workspace.fingerprint(tmp_path) != before)
    assert rebuilt == [False, True, True, True]


def test_a_stand_in_is_built_only_where_the_real_package_is_absent(tmp_path):
    (index := tmp_path / "share/ament_index/resource_index/packages").mkdir(parents=True)
    (index / "control_msgs").touch()
    names = {
        path.name
        for path in workspace.Workspace({"ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": str(tmp_path)}).packages()
    }
    assert "control_msgs" not in names
    assert {"example_interfaces", "gesture_msgs"} <= names
