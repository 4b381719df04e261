"""`myoteleop.Stream` and `open_band`, on the synthetic forearm."""

import re
import subprocess
import sys
import time
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest

import myoteleop
from command_mapper.dry_run import CLUTCH, as_live, clutch_events
from gesture_recognizer.recognizer import recognize
from helpers import ROOT, SAMPLES, SCRIPT, eventually, performance, write_table
from teleop_simulation.band.amplifier import Amplifier
from teleop_simulation.person.forearm import Forearm


def pieces(samples, seed):
    """Of any size up to a second, and some empty."""
    sizes = np.random.default_rng(seed).choice([0, 1, 2, 3, 7, 40, 199], len(samples))
    cuts = [0, *np.cumsum(sizes).tolist()]
    return [samples[first:last] for first, last in pairwise(cuts) if first < len(samples)]


def streamed(profile, parts):
    stream = myoteleop.Stream(profile)
    return [event for part in parts for event in stream.push(part)]


def holding(*postures):
    """Each for two seconds, one straight after the other."""
    forearm = Forearm(3)
    parts, forearm.squeezing = [forearm.emg(200)], True
    for forearm.posture in postures:
        parts.append(forearm.emg(400))
    forearm.squeezing = False
    return np.vstack([*parts, forearm.emg(300)])


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("format-1*.profile")), ids=lambda path: path.stem)
def test_any_chunking_gives_the_events_of_recognize(path):
    profile, samples = myoteleop.load_profile(path), performance(SCRIPT[:3])
    events = list(myoteleop.recognize(samples, profile))
    assert len(events) >= 3 and streamed(profile, pieces(samples, 0)) == events


def test_a_raw_signal_may_come_a_sample_at_a_time_in_one_buffer(takes):
    amplifier = Amplifier(0)
    profile = myoteleop.train([amplifier.take(take) for take in takes if take.name[-1] in "123"])
    samples = amplifier.counts(performance(SCRIPT[:1]))

    def through_one_buffer(buffer):
        for buffer[:] in samples:
            yield buffer

    events = streamed(profile, through_one_buffer(np.empty(profile.channels)))
    assert profile.conditioning.filters and events == list(myoteleop.recognize(samples, profile))
    assert [event.label for event in events] == SCRIPT[:1]


def test_a_block_tells_of_a_gap_and_an_array_goes_on_from_it(profile):
    first, second = performance(SCRIPT[:1]), performance(SCRIPT[1:3])
    blocks = [myoteleop.EmgBlock(0, first, 200.0), myoteleop.EmgBlock(5000, second, 200.0)]
    events = streamed(profile, [first, replace(blocks[1], samples=second[:10]), second[10:].tolist()])
    assert events == list(recognize(blocks, profile)) and events[1].start > 25


def test_the_clutch_is_the_mappers(profile):
    samples, stream = holding("squeeze"), myoteleop.Stream(profile)
    [span] = [
        e for e in clutch_events(as_live([myoteleop.EmgBlock(0, samples, 200.0)], []), profile) if e.label == CLUTCH
    ]
    held = [number for number, sample in enumerate(samples) if stream.push(sample) is not None and stream.clutch]
    assert held == list(range(round(200 * span.start), round(200 * span.end)))


def test_the_held_posture_follows_the_hand_whatever_the_chunks():
    profile = myoteleop.load_profile(SAMPLES / "format-2-postures.profile")
    labels = ["squeeze", *(posture.label for posture in profile.postures)]
    samples = holding(*labels)

    def states(parts):
        stream, count, after = myoteleop.Stream(profile), 0, {}
        for part in parts:
            stream.push(part)
            after[count := count + len(part)] = stream.posture, stream.clutch
        return after

    singly = states(samples[:, None])
    assert [state for state, _ in groupby(singly.values()) if state[0]] == [
        (each, each == "squeeze") for each in labels
    ]
    assert singly[len(samples)] == (None, False)
    for seed in range(3):
        assert states(part for part in pieces(samples, seed) if len(part)).items() <= singly.items()


def test_refused_samples_change_nothing(profile):
    samples, stream = performance(SCRIPT[:1]), myoteleop.Stream(profile)
    stream.push(samples[:260])
    blocks = [myoteleop.EmgBlock(*each) for each in ((-1, samples, 200), (0, samples, 500), (0, samples, None))]
    for bad in (None, "emg", 3, samples[:, :7], samples[None], samples + np.nan, samples * 1j, [[1], [1, 2]], *blocks):
        with pytest.raises(myoteleop.InputError):
            stream.push(bad)
    assert stream.push(samples[260:]) == list(myoteleop.recognize(samples, profile)) != []


def test_a_signal_in_another_unit_gets_one_warning(profile, caplog):
    streamed(profile, pieces(performance(SCRIPT[:2]), 0))
    assert not caplog.records
    streamed(profile, pieces(performance(SCRIPT[:2]) / 1000, 0))
    assert len(caplog.records) == 1


def test_a_replayed_band_gives_the_whole_recording_and_ends(tmp_path):
    samples = performance(SCRIPT[:1])
    with myoteleop.open_band("replay", file=write_table(tmp_path / "s.csv", samples), speed=20) as band:
        assert np.array_equal(np.vstack([block.samples for block in band]), samples)


def test_the_manuals_few_lines_print_a_persons_gestures_live(stick, profile_path, tmp_path):
    [code] = re.findall(r"(?s)## A band\n\n```python\n(.*?)```", (ROOT / "docs/library.md").read_text())
    code = code.replace("open_band()", f"open_band(port={str(tmp_path / 'port')!r})")
    code = code.replace('"me.profile"', repr(str(profile_path)))
    with open(tmp_path / "out", "w") as out, subprocess.Popen([sys.executable, "-c", code], stdout=out) as script:
        try:
            eventually(lambda: stick.myo.commands)
            for _ in range(3):  # A starved reader rightly drops samples, and with them a gesture.
                time.sleep(1)
                stick.myo.forearm.start_gesture("flexion")
                time.sleep(1.5)
                if (tmp_path / "out").read_text():
                    break
        finally:
            script.terminate()
    assert set((tmp_path / "out").read_text().split()) == {"flexion"}


def test_a_band_that_is_absent_or_lost_says_why(stick, tmp_path):
    with pytest.raises(myoteleop.InputError, match=r"no EMG for 0.5 s.*no such port"):
        myoteleop.open_band("dongle", port=tmp_path / "none", timeout_s=0.5)
    with myoteleop.open_band("dongle", port=tmp_path / "port", timeout_s=3) as band:
        assert next(band).samples.shape[1] == 8
        stick.unplug()
        with pytest.raises(myoteleop.InputError, match="the dongle at"):
            list(band)
    assert list(band) == []
