from dataclasses import replace

import numpy as np
import pytest

from gesture_recognizer.profile.file import load_profile
from gesture_recognizer.training import extend, refit, train
from gesture_recognizer.training.feedback import review
from helpers import SCRIPT, labels_in, performance
from teleop_common.errors import InputError
from teleop_common.signals import Take
from teleop_simulation.person.forearm import record_takes


def worn(samples, rotation, mirrored=False, gain=1.0):
    """Band-limited interpolation round the ring, unlike the method under test."""
    samples = samples[:, ::-1] if mirrored else samples
    return gain * np.fft.irfft(np.fft.rfft(samples) * np.exp(-2j * np.pi * np.arange(5) * rotation / 8), 8)


def one_of_each(*how):
    return [replace(take, samples=worn(take.samples, *how)) for take in record_takes(1, seed=9)]


@pytest.mark.parametrize("how", [(0, False, 1), (2, False, 0.5), (-1.5, False, 1), (0.4, False, 2), (3, True, 1)])
def test_refit_finds_how_the_band_moved_and_recognition_returns(profile, how):
    result = refit(profile, one_of_each(*how))
    assert (result.placement.rotation, result.placement.mirrored) == (pytest.approx(how[0], abs=0.26), how[1])
    assert result.placement.gain == pytest.approx(how[2], rel=0.2)
    assert labels_in(worn(performance(), *how), result.profile) == SCRIPT


def test_refit_keeps_gestures_that_were_not_shown_again_and_can_be_repeated(profile):
    once = refit(profile, one_of_each(1)).profile
    twice = refit(once, [take for take in one_of_each(3) if take.label not in ("snap", "squeeze")]).profile
    assert labels_in(worn(performance(), 3), twice) == SCRIPT
    assert len(twice.squeeze.squeezes) > 0
    assert [len(takes) for takes in twice.wearings] == [25, 5, 3]


def test_refit_needs_gestures_it_knows(profile):
    with pytest.raises(InputError, match="at least two of"):
        refit(profile, [take for take in one_of_each(1) if take.label in ("rest", "snap")])


def test_a_gesture_can_be_added_later(takes):
    profile = train([take for take in takes if take.label != "snap"]).profile
    assert labels_in(performance(), extend(profile, [take for take in takes if take.label == "snap"]).profile) == SCRIPT


def test_everyday_activity_that_resembles_a_gesture_stops_being_one(profile):
    def chore(seed):
        return performance(["flexion"] * 6, seed) * [1.5, 1, 1, 1, 1, 1, 0.6, 1]

    assert labels_in(chore(2), profile)
    warned = extend(profile, [Take("everyday", "chore", chore(1), 200.0)]).profile
    assert labels_in(chore(2), warned) == []
    assert labels_in(performance(), warned) == SCRIPT


def test_good_takes_draw_no_warning(takes):
    feedback = review(train(takes))
    assert (feedback.right, feedback.wrong, feedback.missed, feedback.warnings) == (15, 0, 0, ())


def test_bad_takes_are_named(takes):
    by_label = {take.label: take for take in takes}
    bad = [
        replace(by_label["rest"], label="snap", name="idle"),
        replace(by_label["flexion"], label="snap", name="slip"),
    ]
    feedback = review(train([*takes, *bad]))
    assert "idle: nothing rises above rest, so it was not used" in feedback.warnings
    assert "slip: looks more like flexion than snap" in feedback.warnings
    assert feedback.wrong == 1


def test_gestures_that_are_alike_are_named(takes):
    twins = [replace(take, label="click") for take in record_takes(seed=4) if take.label == "snap"]
    feedback = review(train([*takes, *twins]))
    assert any(warning.startswith("click and snap are easily confused") for warning in feedback.warnings)
    assert feedback.right < 18


def faint(takes, label, share):
    """That label's bursts shrunk towards the noise of rest."""
    noise = np.random.default_rng(0)
    return [
        replace(take, samples=share * take.samples + noise.normal(0, 2, take.samples.shape))
        if take.label == label
        else take
        for take in takes
    ]


