from dataclasses import replace

import numpy as np
import pytest

import myoteleop
from helpers import SCRIPT, labels_in, performance
from operator_console.people.additions import needs_everyday
from operator_console.training.coach import Coach, RedoLast
from operator_console.training.course import ADDITIONS, LEAD_S, UNSEEN_PLACE, Course, gestures_from
from operator_console.training.live_check import clutch_holds
from operator_console.training.take_checks import flaw_of
from teleop_common.errors import InputError
from teleop_common.signals import Take
from teleop_simulation.person.forearm import Forearm

COURSE = Course(SCRIPT[:3], 4, 1, 3, 2.5)


class Studio:
    """The synthetic forearm answers at once. `slips` has what goes wrong at the nth cue."""

    rate_hz = 200.0

    def __init__(self, slips=(), redo=True, turn=0):
        self.forearm, self.slips, self.redo, self.turn = Forearm(3), dict(slips), redo, turn
        self.cues, self.said, self.flagged = [], [], []

    def record(self, cue):
        slip = self.slips.get(len(self.cues), cue.name)
        self.cues.append(cue)
        if not isinstance(slip, str):
            raise slip
        self.forearm.emg(round(200 * LEAD_S))
        return np.roll(self.forearm.answer(slip, cue.seconds), self.turn, axis=1)

    def wants_redo(self, flaw):
        self.flagged.append((len(self.cues) - 1, flaw))
        return self.redo

    def calibrate(self):
        return "calibrated"

    def say(self, text):
        self.said.append(text)

    confirm = saved = say

    @property
    def seconds(self):
        return sum(LEAD_S + cue.seconds for cue in self.cues)


CHECKED = ("live check: 3 of 3 recognised", "live check: the clutch held in a position that it was not shown")


def places_of(studio):
    return [cue.text.split(".")[0] for cue in studio.cues if cue.label == "squeeze"]


def test_a_course_and_a_refit_take_squeezes_in_three_positions_and_try_a_fourth(tmp_path):
    outcome = Coach(studio := Studio(), COURSE, tmp_path / "t").teach()
    assert [cue.label for cue in studio.cues[:8]] == ["rest", *["squeeze"] * 3, *["everyday"] * 2, "point up", "snap"]
    assert [cue.name for cue in studio.cues[1:4]] == ["squeeze", "squeeze and tilt", "squeeze and tilt"]
    assert len(set(places := places_of(studio))) == 4 and UNSEEN_PLACE in places[-1]
    assert not [line for line in outcome.warnings if "squeeze" in line and ".csv" not in line]
    assert (studio.flagged, outcome.findings[1:], studio.seconds < 100) == ([], CHECKED, True)
    profile = outcome.profile
    assert len(myoteleop.read_takes(tmp_path / "t")) == len(profile.wearings[0]) == 18

    refitted = Coach(studio := Studio(turn=2), Course.to_refit(profile.gestures), tmp_path / "r").teach(profile)
    assert (places_of(studio), refitted.findings[-1], studio.seconds < 50) == (places, CHECKED[1], True)
    assert "everyday" in {cue.label for cue in studio.cues}
    assert labels_in(np.roll(performance(), 2, axis=1), refitted.profile) == SCRIPT


def test_wrist_extension_is_trained_and_refitted_as_a_clutch_with_no_gestures(tmp_path):
    course = replace(COURSE, gestures=[], clutch="extension")
    profile = Coach(studio := Studio(), course, tmp_path / "t").teach().profile
    assert "Bend the wrist back" in studio.cues[1].text
    profile = Coach(Studio(), Course.to_refit([], clutch="extension"), tmp_path / "r").teach(profile).profile
    held = [Take("squeeze", "", Forearm(9).answer(name, 5), 200.0) for name in ("posture_extension", "squeeze")]
    assert (profile.gestures, len(profile.wearings)) == ((), 2)
    assert [clutch_holds(take, profile) for take in held] == [True, False]
    assert "posture_extension" not in Course.to_add(ADDITIONS["postures"], "extension").more
    with pytest.raises(InputError, match="is the clutch"):
        replace(COURSE, clutch="flexion")


def test_a_squeeze_that_fails_the_live_check_is_reported_and_learnt_only_if_it_was_one(tmp_path):
    course = replace(COURSE, gestures=[])
    for slip, squeezes, words in (("posture_radial", 4, "has now learnt"), ("rest", 3, "barely above rest")):
        outcome = Coach(Studio({7: slip}), course, tmp_path / slip).teach()
        assert [take.label for take in outcome.profile.wearings[0]].count("squeeze") == squeezes
        assert words in outcome.warnings[-1] and CHECKED[1] not in outcome.findings


def test_redo_last_in_the_live_check_repeats_a_check_and_counts_no_failure(tmp_path):
    outcome = Coach(studio := Studio({19: RedoLast, 20: "rest", 21: RedoLast}), COURSE, tmp_path).teach()
    assert [cue.number for cue in studio.cues[19:]] == [20, 20, 21, 20, 21, 22, 23]
    assert outcome.findings[1:] == CHECKED


