"""The figures of docs/results.md, on the real recordings."""

import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from gesture_recognizer.recognizer import recognize
from teleop_bench.figures import gestures, holds, limb_positions
from teleop_bench.figures.data_sets import GESTURES, held_postures, turned_band
from teleop_bench.figures.streams import COMMANDS, events, everyday, measure, profile_of, summarise
from teleop_common.signals import EmgBlock


def measured(tool, *flags):
    command = [sys.executable, tool, "--cli", "myoteleop", "--json", *flags]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.long
@pytest.mark.slow
def test_three_commands_meet_their_targets_through_the_command_line(shared):
    """On one choice of training takes, for speed. The figures to quote come from --all-splits."""
    figures = measured(shared / "tools" / "score.py")
    least = {"same day right %": 97, "limb positions right %": 91, "other day, refitted right %": 90}
    most = {"same day wrong %": 1, "limb positions wrong %": 2, "other day wrong %": 3, "untrained accepted %": 25}
    most |= {"everyday false commands per hour": 5, "median lag ms": 350}
    assert all(figures[name] >= target for name, target in least.items()), figures
    assert all(figures[name] <= target for name, target in most.items()), figures


@pytest.mark.long
@pytest.mark.slow
def test_the_clutch_holds_real_fists_and_nothing_else(shared):
    figures = holds.pooled(map(holds.measure, held_postures(shared / "data").values()))
    least = {"held to the end %": (98, 95), "let go into another posture: released in 0.5 s %": (99, 98)}
    least |= {"released within 0.3 s of the end %": (99, 99)}
    most = {"other postures that engage %": (1, 3), "engaged after, median ms": (300, 300)}
    most |= {"mode changes in 100 holds": (1, 1), "engagements in a minute of rest": (0, 0)}
    for n, row in enumerate(["same session", "refitted"]):
        assert all(figures[name][row][0] >= targets[n] for name, targets in least.items()), figures
        assert all(figures[name][row][0] <= targets[n] for name, targets in most.items()), figures


@pytest.mark.long
@pytest.mark.slow
def test_nine_gestures(myodisco):
    figures = summarise([measure(person, GESTURES) for person in myodisco])
    assert figures["same day right %"] >= 93
    assert figures["same day wrong %"] <= 4
    assert figures["limb positions right %"] >= 84
    assert figures["other day, refitted right %"] >= 83


@pytest.mark.slow
def test_refit_finds_a_real_turn_of_one_electrode(shared):
    before, after, turns = gestures.turned(turned_band(shared / "data").values())
    assert before["right"] < 0.2 * before.total()
    assert after["right"] > 0.9 * after.total()
    assert np.abs(turns) == pytest.approx(1, abs=0.55)


@pytest.mark.parametrize("length", [2, 3])
@pytest.mark.slow
def test_no_wake_sequence_ever_arms_in_everyday_activity(myodisco, length):
    assert gestures.false_wakes(myodisco, length) == 0


@pytest.mark.slow
def test_everyday_negatives_cut_false_commands_and_cost_few_gestures(myodisco):
    counts = gestures.negatives(myodisco)
    assert counts["false commands with"] < counts["false commands without"] / 4
    assert counts["right with"] > 0.98 * counts["right without"]


@pytest.mark.slow
def test_real_gestures_do_not_engage_the_clutch(myodisco):
    counts = gestures.fists_and_gestures(myodisco, ["day2"], range(5, 20))
    assert (counts["gestures"], counts["gestures that engage"]) == (405, 0)


def test_chunking_never_changes_the_events_in_real_activity(myodisco):
    profile = profile_of(myodisco[0], COMMANDS)
    samples = np.vstack(everyday(myodisco[0])[:2])
    blocks = [EmgBlock(n, samples[n : n + 7], 200.0) for n in range(0, len(samples), 7)]
    assert list(recognize(blocks, profile)) == events(profile, samples) != []


@pytest.mark.long
@pytest.mark.slow
def test_the_clutch_engages_in_limb_positions_that_were_never_shown(myodisco):
    counts = sum((limb_positions.measure(person, 3, COMMANDS, False) for person in myodisco), Counter())
    assert counts["fists"] == 4500
    assert counts["fists engaged"] >= 0.96 * counts["fists"]
