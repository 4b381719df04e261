"""The manual's benchmarks and evaluations of public data that need no graph, on a little of that data."""

import pytest

from commands.manual import commands_of
from commands.measurements import measure
from teleop_bench.features import libemg_home


@pytest.mark.slow
@pytest.mark.parametrize("words", commands_of("measurement"), ids=" ".join)
def test_it_runs_to_its_report(words, public_data, capfd, monkeypatch):
    if words[1] in ("features", "stream") and not (libemg_home() / "ready").exists():
        pytest.skip("LibEMG takes a gigabyte; run this benchmark once to install it")
    measure(words, capfd, monkeypatch)
