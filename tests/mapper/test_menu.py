"""The hands-free menu, worked by the synthetic forearm."""

import numpy as np
import pytest

from command_mapper.routines.file import saved_routines
from gesture_recognizer.profile import blank_profile
from mapper.wearer import Wearer
from teleop_common.stops import Reported
from teleop_simulation.person.body import Body, LimitedForearm


def by_switch(**settings):
    return Wearer(blank_profile(), clutch="switch", menu=True, **settings)


def test_it_arms_changes_mode_and_speed_and_disarms_and_nothing_moves_meanwhile(profile):
    wearer = Wearer(profile, menu=True)
    for text in ("Arm", "Yes, arm", "Turn", "Half speed"):
        assert not wearer.choose(text).any()
    assert (wearer.mapper.armed, wearer.state, wearer.menu.shown.open) == (True, ("wrist", 0.5), False)
    assert wearer.menu.shown.prompt.startswith("Half speed. For the menu") and len(wearer.buzzes) >= 10
    assert wearer.steer(0, 0, 30)[-1, 5] > 0
    wearer.relax()
    assert not wearer.choose("Disarm").any() and not wearer.mapper.armed


@pytest.mark.parametrize("holds", [(5.0,), (0.6, 2.5), (0.6, 0.6, 0.6, 0.6), (0.6, 2.5, 0.6, 2.5), (2.0, 2.0, 2.5)])
def test_no_other_rhythm_opens_it(holds):
    wearer = by_switch()
    wearer.knock(holds)
    assert not wearer.buzzes


@pytest.mark.parametrize("armed", [False, True])
def test_nudging_the_arm_in_that_rhythm_does_not_open_it(armed):
    wearer = by_switch().arm() if armed else by_switch()
    for _ in range(2):
        wearer.steer(0, 12, 0, seconds=0.3)
        wearer.relax(0.5)
    wearer.knock([2.5])
    assert not wearer.buzzes


def test_it_is_off_by_default_and_while_the_jog_panel_drives():
    plain, jogging = Wearer(blank_profile(), clutch="switch"), by_switch()
    jogging.knock()
    jogging.mapper.use_source("jog")
    for wearer in (plain, jogging):
        wearer.knock()
        assert not wearer.mapper.menu_open


def test_the_hold_that_chooses_never_drives_and_holding_on_chooses_nothing():
    wearer = by_switch().arm()
    wearer.knock()
    wearer.select("Turn")
    wearer.hold()
    wearer.wait(2)
    assert wearer.menu.shown.prompt == "Let go to choose: Turn."
    assert not wearer.steer(30, 30, 30, seconds=4).any() and wearer.reason == "menu_open"
    wearer.relax()
    assert (wearer.state[0], wearer.menu.shown.open) == ("arm", True)


def test_it_closes_by_itself_only_while_disarmed():
    wearer = by_switch().arm()
    wearer.knock()
    wearer.wait(21)
    assert not wearer.steer(0, 0, 30).any()
    wearer.relax()
    wearer.mapper.disarm()
    wearer.wait(20)
    assert not wearer.menu.shown.open


def test_gestures_do_nothing_while_it_is_open(profile):
    wearer = Wearer(profile, menu=True).arm()
    wearer.knock()
    wearer.wait(2)
    wearer.gesture("snap")
    assert wearer.state[0] == "arm"


def test_it_cannot_arm_past_a_refusal_and_offers_what_would_mend_that():
    wearer = by_switch(live=True)
    wearer.bridge_says = "robot_fault"
    for mend, told in (("Calibrate", "direction is not known"), ("Reset the robot's fault", "reports a fault")):
        wearer.choose("Arm")
        wearer.choose("Yes, arm")
        assert not wearer.mapper.armed and told in wearer.menu.shown.prompt
        wearer.choose(mend)
        if mend == "Calibrate":
            wearer.steer(0, -25, 0)
            wearer.relax()
    assert wearer.asked == ["reset_fault"]
    wearer.bridge_says = ""
    wearer.choose("Arm")
    wearer.choose("Yes, arm")
    assert wearer.mapper.armed


@pytest.mark.parametrize("band_reversed", [False, True])
@pytest.mark.parametrize(("tilts", "asked", "axis"), [("pitch,yaw", (0, -9, 0), 2), ("roll,yaw", (9, 0, 0), 0)])
def test_a_small_tilt_calibrates_whichever_way_the_band_is_worn(band_reversed, tilts, asked, axis):
    forearm = LimitedForearm(Body(), 1, band_reversed)
    wearer = by_switch(live=True, forearm=forearm, tilts=tilts, dead_zone_deg=4, full_tilt_deg=10)
    wearer.choose("Calibrate")
    wearer.steer(*asked)
    wearer.relax()
    wearer.choose("Close the menu")
    assert wearer.arm().steer(*asked)[-1, axis] > 0.05


@pytest.mark.parametrize("seed", range(4))
def test_a_tremor_neither_steps_twice_nor_spoils_the_rhythm(seed):
    forearm = LimitedForearm(Body(tremor_deg=1.5), seed)
    wearer = by_switch(forearm=forearm, dead_zone_deg=4, yaw_right_deg=7)
    wearer.knock()
    wearer.steer(0, 0, -7, seconds=0.8)
    wearer.relax()
    assert (wearer.menu.shown.selected, len(wearer.buzzes)) == (1, 2)


def test_a_stop_undoes_an_arming_that_was_under_way_and_is_named_at_the_next():
    wearer = by_switch().arm()
    wearer.mapper.on_stop(Reported("stop_requested"))
    wearer.choose("Arm")
    assert "A stop was requested. Arm only if everyone is clear" in wearer.menu.shown.prompt
    wearer.select("Yes, arm")
    wearer.hold()
    wearer.wait(2)
    wearer.mapper.on_stop(Reported("stop_requested"))
    wearer.relax()
    assert not wearer.mapper.armed and wearer.menu.shown.items[wearer.menu.shown.selected] == "Close the menu"


def test_a_switch_that_falls_silent_has_not_chosen():
    wearer = by_switch()
    wearer.choose("Arm")
    wearer.select("Yes, arm")
    wearer.hold()
    wearer.wait(2)
    sound, wearer.on_joy = wearer.on_joy, lambda _: []
    wearer.wait(0.5)
    wearer.on_joy = sound
    wearer.relax()
    assert not wearer.mapper.armed


def test_each_page_of_axes_is_named_and_can_be_chosen():
    wearer = by_switch(tilts="yaw", live=True).arm()  # A swing needs no calibrating.
    wearer.knock()
    assert wearer.menu.shown.items[1:4] == ("Move: left and right", "Move: forward and back", "Move: up and down")
    wearer.choose("Move: up and down")
    assert np.flatnonzero(wearer.steer(30, 30, 30)[-1]).tolist() == [2]


def test_only_routines_are_listed_and_a_missing_folder_has_none(tmp_path):
    for name in ("b.routine", "A.routine", ".gone.routine", "notes.txt"):
        (tmp_path / name).touch()
    assert (saved_routines(tmp_path), saved_routines(tmp_path / "none")) == (["A", "b"], [])
