"""Profiles with a clutch and no gestures, and every count of good and empty takes."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from command_mapper.band.clutch import Clutch
from gesture_recognizer.method import METHODS, SEGMENTERS, Method
from gesture_recognizer.profile import blank_profile
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.recognizer import events_in
from gesture_recognizer.training import extend, refit, train
from gesture_recognizer.training.feedback import review
from helpers import SCRIPT, labels_in, performance, slow, write_takes
from mapper.test_clutch import hold, states
from teleop_common.errors import InputError
from teleop_common.signals import Take
from teleop_simulation.person.forearm import Forearm, record_takes

CLUTCH = ("rest", "squeeze")
NETWORKS = ("cnn-lstm", "adaptive")


def only(takes, *labels):
    return [take for take in takes if take.label.startswith(labels)]


def turned(takes, electrodes):
    return [replace(take, samples=np.roll(take.samples, electrodes, axis=1)) for take in takes]


def empty(label, seed=0):
    return Take(label, f"empty {label} {seed}", Forearm(seed).emg(400), 200.0)


def holds(profile, electrodes=0):
    engaged = states(profile, np.roll(hold(), electrodes, axis=1))
    return engaged[70:250].all() and not engaged[:50].any() and not engaged[270:].any()


@pytest.mark.parametrize(
    "method", [*map(Method, METHODS), *(Method(segmenter=name) for name in SEGMENTERS)], ids=lambda method: method.title
)
def test_rest_and_squeezes_give_a_clutch_and_no_gesture(takes, method, tmp_path):
    result = train(only(takes, *CLUTCH), method)
    save_profile(result.profile, tmp_path / "p")
    profile = load_profile(tmp_path / "p")
    assert (profile.trained, profile.gestures, profile.method, profile.clutch_warning) == (True, (), method, "")
    assert holds(profile)
    assert events_in(np.vstack([performance(), hold()]), profile) == []
    assert review(result).warnings == ()
    assert "a clutch and no gestures" in review(result).summary


def test_only_the_blank_profile_is_untrained(profile):
    assert (profile.trained, blank_profile().trained, blank_profile().everyday_s) == (True, False, 0)


def test_a_clutch_alone_is_refitted_and_keeps_its_postures():
    profile = train(only(record_takes(3, postures=True), *CLUTCH, "posture")).profile
    assert len(profile.postures) == 2 and not holds(profile, 2)
    result = refit(profile, turned(only(record_takes(2, seed=9), *CLUTCH), 2))
    assert holds(result.profile, 2)
    assert [each.label for each in result.profile.postures] == [each.label for each in profile.postures]
    with pytest.raises(InputError, match="record one of squeeze"):
        refit(profile, [empty("rest")])


@pytest.mark.parametrize("method", [slow(name) if name in NETWORKS else name for name in METHODS])
def test_a_clutch_alone_gets_its_gestures_later_by_the_method_that_was_chosen(takes, method):
    profile = extend(train(only(takes, *CLUTCH), Method(method)).profile, only(takes, *SCRIPT)).profile
    assert (profile.method.method, labels_in(performance(), profile)) == (method, SCRIPT)


def test_gestures_alone_refit_a_profile_whose_first_wearing_had_none(takes):
    clutch = refit(train(only(takes, *CLUTCH)).profile, turned(only(record_takes(1, seed=2), *CLUTCH), 1)).profile
    whole = extend(clutch, turned(only(takes, *SCRIPT), 1)).profile
    profile = refit(whole, turned(only(record_takes(1, seed=3), "rest", *SCRIPT), 3)).profile
    assert labels_in(np.roll(performance(), 3, axis=1), profile) == SCRIPT
    assert holds(profile, 3)


def test_everyday_takes_teach_a_clutch_alone_what_to_turn_away(takes):
    def chore(seed):
        return hold(seed=seed) * [1, 1, 0.4, 0.4, 1, 1, 1, 1]

    plain = train(only(takes, *CLUTCH)).profile
    warned = extend(plain, [Take("everyday", "chore", chore(1), 200.0)]).profile
    assert (plain.everyday_s, warned.everyday_s) == (0, 7)
    assert states(plain, chore(2)).any() and not states(warned, chore(2)).any()
    assert refit(warned, only(record_takes(1, seed=9), *CLUTCH)).profile.everyday_s == 7


@pytest.mark.parametrize(
    ("others", "cause"),
    [([], "none labelled 'squeeze'"), (["everyday", "posture_ulnar"], "none labelled"), (["squeeze"], "held switch")],
)
def test_takes_with_no_gesture_and_no_usable_squeeze_are_refused(others, cause):
    with pytest.raises(InputError, match=f"no takes of any gesture.*{cause}"):
        train([empty(label, seed) for seed, label in enumerate(["rest", *others])])


def test_the_commands_train_and_use_a_clutch_alone(takes, cli, tmp_path):
    folder, path = write_takes(tmp_path / "takes", only(takes, *CLUTCH)), tmp_path / "p"
    status, out, errors = cli("train", folder, "-o", path)
    assert (status, errors) == (0, "") and "a clutch and no gestures" in out
    assert cli("refit", path, folder, "-o", path)[0] == 0
    status, out, _ = cli("recognize", folder / "squeeze" / "5.csv", "--profile", path, "--clutch")
    assert (status, out.count("clutch"), len(out.splitlines())) == (0, 1, 1)


def test_the_shared_gesture_with_two_good_takes_trains(shared, cli, tmp_path):
    status, _, errors = cli("train", shared / "data/more_cases/two_good_takes.npz", "-o", tmp_path / "p")
    assert status == 0 and "has only 2 usable takes" in errors
    assert len(load_profile(tmp_path / "p").gestures) > 1


def outcome(folder, step, *arguments):
    """A profile that can be reviewed, saved, opened and used; or None, for an InputError."""
    try:
        result = step(*arguments)
    except InputError:
        return None
    assert review(result).summary
    save_profile(result.profile, folder / "p")
    profile = load_profile(folder / "p")
    assert set(labels_in(performance(["snap"]), profile)) <= set(profile.gestures)
    Clutch(profile).push(hold(1))
    return profile


@pytest.mark.parametrize("label", ["snap", "squeeze"])
def test_two_good_takes_are_learnt_and_never_left_out(takes, label, tmp_path):
    some = [*only(takes, "rest", "flexion"), *only(takes, label)[:2], empty(label)]
    assert label in outcome(tmp_path, train, some).classifier.labels
    assert review(train(some)).right == 5


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_count_of_good_and_empty_takes_gives_a_profile_or_a_clear_error(takes, method, tmp_path, monkeypatch):
    """Of a gesture and of the squeeze: alone, beside another gesture, added later, and shown in a refit."""
    if method in NETWORKS:  # How well a network learns is not at issue here.
        monkeypatch.setattr(Method(method).kind.load().prepare(), "MIN_UPDATES", 2)
    rest, other, chosen = only(takes, "rest")[:1], only(takes, "flexion")[:3], Method(method)
    base = [*rest, *other, *only(takes, "finger_gun")[:3]]
    earlier = train([*base, *only(takes, "snap")[:3], *only(takes, "squeeze")[:2]], chosen).profile
    without = train(base, chosen).profile
    for label, good in product(("snap", "squeeze"), range(4)):
        bad = 3 - good  # An empty take only adds to the count, and the default method asks for three.
        some = [*only(takes, label)[:good], *(empty(label, seed) for seed in range(bad))]
        learnable = good >= 2 and good + bad >= 3 if method == "default" else good >= 1
        outcome(tmp_path, train, [*rest, *some], chosen)
        beside = outcome(tmp_path, train, [*rest, *other, *some], chosen)
        added = outcome(tmp_path, extend, without, some)
        refitted = outcome(tmp_path, refit, earlier, [*rest, other[0], *some])
        if learnable and label == "snap":
            assert "snap" in beside.gestures and "snap" in added.gestures
        assert bool(refitted) == bool(some)
