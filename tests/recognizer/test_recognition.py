import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from gesture_recognizer import postures
from gesture_recognizer.drift import DriftMonitor
from gesture_recognizer.recognizer import recognize
from gesture_recognizer.signal import dtw
from gesture_recognizer.training import train
from helpers import SCRIPT, labels_in, performance
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, Take
from teleop_simulation.person.forearm import Forearm


def events_of(samples, profile, cuts=()):
    edges = [0, *cuts, len(samples)]
    return list(recognize([EmgBlock(a, samples[a:b], 200.0) for a, b in itertools.pairwise(edges)], profile))


def test_each_gesture_gives_one_event_with_its_label(profile):
    events = events_of(performance(), profile)
    assert [event.label for event in events] == SCRIPT
    assert all(1 + 2.5 * n <= e.start < e.end < e.decided < 2.5 * (n + 1) for n, e in enumerate(events))


@pytest.mark.parametrize("pieces", [2, 30, 700, 3199])
def test_chunking_never_changes_the_events(profile, pieces):
    samples = performance()
    cuts = sorted(np.random.default_rng(pieces).choice(np.arange(1, len(samples)), pieces, replace=False).tolist())
    assert events_of(samples, profile, cuts) == events_of(samples, profile)


def test_a_decision_uses_no_sample_after_its_own_time(profile):
    samples = performance()
    for event in events_of(samples, profile):
        last = round(event.decided * 200)
        assert events_of(samples[: last + 1], profile)[-1] == event
        assert event not in events_of(samples[:last], profile)


def test_a_gesture_with_a_hole_in_it_is_not_guessed_at(profile):
    samples = performance(["flexion"])
    blocks = [EmgBlock(0, samples[:280], 200.0), EmgBlock(2280, samples[280:], 200.0)]
    assert all(event.start >= 2280 / 200 for event in recognize(blocks, profile))


@pytest.mark.parametrize("samples", [np.zeros((4000, 8)), np.full((4000, 8), 127.0), Forearm(3).emg(4000)])
def test_rest_and_dead_signals_give_no_command(profile, samples):
    assert labels_in(samples, profile) == []


def test_an_untrained_gesture_is_unknown(takes):
    profile = train([take for take in takes if take.label != "flexion"]).profile
    assert [event.label for event in events_of(performance(["flexion"] * 4), profile)] == ["unknown"] * 4


def test_a_vocabulary_of_one_still_rejects(takes):
    profile = train([take for take in takes if take.label in ("rest", "snap")]).profile
    assert labels_in(performance(), profile) == ["snap", "snap"]


def test_the_rest_level_follows_a_change_of_posture(profile):
    samples = np.vstack([Forearm(1).emg(1200), performance()])
    samples[100:, 2] += np.random.default_rng(0).normal(0, 12, len(samples) - 100)
    assert labels_in(samples, profile) == SCRIPT


def test_durations_come_from_the_operators_own_takes(takes):
    """Five times slower, the gestures last up to five seconds."""
    profile = train([replace(take, samples=np.repeat(take.samples, 5, axis=0)) for take in takes]).profile
    assert labels_in(np.repeat(performance(), 5, axis=0), profile) == SCRIPT


def test_another_rate_unit_offset_and_channel_count(takes):
    def other_sensor(samples):
        return np.repeat(samples[:, ::2], 5, axis=0) * 1e-5 + 2.5

    profile = train([Take(t.label, t.name, other_sensor(t.samples), 1000.0) for t in takes]).profile
    assert labels_in(other_sensor(performance()), profile) == SCRIPT
    with pytest.raises(InputError, match="rate of 200 Hz, but the profile was made for 1000 Hz"):
        list(recognize([EmgBlock(0, np.zeros((9, 4)), 200.0)], profile))


def test_the_distance_matches_the_textbook_recurrence():
    a, b = np.random.default_rng(0).normal(size=(12, 5)), np.random.default_rng(1).normal(size=(17, 5))
    cost = np.full((13, 18), np.inf)
    cost[0, 0] = 0
    for i, j in np.ndindex(12, 17):
        sideways = min(cost[i, j + 1], cost[i + 1, j]) + dtw.PENALTY**2
        cost[i + 1, j + 1] = ((a[i] - b[j]) ** 2).sum() + min(cost[i, j], sideways)
    assert dtw.distance(a, b) == pytest.approx(np.sqrt(cost[-1, -1] / 29))


def test_without_the_c_extension_it_fails_loudly():
    code = "import sys; sys.modules['dtaidistance.dtw_cc'] = None; import gesture_recognizer.signal.dtw"
    assert (
        "C extension is missing" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )


@pytest.mark.parametrize(("shift", "advised"), [(0, False), (2, True)])
def test_the_operator_is_told_to_refit_only_when_the_band_has_moved(profile, shift, advised):
    monitor = DriftMonitor(profile)
    for segment in profile.segmenter().push(EmgBlock(0, np.roll(performance(), shift, axis=1), 200.0)):
        monitor.note(segment, profile.classify(segment))
    assert ("refit" in monitor.advice) == advised


def test_the_clutchs_quick_pattern_is_the_one_that_it_was_trained_on(profile):
    windows = performance()[:2000].reshape(-1, 40, 8)
    trained = postures.describe(windows) @ profile.squeeze.whitener
    assert np.array([profile.squeeze.pattern(window) for window in windows]) == pytest.approx(trained, abs=1e-9)
