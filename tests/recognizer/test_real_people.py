"""The figures of docs/results.md, on the real recordings."""

import json
import subprocess
import sys

import numpy as np
import pytest
from study import events, everyday

from gesture_recognizer.recognizer import recognize
from helpers import ROOT
from teleop_common.signals import EmgBlock


def test_three_commands_meet_their_targets_through_the_command_line(shared):
    command = [sys.executable, shared / "tools" / "score.py", "--cli", "./run", "--json"]
    figures = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    least = {"same day right %": 97, "limb positions right %": 91, "other day, refitted right %": 90}
    most = {"same day wrong %": 1, "limb positions wrong %": 2, "other day wrong %": 3, "untrained accepted %": 25}
    most |= {"everyday false commands per hour": 5, "median lag ms": 350}
    assert all(figures[name] >= target for name, target in least.items()), figures
    assert all(figures[name] <= target for name, target in most.items()), figures


def test_nine_gestures(study):
    figures = study.score.summarise([study.measure(person, study.score.GESTURES) for person in study.people])
    assert figures["same day right %"] >= 93
    assert figures["same day wrong %"] <= 4
    assert figures["limb positions right %"] >= 84
    assert figures["other day, refitted right %"] >= 83


def test_refit_finds_a_real_turn_of_one_electrode(study):
    before, after, turns = study.shift()
    assert before["right"] < 0.2 * before.total()
    assert after["right"] > 0.9 * after.total()
    assert np.abs(turns) == pytest.approx(1, abs=0.55)


@pytest.mark.parametrize("length", [2, 3])
def test_no_wake_sequence_ever_arms_in_everyday_activity(study, length):
    assert study.false_wakes(study.commands, length) == 0


def test_everyday_negatives_cut_false_commands_and_cost_few_gestures(study):
    counts = study.negatives()
    assert counts["false commands with"] < counts["false commands without"] / 4
    assert counts["right with"] > 0.98 * counts["right without"]


def test_real_gestures_do_not_engage_the_clutch(study):
    counts = study.clutch(["day2"], range(5, 20))
    assert (counts["gestures"], counts["gestures that engage"]) == (405, 0)


def test_chunking_never_changes_the_events_in_real_activity(study):
    profile = study.profile(study.people[0], study.commands)
    samples = np.vstack(everyday(study.people[0])[:2])
    blocks = [EmgBlock(n, samples[n : n + 7], 200.0) for n in range(0, len(samples), 7)]
    assert list(recognize(blocks, profile)) == events(profile, samples) != []
