"""The direct scheme: a held posture for each job."""

from dataclasses import replace

import numpy as np
import pytest

from command_mapper.band.hand import Hand
from gesture_recognizer import training
from gesture_recognizer.profile.file import load_profile, save_profile
from helpers import SAMPLES
from mapper.wearer import Wearer
from teleop_bench.figures import data_sets, held_postures
from teleop_common.cues import POSTURES
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE
from teleop_simulation.person.forearm import record_takes

ROLL = (0.55, 0, 0)


@pytest.fixture(scope="module")
def postured():
    return training.train(record_takes(postures=True)).profile


def hold(wearer, job, tilt=(0, 0, 0), seconds=0.6):
    """Returns each step's velocity."""
    forearm = wearer.forearm
    forearm.squeezing, forearm.posture = True, (SQUEEZE, *wearer.mapper.band.postures)[job]
    forearm.wanted_tilt = np.array(tilt, dtype=float)
    return wearer.wait(seconds)


def direct(profile, **settings):
    return Wearer(profile, scheme="direct", **settings).arm()


@pytest.mark.parametrize(
    ("job", "axis", "speed", "mode"), [(0, 0, 0.18, "arm"), (1, 3, 0.6, "wrist"), (2, 6, 0.9, "finger")]
)
def test_each_posture_moves_only_its_own_job_and_only_while_held_and_tilted(postured, job, axis, speed, mode):
    wearer = direct(postured)
    assert not hold(wearer, job, seconds=1.5).any() and wearer.state[0] == mode
    velocities = hold(wearer, job, ROLL, 1.0)
    assert velocities[-1, axis] == pytest.approx(speed, rel=0.02) and not np.delete(velocities, axis, axis=1).any()
    wearer.forearm.squeezing = False
    assert not wearer.wait(1.5)[15:].any()


def test_the_response_is_finer_than_classic_near_the_dead_zone(postured):
    speeds = []
    for scheme in ("classic", "direct"):
        wearer = Wearer(postured, scheme=scheme).arm()
        hold(wearer, 0)
        speeds.append(hold(wearer, 0, (np.radians(10), 0, 0), 1.5)[-20:, 0].mean())
    assert 0 < speeds[1] < 0.7 * speeds[0]


@pytest.mark.parametrize(("before", "after"), [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)])
def test_going_straight_to_another_posture_while_tilted_moves_nothing_until_a_new_tilt(postured, before, after):
    wearer, parts = direct(postured), (np.s_[:, :3], np.s_[:, 3:6], np.s_[:, 6:])
    hold(wearer, before)
    assert hold(wearer, before, (0.3, 0, 0))[-1].any()
    changing = hold(wearer, after, (0.3, 0, 0), 1.0)
    assert not changing[parts[after]].any() and not changing[20:].any()
    assert not hold(wearer, after, seconds=1.0).any()  # Nor does coming back to level.
    assert hold(wearer, after, (0.7, 0, 0))[parts[after]][-1, 0] > 0


def seconds_until_held(wearer, job):
    began_s = wearer.now.steady_s
    while wearer.mapper.band.hand.held != job and wearer.now.steady_s < began_s + 2:
        hold(wearer, job, seconds=0.02)
    return wearer.now.steady_s - began_s


def test_a_change_of_job_engages_quickly_and_takes_its_neutral_once_the_forearm_is_back(postured):
    wearer = direct(postured)
    hold(wearer, 2)
    hold(wearer, 2, ROLL)
    assert seconds_until_held(wearer, 0) < 0.25
    assert not hold(wearer, 0, seconds=0.26)[:, :6].any()
    forward, back = (hold(wearer, 0, (side * np.radians(10), 0, 0), 1.5)[-20:, 0].mean() for side in (1, -1))
    assert forward > 0 > back and 0.5 < -forward / back < 2


def test_a_tilt_that_begins_the_moment_that_another_job_engages_counts_in_full(postured):
    wearer = direct(postured)
    hold(wearer, 0)
    seconds_until_held(wearer, 2)
    hold(wearer, 2, seconds=0.02)  # The neutral is the next orientation.
    assert hold(wearer, 2, ROLL)[-1, 6] > 0.8


def test_letting_go_of_a_fist_never_works_the_gripper(postured):
    wearer = direct(postured)
    for roll in (-0.55, 0.55) * 5:
        hold(wearer, 0)
        hold(wearer, 0, (roll, 0, 0))
        wearer.forearm.squeezing, wearer.forearm.wanted_tilt = False, np.array([-roll, 0, 0])
        assert not wearer.wait(0.8)[:, 3:].any()
        wearer.forearm.wanted_tilt = np.zeros(3)
        wearer.wait(0.5)


