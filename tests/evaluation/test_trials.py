"""Shin's measures, on trials whose answers are known."""

from pathlib import Path

import numpy as np
import pytest

from gesture_recognizer.recognizer import Event
from offline_evaluation.runs.trial_bag import Trial
from offline_evaluation.runs.trials import measure, measure_trials, trial_tables


def trial(jog=False, dither_s=1.0, simulated=True, lift=0.3):
    """Wait; 0.3 m along x; dither; 0.4 m along y; change mode; grasp; change back; lift at 0.1 m/s."""
    spans = [2, 3, dither_s, 4, 2, 1, 1.5, 10 * lift, 2]
    edges, times = np.cumsum([0, *spans]), np.arange(0, sum(spans), 0.02)

    def ramp(n, size):
        return np.interp(times, edges[n : n + 2], [0, size])

    height, closure, flat = ramp(7, lift), ramp(5, 0.5), 0 * times
    mode = 2 * ((times > edges[4] + 1) & (times < edges[6] + 1))
    return Trial(
        Path("bag"),
        np.column_stack([times, ramp(1, 0.3), ramp(3, 0.4), height, flat, flat, flat, flat + 1, closure]),
        np.column_stack([times, flat + 1, mode, flat + 1]),
        np.zeros((1, 7)),
        np.array([[0, jog, 0]]),
        np.column_stack([times, closure >= 0.5, height])[: None if simulated else 0],
        [(time_s, Event(0, 0, 0, label, 0)) for time_s, label in ((1, "unknown"), (5.5, "unknown"), (11, "snap"))],
    )


@pytest.mark.parametrize("simulated", [True, False])
def test_the_times_path_efficiency_and_unknown_gestures(simulated):
    found = measure(trial(simulated=simulated))
    expected = {"experiment_s": 14, "move_s": 9.5, "stop_s": 4.5, "state_change_s": 3.5, "other_stop_s": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.16)
    assert (found["completed"], found["unknown_gestures"], found["path_efficiency"]) == (True, 1, pytest.approx(5 / 7))


def test_armband_and_jog_are_compared_over_completed_trials():
    result = measure_trials(
        [trial(False, 3), trial(False, 4), trial(True, 1), trial(True, 0.5), trial(False, 60, lift=0.1)]
    )
    assert [entry["completed"] for entry in result["trials"]] == [True] * 4 + [False]
    test = result["armband_less_jog"]["other_stop_s"]
    assert (test["difference"], test["statistic"]) == (pytest.approx(2.75, abs=0.1), pytest.approx(4.92, abs=0.4))
    assert len(list(trial_tables(result))) == 3
