"""Each feature against a plain calculation from the papers' formulas, or another library's."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal, stats

from gesture_recognizer.classifiers.pattern import bands
from gesture_recognizer.classifiers.pattern.filters import filtered
from gesture_recognizer.signal.features import FEATURES, Extractor, windows_of
from teleop_common.errors import InputError

RATE, STEP = 200, 3


def burg(x):
    """By the definition: each order's errors come from filtering with the polynomial so far."""
    polynomial = np.array([1.0])
    for order in range(1, 7):
        padded = np.append(polynomial, 0)
        forward, backward = (np.convolve(x, p, "valid") for p in (padded, padded[::-1]))
        assert len(forward) == len(x) - order
        polynomial = padded - 2 * (forward @ backward) / (forward @ forward + backward @ backward) * padded[::-1]
    return list(-polynomial[1:])


def plainly(x, least):
    n, pairs = len(x), list(pairwise(x))
    power = [
        abs(sum(v * cmath.exp(-2j * math.pi * k * t / n) for t, v in enumerate(x)) / n) ** 2 for k in range(n // 2 + 1)
    ]
    spectrum = [(k * RATE / n, p) for k, p in enumerate(power)]
    triples = zip(x, x[1:], x[2:], strict=False)
    return {
        "mav": sum(map(abs, x)) / n,
        "iemg": sum(map(abs, x)),
        "rms": math.sqrt(sum(v * v for v in x) / n),
        "ssi": sum(v * v for v in x),
        "var": sum(v * v for v in x) / (n - 1),
        "wl": sum(abs(b - a) for a, b in pairs),
        "zc": sum(a * b < 0 and abs(a - b) >= least for a, b in pairs),
        "ssc": sum((a < b > c or a > b < c) and max(abs(b - a), abs(b - c)) >= least for a, b, c in triples),
        "wamp": sum(abs(b - a) >= max(least, STEP) for a, b in pairs),
        "skw": stats.skew(x),
        "ar6": burg(np.array(x)),
        "ttp": sum(power),
        "mnp": sum(power) / len(power),
        "sm1": sum(f * p for f, p in spectrum),
        "sm2": sum(f * f * p for f, p in spectrum),
        "mnf": sum(f * p for f, p in spectrum) / sum(power),
        "mdf": next(f for k, (f, _) in enumerate(spectrum) if sum(power[: k + 1]) >= sum(power) / 2),
        "pkf": max(spectrum, key=lambda entry: entry[1])[0],
    }


@pytest.mark.parametrize("threshold", [0, 10])
@pytest.mark.parametrize("name", FEATURES)
def test_each_feature_follows_its_formula_even_for_bytes_at_full_scale(name, threshold):
    windows = np.random.default_rng(0).integers(-128, 128, (2, 3, 41), dtype=np.int8)
    windows[0] //= 40  # With zeros and flat runs.
    expected = [[np.ravel(plainly(row.astype(float).tolist(), threshold * STEP)[name]) for row in w] for w in windows]
    assert Extractor(name, RATE, STEP, threshold)(windows) == pytest.approx(np.array(expected), rel=1e-9, abs=1e-9)


def test_a_window_has_the_same_features_alone_as_in_bulk():
    windows = windows_of(np.random.default_rng(1).normal(size=(9000, 8)), RATE, 0.2, 0.05)
    extract = Extractor("all", RATE, 1.0)
    bulk = extract(windows)
    assert bulk.shape == (897, 8, len(FEATURES) + 5)
    assert np.allclose([extract(windows[n : n + 1])[0] for n in range(0, 897, 14)], bulk[::14])


def test_autoregression_finds_the_process_that_made_the_signal():
    made = signal.lfilter([1], [1, -0.9, 0.5], np.random.default_rng(2).normal(size=20000))
    assert Extractor("ar6", RATE, 1.0)(made[None])[0] == pytest.approx([0.9, -0.5, 0, 0, 0, 0], abs=0.03)


@pytest.mark.parametrize("value", [0.0, 0.1, 127.0])
def test_a_dead_electrode_gives_finite_features(value):
    assert np.isfinite(Extractor("all", RATE, 1.0)(np.full((1, 2, 40), value))).all()


def test_an_unknown_feature_is_refused_with_the_valid_ones():
    with pytest.raises(InputError, match="no feature 'MVA'; choose from mav, iemg, wl"):
        Extractor("rms+MVA", RATE, 1.0)


@pytest.mark.parametrize(("kind", "low", "high"), [("stft", 0, 3), ("dwt", 0, 4), ("wpt", 0, 3), ("emd", 2, 0)])
def test_bands_add_up_to_the_window_and_part_two_tones(kind, low, high):
    slow, fast = np.sin(np.arange(511) * 0.08), 0.5 * np.sin(np.arange(511) * 2.75)
    split = bands.decomposed((slow + fast)[None, None], kind)
    assert split.sum(axis=2)[0, 0] == pytest.approx(slow + fast, abs=1e-6)
    assert bands.relative_energy(split)[0, 0, [low, high]] == pytest.approx([0.8, 0.2], abs=0.07)


def test_filters_remove_mains_and_what_is_outside_the_band():
    tones = np.sin(2 * np.pi * np.arange(4000)[:, None] / 2000 * [3, 50, 150, 900])
    gains = filtered(tones, 2000, 50, 20, 450)[2000:].std(axis=0) * 2**0.5
    assert gains == pytest.approx([0, 0, 1, 0], abs=0.01)
    with pytest.raises(InputError, match="below half the signal's rate"):
        filtered(tones, 200, 0, 20, 450)