def test_a_gesture_neither_moves_nor_slows_and_a_held_posture_forbids_arming(postured):
    wearer = direct(postured)
    assert not wearer.gesture("finger_gun").any() and wearer.state[1] == 1
    wearer.mapper.disarm()
    hold(wearer, 2)
    with pytest.raises(InputError, match="needs_release"):
        wearer.mapper.arm(wearer.now)


def test_classic_does_not_heed_the_postures_and_a_change_of_scheme_disarms(postured):
    wearer = Wearer(postured).arm()
    assert not hold(wearer, 1).any() and not hold(wearer, 1, ROLL).any()
    wearer.mapper.use_scheme("direct")
    assert not wearer.mapper.armed
    with pytest.raises(InputError, match="classic, direct"):
        wearer.mapper.use_scheme("indirect")


def test_without_postures_it_does_not_arm_and_says_why(profile):
    with pytest.raises(InputError, match="no_postures"):
        direct(profile)


def test_training_passes_over_postures_that_are_alike_or_weak_and_a_refit_keeps_the_jobs():
    takes = record_takes(postures=True)
    twins = [replace(t, label="posture_twin") for t in record_takes(seed=1, postures=True) if "ulnar" in t.label]
    weak = [replace(t, label="posture_limp") for t in takes if t.label == "rest"]
    trained = training.train([t for t in takes if "radial" not in t.label] + twins + weak).profile
    jobs = [posture.label for posture in trained.postures]
    assert sorted(jobs) == ["posture_extension", "posture_flexion"] and not any(
        "posture" in g for g in trained.gestures
    )
    assert [posture.label for posture in training.refit(trained, record_takes(1, 2)).profile.postures] == jobs


def test_a_posture_that_is_now_made_as_another_used_to_be_keeps_its_job_after_a_refit(postured):
    kept = [posture.label for posture in postured.postures]
    spare = next(label for label in POSTURES if label not in kept)
    swapped = {kept[0]: spare, spare: kept[0]}
    takes = [replace(take, label=swapped.get(take.label, take.label)) for take in record_takes(1, 2, postures=True)]
    clutch = Hand(training.refit(postured, takes).profile, 1.0, True)
    held = []
    for block in np.array_split(next(t for t in record_takes(1, 3, True) if t.label == spare).samples, 100):
        clutch.push(block)
        held.append(clutch.held)
    assert set(held[40:70]) == {1}


def test_a_saved_profile_drives_as_it_did(postured, tmp_path):
    """Never make the sample again: it stands for what users have on their disks. It is synthetic."""
    save_profile(postured, tmp_path / "p")
    for path in (tmp_path / "p", SAMPLES / "format-2-postures.profile"):
        wearer = direct(load_profile(path))
        hold(wearer, 2)
        assert hold(wearer, 2, ROLL)[-1, 6] > 0.5


@pytest.mark.long
@pytest.mark.slow
def test_real_postures_engage_their_own_job_and_no_other(shared):
    found = {}
    for person in list(data_sets.held_postures(shared / "data").values())[1::6]:
        for test, name, value in held_postures.measure(person):
            if test == "same session":
                found.setdefault(name.partition(",")[0], []).append(value)
    assert np.mean(found["held to the end"]) >= 90 and not any(found["wrong job engaged %"])
    assert not any(found["fists after which gripping engaged %"])


@pytest.mark.parametrize("job", range(3))
def test_no_held_posture_can_be_corrected_into_a_gesture(postured, job):
    wearer = direct(postured)
    hold(wearer, job, seconds=0.8)
    wearer.relax(2)
    assert wearer.state[0] == ("arm", "wrist", "finger")[job] and wearer.mapper.corrections.correctable is None


def test_with_fewer_tilts_the_menu_chooses_each_jobs_axes_and_the_posture_still_chooses_the_job(postured):
    wearer = direct(postured, menu=True, tilts="pitch,yaw")
    assert not wearer.choose("Turn: roll, left and right").any()
    for job, axis in ((0, 2), (1, 3)):
        hold(wearer, job)
        assert np.flatnonzero(hold(wearer, job, (0, 0.5, 0))[-1]).tolist() == [axis]
        wearer.relax()
