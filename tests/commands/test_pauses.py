"""The rule by which live tests are run again, tried on a small suite of its own."""

import os
import subprocess
import sys
import time

import psutil

from helpers import ROOT, eventually
from pauses import PAUSE_S, Witness

CONFTEST = """
import pauses

class Told:
    count = 0
    def pauses(self):
        count, Told.count = Told.count, 0
        return count
    def close(self):
        pass

pauses.Witness = Told
def pytest_configure(config):
    config.pluginmanager.register(pauses.Reruns())
"""
SUITE = """
import pytest
from conftest import Told
from pauses import promise

@pytest.mark.live
def test_paused():
    Told.count = 1
    assert False

@pytest.mark.live
def test_promise():
    Told.count = 1
    promise(False)

@pytest.mark.live
def test_paused_only_before_it():
    assert False

def test_not_live():
    Told.count = 1
    assert False
"""


def test_only_a_live_test_that_was_paused_and_broke_no_promise_is_run_again(tmp_path):
    (tmp_path / "conftest.py").write_text(CONFTEST)
    (tmp_path / "test_it.py").write_text(SUITE)
    path = os.pathsep.join([str(ROOT / "tests"), *sys.path])
    command = [sys.executable, "-m", "pytest", "-rR", "-o", "markers=live"]
    said = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert [line for line in said.stdout.splitlines() if "RERUN" in line] == ["RERUN test_it.py::test_paused"] * 2
    assert "4 failed" in said.stdout


def test_the_witness_sees_a_pause():
    witness = Witness()
    sleeper = psutil.Process(witness.sleepers[-1].pid)
    sleeper.suspend()
    time.sleep(3 * PAUSE_S)
    sleeper.resume()
    eventually(witness.pauses)
    witness.close()
