"""The clutch, the posture that a tilt counts from, and the bursts that follow a hold."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.band.clutch import Clutch
from command_mapper.band.hand import Hand
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Event
from gesture_recognizer.training import extend, train
from gesture_recognizer.training.feedback import review
from helpers import at, performance, write_table
from mapper.wearer import Wearer
from teleop_common.cues import POSTURES
from teleop_common.signals import EmgBlock, ImuSample, Take
from teleop_simulation.person.forearm import Forearm, record_takes
from teleop_simulation.person.spliced import FIST, TRAINED, Person


def hold(seconds=4.0, seed=1):
    """A second of rest, a fist, and two seconds after it."""
    forearm, parts = Forearm(seed), []
    for forearm.squeezing, length in ((False, 1), (True, seconds), (False, 2)):
        parts += [forearm.emg(4) for _ in range(round(50 * length))]
    return np.vstack(parts)


def states(profile, samples, size=4):
    clutch = Clutch(profile)
    return np.array([clutch.push(samples[n : n + size]) or clutch.engaged for n in range(0, len(samples), size)])


@pytest.mark.parametrize("seed", range(5))
def test_a_fist_is_held_however_it_sags_and_let_go_despite_its_opening_burst(profile, seed):
    engaged = states(profile, hold(30, seed))
    assert engaged[70:1550].all()
    assert not engaged[:50].any() and not engaged[1565:].any()


@pytest.mark.parametrize("shift", [1, 4])
def test_letting_go_into_a_strong_posture_that_was_never_trained_releases(profile, shift):
    samples = hold()
    samples[600:] = np.roll(samples[600:] * [1, 1, 0.2, 0.2, 0.2, 1, 1, 1], shift, axis=1)
    engaged = states(profile, samples)
    assert engaged[149] and not engaged[175:].any()


def test_how_the_samples_are_chunked_changes_nothing(profile):
    samples = hold()
    assert states(profile, samples, 1)[19::20].tolist() == states(profile, samples, 20).tolist()


def test_a_stream_that_begins_in_mid_squeeze_does_not_engage_until_the_next(profile):
    engaged = states(profile, np.vstack([hold()[400:], hold()]))
    assert not engaged[:300].any() and engaged[330:490].all()


def test_fists_in_everyday_activity_do_not_cost_the_squeeze(profile):
    assert states(extend(profile, [Take("everyday", "a cup", hold(20, 7), 200.0)]).profile, hold())[70:250].all()


def test_a_clutch_that_goes_by_force_has_hysteresis(takes):
    profile = train([take for take in takes if take.label != "squeeze"]).profile
    clutch, engaged = Clutch(profile), []
    between = (clutch.engage_level + clutch.release_level) / 2
    for level in (between, 1.2 * clutch.engage_level, between, 0.8 * clutch.release_level, between):
        for _ in range(150):
            clutch.push(profile.baseline + np.outer([1, -1, 1, -1], np.full(8, level)))
        engaged.append(clutch.engaged)
    assert engaged == [False, True, True, False, False]


def test_the_clutch_has_hysteresis(profile):
    clutch, engaged, fist = Clutch(profile), [], hold(6)[600:1200]
    between = (clutch.engage_level + clutch.release_level) / 2
    clutch.push(hold()[:100])
    for level in (0.9 * between, 2 * clutch.engage_level, 1.1 * between, 0.6 * clutch.release_level, 0.9 * between):
        clutch.push(fist * level / fist.std())
        engaged.append(clutch.engaged)
    assert engaged == [False, True, True, False, False]


def unheard(seconds, wearer, how):
    """The fist goes on, but does not look like one: it is too weak, or it has the wrong pattern."""
    wearer.on_emg = {"weak": lambda s: 0.12 * s, "odd": lambda s: s * [1, 3, 0.1, 0.1, 3, 0.1, 0.1, 1]}[how]
    velocities = wearer.wait(seconds)
    assert not wearer.mapper.band.clutch.engaged
    wearer.on_emg = lambda samples: samples
    return velocities


def back_to_level(wearer):
    velocities = [wearer.wait(0.6)]
    assert wearer.mapper.band.clutch.engaged
    wearer.forearm.wanted_tilt = np.zeros(3)
    return np.vstack([*velocities, wearer.wait(1.5)])


@pytest.mark.parametrize("late_s", [0, 0.3, 2.0])
def test_coming_back_to_level_after_a_late_engagement_stands_still(profile, late_s):
    wearer = Wearer(profile).arm()
    wearer.forearm.squeezing, wearer.forearm.wanted_tilt = True, np.radians([25, -20, 30])
    if late_s:
        unheard(late_s, wearer, "odd")
    assert np.abs(back_to_level(wearer)[40:]).max() == 0
    assert wearer.steer(0, 0, -30)[-1, 1] < -0.1


@pytest.mark.parametrize("how", ["weak", "odd"])
@pytest.mark.parametrize("drops", [[0.5], [4.0], [1.0, 1.0, 1.0]])
def test_coming_back_to_level_after_a_dropped_hold_stands_still(profile, how, drops):
    wearer = Wearer(profile).arm()
    assert wearer.steer(0, 0, 30)[-1].any()
    for seconds in drops:
        unheard(seconds, wearer, how)
        assert not wearer.wait(0.8).any()
    assert not back_to_level(wearer).any()


def test_a_new_posture_steers_onwards_at_once_and_both_ways_after_a_pause(profile):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 40)
    for pause_s, degrees, speed in ((1, 75, 0.12), (1, 5, 0), (6, 5, -0.12)):
        wearer.forearm.squeezing, wearer.forearm.wanted_tilt = False, np.radians([0, 0, 40])
        wearer.wait(pause_s)
        wearer.steer(0, 0, 40, seconds=0.2)
        assert wearer.steer(0, 0, degrees)[-1, 1] == pytest.approx(speed, abs=1e-3)


def travel(profile, recorded, tilt_after_s):
    """Forwards and backwards, when the forearm swings left during a real hold and comes back before its end."""
    mapper = Mapper(MapperSettings(needs_bridge=False), profile)
    samples, length_s = recorded.samples[recorded.onset - 400 : recorded.end], (recorded.end - recorded.onset) / 200
    corners = 2 + np.array([tilt_after_s, tilt_after_s + 0.4, length_s - 1.4, length_s - 1])
    times_s = np.arange(len(samples) // 4) / 50
    angles, speeds = np.interp(times_s, corners, np.radians([0, 30, 30, 0])), []
    turns = Rotation.from_euler("z", angles[:, None]).as_quat()
    for n, (time_s, rate) in enumerate(zip(times_s, np.gradient(angles, 0.02), strict=True)):
        mapper.on_imu(ImuSample(tuple(turns[n]), (0, 0, rate), (0, n, 9.8)), time_s, at(time_s))
        mapper.on_emg(EmgBlock(4 * n, samples[4 * n : 4 * n + 4], 200.0), time_s, False, at(time_s))
        if mapper.band.clutch.relaxed and time_s < 2:
            mapper.arm(at(time_s))
        speeds.append(mapper.step(at(time_s)).velocity[1])
    return np.clip(speeds, 0, None).sum() / 50, -np.clip(speeds, None, 0).sum() / 50


@pytest.mark.long
@pytest.mark.slow
def test_no_real_hold_drives_the_arm_backwards(real_holds):
    travels = []
    for person in map(Person, real_holds.values()):
        profile = train(person.takes()).profile
        # Weakened holds engage late and drop, as those of a tired hand would.
        for recorded in person.holds[FIST][TRAINED:]:
            for strength, after_s in ((1, 0.6), (1, 0.1), (0.5, 0.6)):
                travels.append(travel(profile, replace(recorded, samples=strength * recorded.samples), after_s))
    forwards, backwards = np.transpose(travels)
    assert backwards.max() == 0
    assert (forwards[::3] > 0.15).mean() > 0.85


@pytest.mark.parametrize(
    ("after_s", "strong", "counts"), [(0.3, True, False), (0.9, True, True), (0.9, False, False), (1.9, False, True)]
)
def test_a_burst_as_the_hand_opens_or_settles_changes_no_mode(profile, after_s, strong, counts):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 0)
    wearer.segmenter.push = lambda _: []  # So that the only event is this test's.
    wearer.relax(after_s)
    start_s = wearer.time_s
    if strong:
        wearer.forearm.start_gesture("snap")
    wearer.wait(0.7)
    ignored = wearer.mapper.on_gesture(Event(start_s, start_s + 0.5, 0, "snap", 1), wearer.time_s, wearer.now)
    assert (not ignored, wearer.state[0] == "finger") == (counts, counts)


def test_recognize_lists_each_span_of_the_clutch_among_the_gestures(cli, profile_path, tmp_path):
    path = write_table(tmp_path / "s.csv", np.vstack([hold(0.8), performance(["snap"]), hold()[:600]]))
    status, out, _ = cli("recognize", path, "--profile", profile_path, "--json", "--clutch")
    events = [event for event in map(json.loads, out.splitlines()) if event["label"] != "unknown"]
    assert (status, [event["label"] for event in events]) == (0, ["clutch", "snap", "clutch"])
    spans = [event[end] for event in events[::2] for end in ("start", "end")]
    assert spans == pytest.approx([1.25, 2.0, 8.55, 10.3], abs=0.12)


def test_a_fist_that_sags_to_a_fifth_of_its_trained_level_is_still_held(profile):
    samples, trained = hold(8), 2 * profile.squeeze.engage_level - 2
    for first in range(600, 1800, 100):
        part = samples[first : first + 100]
        part *= np.interp(first, [600, 1200], [trained, 2 + (trained - 2) / 5]) / part.std()
    assert states(profile, samples)[70:450].all()


def held_as(posture, seed=1):
    forearm = Forearm(seed)
    return np.vstack([forearm.emg(200), forearm.answer(posture, 4.4), forearm.emg(200)])


def jobs_in(profile, samples):
    hand = Hand(profile, 1.0, with_postures=True)
    return [hand.push(samples[n : n + 4]) or hand.held for n in range(0, len(samples), 4)]


@pytest.mark.parametrize("posture", POSTURES)
def test_any_posture_can_be_the_clutch_and_then_has_no_other_job(posture):
    others = [take for take in record_takes(3, postures=True) if take.label.startswith(("rest", "posture"))]
    result = train([*others, *(Take("squeeze", "", held_as(posture, seed), 200.0) for seed in (11, 12, 13))])
    jobs = [each.label for each in result.profile.postures]
    assert len(jobs) == 2 and posture not in jobs
    assert sum("too like the clutch's posture" in line for line in review(result).warnings) == 1
    assert set(jobs_in(result.profile, held_as(posture))[100:200]) == {0}
    for job, label in enumerate(jobs, 1):
        assert set(jobs_in(result.profile, held_as(label))) == {None, job}
    assert not states(result.profile, hold()).any()


def test_a_posture_loses_its_job_when_it_is_added_as_the_squeeze():
    profile = train(record_takes(3, postures=True)).profile
    label = profile.postures[0].label
    profile = extend(profile, [Take("squeeze", "", held_as(label, seed), 200.0) for seed in (11, 12, 13)]).profile
    assert len(profile.postures) == 2 and label not in [each.label for each in profile.postures]


@pytest.mark.parametrize(("posture", "named"), [("posture_flexion", ["flexion"]), ("posture_ulnar", [])])
def test_a_gesture_that_passes_through_the_clutchs_posture_is_named(takes, posture, named):
    squeezes = [Take("squeeze", "", held_as(posture, seed), 200.0) for seed in (11, 12, 13)]
    warnings = review(train([*(take for take in takes if take.label != "squeeze"), *squeezes])).warnings
    assert [line.split()[2] for line in warnings if "passes through" in line] == named
