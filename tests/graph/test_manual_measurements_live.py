"""The manual's benchmarks that start a graph."""

import pytest

from commands.manual import commands_of
from commands.measurements import measure

pytestmark = pytest.mark.slow
COMMANDS = commands_of("live measurement")
CONSOLE = ("bench", "console")


@pytest.mark.parametrize("words", [words for words in COMMANDS if words != CONSOLE], ids=" ".join)
def test_it_runs_to_its_report(words, public_data, capfd, monkeypatch):
    measure(words, capfd, monkeypatch)


def test_the_consoles_runs_to_its_report(browser, capfd, monkeypatch):
    measure(CONSOLE, capfd, monkeypatch)
