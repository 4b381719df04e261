from dataclasses import replace

import numpy as np
import pytest

import myoteleop
from helpers import SCRIPT, labels_in, performance
from operator_console.coach import ADDITIONS, LEAD_S, Coach, Course, RedoLast, gestures_from
from operator_console.take_checks import flaw_of
from teleop_common.errors import InputError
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


def test_a_course_ends_in_a_checked_profile_and_a_refit_takes_under_30_seconds_of_cues(tmp_path):
    Coach(studio := Studio(), COURSE, tmp_path / "t").teach(tmp_path / "p")
    assert [cue.label for cue in studio.cues[:8]] == ["rest", *["squeeze"] * 3, *["everyday"] * 2, "point up", "snap"]
    assert [cue.name for cue in studio.cues[1:4]] == ["squeeze", "squeeze and tilt", "squeeze and tilt"]
    assert not [line for line in studio.said if "squeeze" in str(line) and ".csv" not in str(line)]
    assert (studio.flagged, studio.said[-2], studio.seconds < 90) == ([], "live check: 3 of 3 recognised", True)
    profile = myoteleop.load_profile(tmp_path / "p")
    assert len(myoteleop.read_takes(tmp_path / "t")) == len(profile.wearings[0]) == 18

    Coach(studio := Studio(turn=2), Course.to_refit(profile.gestures), tmp_path / "r").teach(tmp_path / "q", profile)
    assert studio.seconds < 30
    assert {"squeeze", "everyday"} < {cue.label for cue in studio.cues}
    assert labels_in(np.roll(performance(), 2, axis=1), myoteleop.load_profile(tmp_path / "q")) == SCRIPT


@pytest.mark.slow
def test_postures_and_everyday_work_are_added_to_a_profile_and_a_refit_asks_for_its_postures(tmp_path, profile):
    for name, cues in ADDITIONS.items():
        Coach(studio := Studio(), Course.to_add(cues), tmp_path / name).teach(tmp_path / "p", profile)
        profile = myoteleop.load_profile(tmp_path / "p")
        assert (studio.flagged, len(profile.wearings), len(profile.postures)) == ([], 1, 2)
    assert sum(len(take.samples) for take in profile.wearings[0] if take.label == "everyday") == 180 * 200
    assert any("works the gripper" in str(line) for line in studio.said) and labels_in(performance(), profile) == SCRIPT
    jobs = [posture.label for posture in profile.postures]
    assert [name for _, name in Course.to_refit(profile.gestures, jobs).steps()[-2:]] == jobs


def test_a_bad_take_is_flagged_at_once_and_one_made_again_is_kept_aside(tmp_path):
    takes = Coach(studio := Studio({8: "rest", 11: RedoLast}), COURSE, tmp_path).collect()
    assert studio.flagged == [(8, "nothing rose above rest")]
    assert [cue.label for cue in studio.cues[8:13]] == ["flexion", "flexion", "finger_gun", "snap", "finger_gun"]
    assert len(takes) == len(myoteleop.read_takes(tmp_path)) == 18
    assert sorted(path.parent.name for path in tmp_path.glob(".redone/*/*.csv")) == ["finger_gun", "flexion"]


def test_what_was_recorded_survives_an_interruption(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        Coach(Studio({7: KeyboardInterrupt}), COURSE, tmp_path).collect()
    assert len(myoteleop.read_takes(tmp_path)) == 6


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


def test_records_own_course_takes_under_100_seconds_of_cues(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("bringup.commands.record.TerminalStudio", lambda _: studio)
    studio = Studio()
    assert cli("record", tmp_path / "t", "--source=synthetic", "-o", tmp_path / "p")[0] == 0
    assert (studio.flagged, studio.said[-2], studio.seconds < 100) == ([], "live check: 3 of 3 recognised", True)


def test_a_gesture_is_cued_by_a_sentence_ours_or_the_users_own(tmp_path):
    course = Course(["snap", "flexion"], 1, 0, 0, 1.0, calibrates=False, descriptions={"flexion": "Wave hello"})
    Coach(studio := Studio(redo=False), course, tmp_path).collect()
    assert [cue.text[:15] for cue in studio.cues] == ["Snap your thumb", "Wave hello"]
