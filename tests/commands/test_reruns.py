import os
import subprocess
import sys

from helpers import ROOT

SUITE = """
from reruns import TRIED_AGAIN, promise

pytestmark = TRIED_AGAIN

def test_arrival():
    assert False

def test_promise():
    promise(False)
"""


def test_a_broken_promise_is_final_and_another_failure_is_so_the_third_time(tmp_path, monkeypatch):
    (tmp_path / "test_it.py").write_text(SUITE)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=os.pathsep)
    said = subprocess.run([sys.executable, "-m", "pytest", "-rR"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert [line for line in said.splitlines() if "RERUN" in line] == ["RERUN test_it.py::test_arrival"] * 2
    assert "2 failed" in said
