"""Shin's measures, on trials whose answers are known."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from gesture_recognizer.recognizer import Event
from offline_evaluation.runs.analysis import analyse
from offline_evaluation.runs.course import timeline
from offline_evaluation.runs.finding import Found
from offline_evaluation.runs.marks import Label
from offline_evaluation.runs.trial_bag import Trial
from offline_evaluation.runs.trial_tables import trial_tables
from offline_evaluation.runs.trials import entry_of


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


def measure(trial, **label):
    label = Label("bag", **label)
    return entry_of(Found(trial.path, label, None, trial, timeline(trial, label)))


@pytest.mark.parametrize("simulated", [True, False])
def test_the_times_path_efficiency_and_unknown_gestures(simulated):
    found = measure(trial(simulated=simulated))
    expected = {"experiment_s": 14, "move_s": 9.5, "stop_s": 4.5, "state_change_s": 3.5, "other_stop_s": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.16)
    assert (found["completed"], found["unknown_gestures"], found["path_efficiency"]) == (True, 1, pytest.approx(5 / 7))


def test_armband_and_jog_are_compared_over_completed_trials():
    result = analyse(
        [
            measure(each)
            for each in (trial(False, 3), trial(False, 4), trial(True, 1), trial(True, 0.5), trial(False, 60, lift=0.1))
        ]
    )
    assert [entry["completed"] for entry in result["trials"]] == [True] * 4 + [False]
    test = result["armband_less_jog"]["other_stop_s"]
    assert (test["difference"], test["statistic"]) == (pytest.approx(2.75, abs=0.1), pytest.approx(4.92, abs=0.4))
    assert len(list(trial_tables(result))) == 3


def test_on_a_real_arm_the_experimenter_judges_and_only_shins_task_ends_at_the_lift():
    real = trial(simulated=False)
    assert measure(real, scene="go_and_pickup", outcome="success")["experiment_s"] == pytest.approx(14, abs=0.16)
    poured = measure(real, scene="pour", outcome="success")
    assert (poured["completed"], poured["experiment_s"]) == (True, pytest.approx(15.5, abs=0.16))
    assert not measure(real, scene="go_and_pickup", outcome="failure")["completed"]


def series(person, condition, name, values, **more):
    entry = measure(trial(), participant=person, condition=condition)
    return [entry | {name: value, "started_s": float(n)} | more for n, value in enumerate(values)]


def ten_with(mean, sd):
    return (mean + sd * stats.zscore(np.arange(10.0), ddof=1)).tolist()


# Shin's table 17, in per cent: the armband's mean and SD, the jog panel's, and then df, t, p and the difference.
TABLE_17 = [
    (44.54, 1.64, 46.19, 1.55, 18, -2.31, 0.03, -1.65),
    (44.19, 2.13, 44.71, 0.71, 11, -0.73, 0.48, -0.52),
    (44.56, 1.73, 45.14, 1.04, 15, -0.91, 0.38, -0.58),
    (44.88, 2.16, 45.96, 0.58, 10, -1.53, 0.16, -1.08),
    (49.15, 3.21, 48.87, 1.13, 11, 0.26, 0.80, 0.27),
    (48.50, 2.52, 45.31, 0.32, 9, 3.97, 0.00, 3.18),
    (46.05, 1.19, 47.36, 1.07, 18, -2.58, 0.02, -1.31),
]


def test_the_last_ten_good_trials_give_shins_table_17():
    """He prints no trial, so each series ends in ten with his mean and SD, after worse ones and before a failure."""
    entries = []
    for person, row in enumerate(TABLE_17):
        for condition, (mean, sd) in (("armband", row[:2]), ("jog", row[2:4])):
            own = series(str(person), condition, "path_efficiency", [20.0] * 19 + ten_with(mean, sd) + [1.0])
            entries += [own[-1] | {"completed": False}, *own[:-1][::-1]]
    result = analyse(entries, last=10)
    for own, (*_, df, t, p, difference) in zip(result["each_person"], TABLE_17, strict=True):
        test = own["tests"]["path_efficiency"]
        assert round(test["df"]) == df
        assert [test["statistic"], test["p"], test["difference"]] == pytest.approx([t, p, difference], abs=0.011)
    spreads = [person["path_efficiency"] for person in result["groups"][0]["people"]]
    assert [(own["mean"], own["sd"]) for own in spreads] == [pytest.approx(row[:2]) for row in TABLE_17]
    # Subject 1's d is -1.65 / 1.596, and the factor that Hedges tabulates for 18 degrees of freedom is 0.9577.
    assert result["each_person"][0]["tests"]["path_efficiency"]["effect_size"] == pytest.approx(-0.990, abs=0.001)


def test_across_people_each_person_counts_once_however_many_trials_they_made():
    """The mean experiment times of Shin's tables 15 and 16. He says that they differ by 6.1 s to 11.9 s."""
    armband, jog = [33.37, 37.72, 35.62, 34.64, 34.28, 32.57, 32.03], [24.21, 25.83, 29.5, 26.18, 24.26, 25.37, 23.83]
    entries = series("only one", "jog", "experiment_s", [99.0])
    for n, (a, b) in enumerate(zip(armband, jog, strict=True)):
        entries += series(str(n), "armband", "experiment_s", [a - 1, a + 1] * (n + 1))
        entries += series(str(n), "jog", "experiment_s", [b])
    result = analyse(entries)
    differences = [own["tests"]["experiment_s"]["difference"] for own in result["each_person"]]
    assert (min(differences), max(differences)) == pytest.approx((6.1, 11.9), abs=0.05)
    [across] = result["across_people"]
    test, mean, sd = across["tests"]["experiment_s"], np.mean(differences), np.std(differences, ddof=1)
    assert (test["people"], across["too_few"], test["wilcoxon_p"]) == (7, "", pytest.approx(2 / 2**7))
    assert [test["statistic"], test["effect_size"]] == pytest.approx([mean / sd * 7**0.5, mean / sd])
    assert test["interval"] == pytest.approx(mean + np.array([-1, 1]) * 2.447 * sd / 7**0.5, abs=0.001)
    assert across["tests"]["move_s"]["p"] is None  # It does not vary.


@pytest.mark.parametrize(("people", "said"), [(0, "Nobody"), (1, "One person"), (3, "3 people are too few")])
def test_it_says_when_there_are_too_few_people_or_trials(people, said):
    entries = series("x", "a", "experiment_s", [5.0]) + series("y", "b", "experiment_s", [6.0])
    for n in range(people):
        entries += series(str(n), "a", "experiment_s", [9.0 + n]) + series(str(n), "b", "experiment_s", [5.0])
    result = analyse(entries, last=10)
    assert list(trial_tables(result))[-1].title.count(said) == 1
    assert [own["tests"]["experiment_s"]["p"] for own in result["each_person"]] == [None] * people
    assert "fewer than 10 good trials" in result["warnings"][-1]
