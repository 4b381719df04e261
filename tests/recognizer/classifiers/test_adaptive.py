"""Learning a wearer from unlabelled bursts."""

import json
from dataclasses import replace

import numpy as np
import pytest

import myoteleop
from bringup.cli import main
from gesture_recognizer.classifiers.adaptive import population
from helpers import SAMPLES, SCRIPT, labels_in, performance


@pytest.fixture(scope="module")
def profile():
    return myoteleop.load_profile(SAMPLES / "format-1-adaptive.profile")


def test_the_wearers_means_are_the_posterior_of_the_random_effects_model():
    chance = np.random.default_rng(0)
    model = population.Population(np.eye(1), np.array([[0.0], [5.0], [9.0]]), np.array([2.0]))
    points, gestures = chance.normal(3, 2, (7, 1)), np.eye(3)[[0, 0, 0, 0, 0, 1, 1]]
    prior = 2 * (population.SHARED + (1 - population.SHARED) * np.eye(3))
    gain = prior @ gestures.T @ np.linalg.inv(gestures @ prior @ gestures.T + np.eye(7))
    expected = model.means + gain @ (points - gestures @ model.means)
    assert model.wearer(points, gestures).means == pytest.approx(expected)


def test_it_follows_a_turned_band_that_the_network_alone_gets_wrong(profile):
    turned, alone = np.roll(performance(SCRIPT * 2), 4, axis=1), replace(profile, classifier=profile.classifier.network)
    assert labels_in(turned, profile)[-len(SCRIPT) :] == SCRIPT
    assert labels_in(turned, alone)[-len(SCRIPT) :] != SCRIPT


def test_what_one_stream_teaches_stays_out_of_the_next(profile):
    before = list(myoteleop.recognize(performance(), profile))
    labels_in(np.roll(performance(SCRIPT * 3), 3, axis=1), profile)
    assert list(myoteleop.recognize(performance(), profile)) == before


def test_strange_bursts_stay_unknown_however_often_they_come(profile):
    strange = performance(["flexion"] * 12)[:, [2, 0, 6, 3, 1, 7, 4, 5]]
    assert labels_in(np.vstack([strange, performance()]), profile) == SCRIPT


@pytest.mark.slow
def test_one_take_of_each_gesture_is_enough(takes):
    firsts = {take.label: take for take in reversed(takes)}.values()
    assert labels_in(performance(), myoteleop.train(firsts, "adaptive")) == SCRIPT


@pytest.mark.long
@pytest.mark.slow
def test_it_beats_the_network_alone_on_real_new_users(shared, capsys):
    people = [str(path) for path in sorted((shared / "data" / "myodisco").glob("*.npz"))[:3]]
    flags = ["--protocol=people", "--sessions=day2", "--isolated", "--json", "--jobs=1"]
    assert main(["evaluate", *people, "--method=adaptive,cnn-lstm", *flags]) == 0
    adaptive, alone = (method["accuracy"] for method in json.loads(capsys.readouterr().out)["methods"])
    assert adaptive > 1.1 * alone
