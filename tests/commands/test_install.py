"""`pip install .` into a clean environment. It needs the package index."""

import os
import shutil
import subprocess
import sys

import pytest
from wheel_backend import build_environment
from workspace import outer_environment

from helpers import ROOT


@pytest.mark.slow
def test_the_installed_wheel_runs_the_demo_away_from_the_checkout(domain, tmp_path):
    clean = {name: value for name, value in outer_environment().items() if not name.endswith(("_PATH", "PYTHONPATH"))}
    assert str(ROOT / ".build") not in os.pathsep.join(v for n, v in clean.items() if n != "_")

    def call(*command):
        done = subprocess.run(command, env=clean, cwd=tmp_path, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    call(f"{sys.base_prefix}/bin/python3.{sys.version_info.minor}", "-m", "venv", "venv")
    call("venv/bin/pip", "install", "--no-compile", ROOT)
    ours = [
        file
        for pattern in ("lib/*gesture_msgs*", "lib/*/mapper", "share/bringup/*/*")
        for file in tmp_path.glob(f"venv/{pattern}")
    ]
    assert len(ours) > 10 and not [file for file in ours if bytes(ROOT) in file.read_bytes()]
    assert list(tmp_path.glob("venv/lib/python*/site-packages/operator_console/page/index.html"))
    assert (tmp_path / "venv/share/operator_console/three/three.module.js").exists() == bool(shutil.which("npm"))
    assert "lifted the object" in call("venv/bin/myoteleop", "demo", "--headless")


def test_the_outer_pips_settings_do_not_reach_the_pip_that_sets_a_fresh_workspace_up(monkeypatch):
    names = {"PEP517_BACKEND_PATH", "_PYPROJECT_HOOKS_BACKEND_PATH", "PYTHONPATH", "ROS_DISTRO"}
    for name in names:
        monkeypatch.setenv(name, "x")
    assert "PATH" in build_environment() and not names & set(build_environment())