@pytest.mark.slow
def test_postures_and_everyday_work_are_added_to_a_profile_and_a_refit_asks_for_its_postures(tmp_path, profile):
    for name, cues in ADDITIONS.items():
        assert needs_everyday(profile)
        outcome = Coach(studio := Studio(), Course.to_add(cues), tmp_path / name).teach(profile)
        profile = outcome.profile
        assert (studio.flagged, len(profile.wearings), len(profile.postures)) == ([], 1, 2)
    assert sum(len(take.samples) for take in profile.wearings[0] if take.label == "everyday") == 180 * 200
    assert any("works the gripper" in line for line in outcome.warnings) and labels_in(performance(), profile) == SCRIPT
    jobs = [posture.label for posture in profile.postures]
    assert [step.name for step in Course.to_refit(profile.gestures, jobs).steps()[-2:]] == jobs
    assert not needs_everyday(profile)


def test_a_bad_take_is_flagged_at_once_and_one_made_again_is_kept_aside(tmp_path):
    takes = Coach(studio := Studio({8: "rest", 11: RedoLast}), COURSE, tmp_path).collect()
    assert studio.flagged == [(8, "nothing rose above rest")]
    assert [cue.label for cue in studio.cues[8:13]] == ["flexion", "flexion", "finger_gun", "snap", "finger_gun"]
    assert len(takes) == len(myoteleop.read_takes(tmp_path)) == 18
    assert sorted(path.parent.name for path in tmp_path.glob(".redone/*/*.csv")) == ["finger_gun", "flexion"]


@pytest.mark.parametrize(("stopped_at", "saved", "goes_on_at"), [(7, 6, 7), (12, 11, 13), (25, 24, 26)])
def test_what_was_recorded_survives_an_interruption_and_can_be_gone_on_from(tmp_path, stopped_at, saved, goes_on_at):
    course = replace(COURSE, positions=2)
    with pytest.raises(KeyboardInterrupt):
        Coach(Studio({stopped_at: KeyboardInterrupt}), course, tmp_path).collect()
    assert len(myoteleop.read_takes(tmp_path)) == saved
    takes = Coach(studio := Studio(), course, tmp_path).collect(resume=True)
    assert studio.cues[0].number == goes_on_at
    assert len({take.name for take in takes}) == len(myoteleop.read_takes(tmp_path)) == len(course.steps()) - 1


def test_limb_positions_are_saved_as_sessions(tmp_path):
    Coach(studio := Studio(), replace(COURSE, positions=2), tmp_path).collect()
    assert "Hold the arm straight out in front" in studio.said
    assert {take.session for take in myoteleop.read_takes(tmp_path)} == {"position1", "position2"}


@pytest.mark.parametrize(
    ("label", "spoil", "flaw"),
    [
        ("rest", lambda _: performance(["snap"]), "not relaxed"),
        ("snap", lambda samples: samples * (np.arange(8) != 2), "electrode 3 is flat"),
        ("flexion", lambda samples: samples[:185], "still going on"),
        ("snap", lambda samples: samples * (1 + 2 * (np.arange(len(samples))[:, None] < 250)), "times as strong"),
        ("squeeze", lambda samples: np.delete(samples, np.s_[300:800], axis=0), "too short"),
        ("squeeze", lambda samples: 0.2 * samples, "barely above rest"),
    ],
)
def test_each_kind_of_flaw_is_named(takes, label, spoil, flaw):
    take = next(take for take in takes if take.label == label)
    assert flaw_of(take, takes) == ""
    assert flaw in flaw_of(replace(take, samples=spoil(take.samples)), takes)


@pytest.mark.parametrize("name", ["../x", "a/b", ".x", "unknown", "x" * 200, "a\0b"])
def test_a_gestures_name_cannot_leave_its_folder(name):
    with pytest.raises(InputError, match="cannot be"):
        gestures_from(f"snap, {name}")


def test_records_own_course_takes_under_110_seconds_of_cues(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("myoteleop.commands.record.TerminalStudio", lambda _: studio)
    studio = Studio()
    assert cli("record", tmp_path / "t", "--source=synthetic", "-o", tmp_path / "p")[0] == 0
    assert (studio.flagged, tuple(studio.said[-3:-1]), studio.seconds < 110) == ([], CHECKED, True)


def test_record_trains_and_refits_a_person_with_the_clutch_that_they_chose(cli, tmp_path, monkeypatch):
    studio, ann = Studio(), ("record", "--source=synthetic", "--person=Ann", f"--data-dir={tmp_path}")
    monkeypatch.setattr("myoteleop.commands.record.TerminalStudio", lambda _: studio)
    assert cli(*ann, "--no-gestures", "--clutch-posture=extension")[0] == 0
    status, path, _ = cli(*ann, "--refit")
    assert (status, len(myoteleop.load_profile(path.strip()).wearings)) == (0, 2)
    assert {cue.name for cue in studio.cues if cue.label == "squeeze"} == {"posture_extension"}


def test_a_gesture_is_cued_by_a_sentence_ours_or_the_users_own(tmp_path):
    course = Course(["snap", "flexion"], 1, 0, 0, 1.0, calibrates=False, descriptions={"flexion": "Wave hello"})
    Coach(studio := Studio(redo=False), course, tmp_path).collect()
    assert [cue.text[:15] for cue in studio.cues] == ["Snap your thumb", "Wave hello"]
