"""Every method and segmenter, on the synthetic forearm."""

import random
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from gesture_recognizer import training
from gesture_recognizer.method import BANDS, METHODS, SEGMENTERS, Method
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.recognizer import recognize
from gesture_recognizer.segmenters.linking import LinkingSegmenter, Timing, burst_spans
from helpers import SAMPLES, SCRIPT, altered, labels_in, performance, slow, write_table
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock
from teleop_simulation.person.forearm import Forearm, record_takes

PAPERS = [name for name in METHODS if name != "default"]


def to_train(methods):
    """Training a network takes seconds, and needs PyTorch, which is a large download."""
    return [slow(name) if name in ("cnn-lstm", "adaptive") else name for name in methods]


@cache
def trained(method, segmenter="own", **options):
    return training.train(record_takes(), Method(method, segmenter, **options)).profile


def after_fists(labels):
    forearm, parts = Forearm(5), []
    for label in labels:
        for forearm.squeezing, count in ((False, 100), (True, 150), (False, 150)):
            parts.append(forearm.emg(count))
        forearm.start_gesture(label)
        parts.append(forearm.emg(600))
    return np.vstack(parts)


def stream_for(segmenter):
    return after_fists(SCRIPT) if segmenter == "trigger" else performance()


@pytest.mark.parametrize("segmenter", SEGMENTERS)
@pytest.mark.parametrize("method", to_train(METHODS))
def test_any_segmenter_goes_with_any_classifier_and_survives_saving(method, segmenter, tmp_path):
    profile, blocks = trained(method, segmenter), [EmgBlock(0, stream_for(segmenter), 200.0)]
    save_profile(profile, tmp_path / "p")
    loaded = load_profile(tmp_path / "p")
    assert loaded.method == profile.method
    assert list(recognize(blocks, loaded)) == list(recognize(blocks, profile))
    assert labels_in(blocks[0].samples, loaded) == SCRIPT


@pytest.mark.parametrize("segmenter", SEGMENTERS)
def test_chunk_size_never_changes_the_events_and_none_uses_the_future(segmenter):
    profile, samples = trained("shin", segmenter), stream_for(segmenter)
    whole = list(recognize([EmgBlock(0, samples, 200.0)], profile))
    edges = [0, *np.cumsum(np.random.default_rng(0).integers(1, 12, 1500))]
    pieces = [EmgBlock(a, samples[a:b], 200.0) for a, b in pairwise(edges) if a < len(samples)]
    assert list(recognize(pieces, profile)) == whole
    until = round(whole[2].decided * 200) + 1
    assert list(recognize([EmgBlock(0, samples[:until], 200.0)], profile)) == whole[:3]


@pytest.mark.parametrize("segmenter", SEGMENTERS)
def test_no_segment_comes_while_the_segmenter_says_that_none_can(segmenter):
    finder, samples = trained("shin", segmenter).segmenter(), stream_for(segmenter)
    not_before, found = 0, 0
    for index in range(len(samples)):
        not_before = max(not_before, index + round(200 * finder.undecided_for_s))
        if finder.push(EmgBlock(index, samples[index : index + 1], 200.0)):
            found += 1
            assert index + 1 == not_before
    assert found >= len(SCRIPT)


def test_the_trigger_buzzes_after_a_fist_and_ignores_a_gesture_without_one():
    profile = trained("default", "trigger")
    segmenter = profile.segmenter()
    segmenter.push(EmgBlock(0, after_fists(["snap"])[:250], 200.0))
    assert segmenter.cues == 0
    [segment] = segmenter.push(EmgBlock(250, after_fists(["snap"])[250:], 200.0))
    assert (segmenter.cues, segment.block.end_index / 200) == (1, pytest.approx(1.25 + 0.3 + 3, abs=0.1))
    assert labels_in(performance(["snap"]), profile) == []


def test_the_search_for_factors_counts_the_bursts_that_the_live_detector_finds():
    class Given(LinkingSegmenter):
        def _measure(self, ticks):
            return (ticks[:, 0, 0] > 0).tolist()

    chance, timing = np.random.default_rng(0), Timing(0.05, 0.08, 0.6)
    active = np.append(np.repeat(np.arange(400) % 2 > 0, chance.integers(1, 12, 400)), [False] * 9)
    segments = Given(timing, 100.0, np.zeros(1), 1).push(EmgBlock(0, active[:, None] * 1.0, 100.0))
    live = [[s.block.first_index + s.onset, s.block.first_index + s.offset] for s in segments]
    assert len(live) > 20 and burst_spans(active, timing, 0.01).tolist() == live