def noisier(takes, rms):
    noise = np.random.default_rng(1)
    return [replace(take, samples=take.samples + noise.normal(0, rms, take.samples.shape)) for take in takes]


@pytest.mark.parametrize("gestures", [SCRIPT[:3], SCRIPT[:2]])
def test_a_noisier_day_loses_none_of_a_weak_gestures_earlier_takes(takes, gestures):
    def chosen(some):
        return [take for take in faint(some, "snap", 0.25) if take.label in ("rest", *gestures)]

    result = refit(train(chosen(takes)).profile, noisier(chosen(record_takes(1, seed=9)), 6))
    assert sum(burst.take.label == "snap" for burst in result.lesson.bursts) == 5
    assert sorted(result.profile.gestures) == sorted(gestures)
    assert any(warning.startswith("snap is barely above rest") for warning in review(result).warnings)


def test_the_shared_weak_gesture_is_trained_and_refitted(shared, cli, tmp_path):
    case, path = shared / "data/cases/weak_gesture", tmp_path / "p"
    assert cli("train", case / "first_day.npz", "-o", path)[0] == 0
    status, _, errors = cli("refit", path, case / "second_day.npz", "-o", path)
    assert (status, load_profile(path).gestures) == (0, ("medium", "strong", "weak"))
    assert "weak is barely above rest" in errors


def test_a_gesture_too_weak_to_learn_costs_a_warning_and_can_be_made_good(takes):
    result = train(faint(takes, "snap", 0.02))
    assert any(warning.startswith("snap is too weak to learn") for warning in review(result).warnings)
    assert labels_in(performance(["flexion", "finger_gun"]), result.profile) == ["flexion", "finger_gun"]
    assert len(result.profile.wearings[0]) == len(takes)
    again = extend(result.profile, [take for take in takes if take.label == "snap"]).profile
    assert labels_in(performance(), again) == SCRIPT


def test_takes_in_which_every_gesture_is_flat_are_refused(takes):
    with pytest.raises(InputError, match="nothing rises above rest"):
        train([take for take in faint(takes, "snap", 0.02) if take.label in ("rest", "snap", "squeeze")])


def test_one_squeeze_in_a_refit_gives_sight_to_a_clutch_that_had_none(takes):
    blind = train([take for take in takes if take.label != "squeeze"])
    assert any("goes by force alone" in warning for warning in review(blind).warnings)
    assert not refit(blind.profile, one_of_each(1)).profile.clutch_warning


def test_a_squeeze_barely_above_rest_is_named(takes):
    assert any("squeeze is barely above rest" in line for line in review(train(faint(takes, "squeeze", 0.2))).warnings)


def scaled(takes, times_rest):
    """The squeezes as someone would make them whose hold settles at so many times their rest."""
    noise = np.random.default_rng(0)

    def weaker(samples):
        share = 2 * np.sqrt(times_rest**2 - 1) / samples[400:700].std()
        return share * samples + noise.normal(0, 2, samples.shape)

    return [replace(take, samples=weaker(take.samples)) if take.label == "squeeze" else take for take in takes]


@pytest.mark.parametrize(("times_rest", "weak"), [(1.1, True), (1.6, True), (2.3, False), (4, False)])
def test_a_squeeze_too_weak_to_hold_the_clutch_is_told_and_a_switch_is_offered(takes, profile, times_rest, weak):
    """On the first day, and on a later one, when the strong squeezes of the first must not hide it."""
    for result in (train(scaled(takes, times_rest)), refit(profile, scaled(record_takes(1, seed=9), times_rest))):
        feedback = review(result)
        assert (feedback.weak_clutch, any("held switch" in line for line in feedback.warnings)) == (weak, weak)


def test_a_profile_without_squeezes_is_not_called_weak(takes):
    assert not review(train([take for take in takes if take.label != "squeeze"])).weak_clutch
