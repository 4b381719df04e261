"""A method from another package, in the real nodes."""

import json
import os

import pytest

from helpers import SCRIPT, myoteleop, performance, write_table
from myoteleop import Stream, save_profile, train
from wheels import EXAMPLE, unpacked


@pytest.mark.slow
def test_an_installed_estimator_gives_the_events_of_a_stream_live(domain, takes, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(site := unpacked(EXAMPLE, tmp_path / "example"))
    save_profile(profile := train(takes, "forest"), tmp_path / "p")
    samples, stream = performance(SCRIPT[:3]), Stream(profile)
    events = [event for first in range(0, len(samples), 40) for event in stream.push(samples[first : first + 40])]
    words = ["replay", write_table(tmp_path / "s.csv", samples), "--profile", tmp_path / "p", "--json", "--speed", 3]

    without = myoteleop(*words)
    assert without.returncode == 2 and "Install the package 'myoteleop-cosine'" in without.stderr
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    live = myoteleop(*words)
    assert live.returncode == 0, live.stderr
    heard = [(e["start"], e["end"], e["decided"], e["label"]) for e in map(json.loads, live.stdout.splitlines())]
    assert heard == [(e.start, e.end, e.decided, e.label) for e in events]
    assert [event.label for event in events] == SCRIPT[:3]
