"""The manual's benchmarks that start a graph."""

import pytest

from commands.manual import commands_of
from commands.measurements import measure
from teleop_bench.console import find_browser


@pytest.mark.slow
@pytest.mark.parametrize("words", commands_of("live measurement"), ids=" ".join)
def test_it_runs_to_its_report(words, public_data, capfd, monkeypatch):
    if words[1] == "console" and not find_browser():
        pytest.skip("needs Chromium")
    measure(words, capfd, monkeypatch)
