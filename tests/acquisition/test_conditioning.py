"""Raw boards, imitated by resampling a Myo's signal and adding what a DC-coupled amplifier would."""

import json
from dataclasses import replace

import numpy as np
import pytest

import myoteleop
from emg_acquisition.conditioning import Conditioning, find_conditioning
from gesture_recognizer.recognizer import events_in, recognize
from gesture_recognizer.training import refit, train
from helpers import SCRIPT, labels_in, performance
from teleop_bench.figures import gestures
from teleop_bench.figures.streams import COMMANDS, everyday, profile_of, stream_of
from teleop_common.signals import EmgBlock
from teleop_simulation.band.board import HUM, Board


@pytest.fixture(scope="module")
def raw_profile(takes):
    return train(Board().takes(takes)).profile


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(500, 50.1), (250, 59.9), (2048, 60.0), (1000, 49.9)])
def test_the_mains_is_found_and_only_the_emg_is_left(takes, rate_hz, mains_hz):
    board = Board(rate_hz, mains_hz)
    found = find_conditioning(board.takes(takes))
    assert found.filters and found.notches_hz[0] == pytest.approx(mains_hz, abs=0.15)
    rest = found.of_take(board.takes(takes[:1])[0]).samples
    levels = [np.sqrt(np.mean(part**2)) for part in (rest[: rate_hz // 5], rest)]
    assert levels == pytest.approx([0.9 * takes[0].samples.std()] * 2, rel=0.3)


def test_a_myo_and_an_envelope_pass_untouched_but_an_offset_or_a_drift_does_not(takes):
    def changed(how):
        return find_conditioning([replace(take, samples=how(take.samples, n)) for n, take in enumerate(takes)])

    def smoothed(samples, _):
        return 300 + 10 * np.apply_along_axis(np.convolve, 0, np.abs(samples), np.ones(20) / 20, "valid")

    assert find_conditioning(takes) == Conditioning()
    assert not changed(smoothed).filters and not changed(lambda samples, _: samples / 128).filters
    assert changed(lambda samples, _: samples + 20).filters
    assert changed(lambda samples, n: samples + 3 * n + np.arange(len(samples))[:, None] / 200).filters


def test_a_stored_profile_gives_the_same_events_however_the_signal_is_chunked(raw_profile, tmp_path):
    myoteleop.save_profile(raw_profile, tmp_path / "p")
    profile, samples = myoteleop.load_profile(tmp_path / "p"), Board(seed=1).raw(performance())
    assert profile.conditioning == raw_profile.conditioning
    assert labels_in(samples, profile) == SCRIPT
    blocks = [EmgBlock(n, samples[n : n + 7], 500.0) for n in range(0, len(samples), 7)]
    assert list(recognize(blocks, profile)) == events_in(samples, profile)


def test_a_lost_packet_leaves_no_burst_of_hum_and_a_long_gap_little(raw_profile, takes):
    samples, stream = Board(seed=2).raw(takes[0].samples), raw_profile.conditioning.start()
    kept = [(0, 300), (303, 520), (557, 800), (901, len(samples))]
    parts = [stream.push(EmgBlock(first, samples[first:end], 500.0)) for first, end in kept]
    assert [(part.first_index, part.end_index) for part in parts[1:]] == kept[1:]
    levels = [part.samples[:50].std() for part in parts]
    assert max(levels[:2]) < 1.5 * takes[0].samples.std() and max(levels) < 0.1 * HUM


def test_a_refit_follows_a_turned_raw_band_with_new_offsets(raw_profile, takes):
    board, one_each = Board(seed=3), {take.label: take for take in takes}.values()
    turned = [replace(take, samples=np.roll(take.samples, 2, axis=1)) for take in one_each]
    profile = refit(raw_profile, board.takes(turned)).profile
    assert labels_in(board.raw(np.roll(performance(), 2, axis=1)), profile) == SCRIPT


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        (lambda x: x, None),
        (lambda x: x + 20, "an offset or a drift"),
        (lambda x: x + np.arange(len(x))[:, None] / 200, "an offset or a drift"),
        (lambda x: x / 128, "far weaker"),
        (lambda x: x * 10, "never as quiet"),
    ],
)
def test_a_signal_that_does_not_fit_gets_a_warning_that_names_the_cause(profile, caplog, how, cause):
    list(myoteleop.recognize(how(performance()), profile))
    assert [cause in line for line in caplog.messages] == [True] * bool(cause)


def test_evaluate_takes_raw_takes_with_nothing_but_the_rate(takes, tmp_path, cli):
    for n, take in enumerate(Board().takes(takes)):
        (tmp_path / take.label).mkdir(exist_ok=True)
        np.savetxt(tmp_path / take.label / f"{n}.csv", take.samples, "%.2f", ",")
    status, output, _ = cli("evaluate", tmp_path, "--rate", 500, "--folds", 2, "--json")
    result = json.loads(output)
    assert status == 0 and result["accuracy"] > 0.9


@pytest.mark.slow
def test_real_gestures_on_a_raw_board_score_within_three_points_of_the_clean_signal(myodisco):
    clean, raw = gestures.raw_board(myodisco)
    for counts in (clean, raw):
        assert counts.total() > 500
    assert 100 * (clean["right"] - raw["right"]) / clean.total() < 3
    assert 100 * (raw["wrong"] - clean["wrong"]) / clean.total() < 3


@pytest.mark.slow
def test_no_real_recording_is_taken_for_a_misfit(myodisco, caplog):
    for person in myodisco:
        profile = profile_of(person, COMMANDS)
        streams = [stream_of(person, session, COMMANDS, range(5))[0] for session in ("day1", "position4")]
        for samples in [*streams, *everyday(person)]:
            list(myoteleop.recognize(samples, profile))
    assert not caplog.messages
