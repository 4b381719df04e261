"""`pip install ./library` and `pip install .` into one clean environment. It needs the package index."""

import os
import shutil
import subprocess
import sys

import pytest
from wheel_backend import build_environment
from workspace import outer_environment

from helpers import ROOT, SCRIPT, performance, write_table


@pytest.mark.slow
def test_the_library_and_the_full_install_run_away_from_the_checkout_alone_and_together(domain, profile_path, tmp_path):
    clean = {name: value for name, value in outer_environment().items() if not name.endswith(("_PATH", "PYTHONPATH"))}
    assert str(ROOT / ".build") not in os.pathsep.join(v for n, v in clean.items() if n != "_")

    def call(*command):
        done = subprocess.run(command, env=clean, cwd=tmp_path, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    def recognised(*program):
        lines = call(*program, "recognize", write_table(tmp_path / "s.csv", performance()), "--profile", profile_path)
        return [line.split()[4] for line in lines.splitlines()]

    def files():
        return {file for file in tmp_path.glob("venv/**/*") if file.is_file() and file.suffix != ".pyc"}

    call(f"{sys.base_prefix}/bin/python3.{sys.version_info.minor}", "-m", "venv", "venv")
    call("venv/bin/pip", "wheel", "--no-deps", ROOT / "library")
    [library] = tmp_path.glob("*-py3-none-any.whl")
    call("venv/bin/pip", "install", "--no-compile", library)
    assert recognised("venv/bin/myoteleop") == SCRIPT
    assert not list(tmp_path.glob("venv/lib/*/site-packages/ros_*"))

    call("venv/bin/pip", "install", "--no-compile", ROOT)
    both = files()
    call("venv/bin/pip", "uninstall", "--yes", "myoteleop-library")
    shared = {file.name for file in both - files() if "myoteleop_library" not in str(file.relative_to(tmp_path))}
    assert shared == {"myoteleop", "myoteleop.py"}  # The script, and the library's own doorway.
    call("venv/bin/pip", "install", "--no-compile", library)
    ours = [
        file
        for pattern in ("lib/*gesture_msgs*", "lib/*/mapper", "share/bringup/*/*")
        for file in tmp_path.glob(f"venv/{pattern}")
    ]
    assert len(ours) > 10 and not [file for file in ours if bytes(ROOT) in file.read_bytes()]
    assert list(tmp_path.glob("venv/lib/python*/site-packages/operator_console/page/index.html"))
    assert (tmp_path / "venv/share/operator_console/three/three.module.js").exists() == bool(shutil.which("npm"))
    assert "lifted the object" in call("venv/bin/myoteleop", "demo", "--headless")

    call("venv/bin/pip", "uninstall", "--yes", "myoteleop")
    assert recognised("venv/bin/python", "-m", "myoteleop") == SCRIPT


def test_the_outer_pips_settings_do_not_reach_the_pip_that_sets_a_fresh_workspace_up(monkeypatch):
    names = {"PEP517_BACKEND_PATH", "_PYPROJECT_HOOKS_BACKEND_PATH", "PYTHONPATH", "ROS_DISTRO"}
    for name in names:
        monkeypatch.setenv(name, "x")
    assert "PATH" in build_environment() and not names & set(build_environment())