@pytest.mark.parametrize(("rate_hz", "channels"), [(1000, 5), (100, 40)])
@pytest.mark.parametrize("method", to_train(PAPERS))
def test_any_rate_and_channel_count(method, rate_hz, channels):
    chance = np.random.default_rng(0)

    def recorded(samples):
        rows = (np.arange(len(samples) * rate_hz // 200) * 200) // rate_hz
        columns = np.arange(channels) * 3 % 8
        size = np.sqrt(np.apply_along_axis(np.convolve, 0, samples**2, np.ones(10) / 10, "same"))[rows][:, columns]
        return 1e-5 * size * chance.normal(size=size.shape) + 1e-3

    takes = [replace(take, samples=recorded(take.samples), rate_hz=float(rate_hz)) for take in record_takes()]
    assert labels_in(recorded(performance()), training.train(takes, Method(method)).profile) == SCRIPT


@pytest.mark.parametrize("method", to_train(PAPERS))
def test_refit_keeps_the_method(method):
    turned = [replace(take, samples=np.roll(take.samples, 3, axis=1)) for take in record_takes(1, seed=9)]
    profile = training.refit(trained(method), turned).profile
    assert (profile.method, labels_in(np.roll(performance(), 3, axis=1), profile)) == (Method(method), SCRIPT)


@pytest.mark.parametrize(
    "options",
    [
        *({"bands": kind, "features": "mav+wl"} for kind in BANDS[1:4]),
        slow({"bands": "emd", "features": "rms", "hop_ms": 400.0, "votes": 2}),
        {"reduction": "pca", "model": "fuzzy", "features": "all"},
        {"reduction": "none", "model": "svm", "notch_hz": 50.0, "low_hz": 10.0, "high_hz": 90.0},
    ],
    ids=str,
)
def test_the_options_of_pattern_are_stored_and_used(options, tmp_path):
    save_profile(trained("pattern", **options), tmp_path / "p")
    profile = load_profile(tmp_path / "p")
    assert options.items() <= profile.method.options.items()
    assert labels_in(performance(SCRIPT[:3]), profile) == SCRIPT[:3]


@pytest.mark.parametrize(("method", "options"), [("shin", {}), ("shin", {"similarity": "dtw"}), ("abdelmaseeh", {})])
def test_a_gesture_that_was_never_trained_is_unknown_unless_rejection_is_off(method, options):
    strange = performance(["flexion"] * 3)[:, [2, 0, 6, 3, 1, 7, 4, 5]]
    assert labels_in(performance(), trained(method, "cusum", **options)) == SCRIPT
    assert labels_in(strange, trained(method, "cusum", **options)) == []
    takes = [take for take in record_takes() if take.label != "squeeze"]
    assert len(labels_in(strange, training.train(takes, Method(method, "cusum", reject="off", **options)).profile)) == 3


def test_pattern_rejects_without_a_majority_or_with_unsure_windows():
    from gesture_recognizer.signal.segments import Segment

    samples = performance(["flexion", "finger_gun"])
    halves = np.vstack([samples[265:316], samples[740:791]])
    segment, options = Segment(EmgBlock(0, halves, 200.0), 0, 102), {"hop_ms": 255.0, "model": "elm"}
    profile = trained("pattern", **options)
    assert profile.classifier.votes(segment, profile.baseline) == ["flexion", "finger_gun"]
    assert profile.classify(segment).label == "unknown"
    assert (
        trained("pattern", min_posterior=0.999, **options).classifier.votes(segment, profile.baseline)
        == ["unknown"] * 2
    )


@pytest.mark.parametrize("method", PAPERS)
def test_the_released_sample_of_each_method_runs_without_torch_or_scikit_learn(method, tmp_path):
    """Never make these samples again: they stand for what users have on their disks. They are synthetic."""
    code = "import sys; from bringup.cli import main; main(); sys.exit(bool({'torch', 'sklearn'} & set(sys.modules)))"
    words = [
        "recognize",
        write_table(tmp_path / "s.csv", performance()),
        "--profile",
        SAMPLES / f"format-1-{method}.profile",
    ]
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True)
    assert [line.split()[4] for line in done.stdout.splitlines() if "unknown" not in line] == SCRIPT, done.stderr
    assert done.returncode == 0


@pytest.mark.parametrize("method", PAPERS)
@pytest.mark.slow
def test_a_damaged_profile_of_any_method_is_refused_or_works(method, tmp_path):
    chance, refused = random.Random(0), 0

    def spoil(header, members):
        section = chance.choice([header["segmenter"], header["classifier"], header["options"]])
        key, names = chance.choice(list(section)), sorted(members)
        if chance.random() < 0.5:
            section[key] = chance.choice([None, -1, 0, "", "3.npy", [], [[]], {}, 1e300, 1e-300, True])
        else:
            members[chance.choice(names[:12])] = members[chance.choice(names)]

    for _ in range(50):
        try:
            labels_in(
                performance(["snap"]),
                load_profile(altered(SAMPLES / f"format-1-{method}.profile", tmp_path / "p", spoil)),
            )
        except InputError:
            refused += 1
    assert refused > 20
