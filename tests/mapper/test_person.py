"""A person's own settings: ranges, seat, tilts, the switch, and disarming when idle."""

import itertools
import json
import math

import numpy as np
import pytest

from command_mapper.modes import Mode, Modes
from command_mapper.settings import PERSONAL, TILTS, MapperSettings, personal_from
from gesture_recognizer.profile import blank_profile
from mapper.wearer import Wearer
from teleop_common.errors import InputError
from teleop_common.signals import ImuSample
from teleop_simulation.person.body import Body, LimitedForearm

SUBSETS = [tilts for count in (1, 2, 3) for tilts in itertools.combinations(TILTS, count)]


def velocity(modes, *degrees):
    return modes.velocity(np.radians(degrees).tolist())


def test_personal_settings_are_laid_over_the_others_and_may_take_a_gesture_from_another_job():
    own = {"seat_deg": 90, "wrist_gesture": "Snap", "clutch": "Switch"}
    launch = MapperSettings(dead_zone_deg=5, seat_deg=10, personal_settings=json.dumps(own))
    s = launch.in_force()
    assert (s.seat_deg, s.dead_zone_deg, s.clutch, s.finger_gesture) == (90, 5, "switch", "")
    assert s == launch.with_personal(own) == s.in_force()
    assert launch.with_personal({}) == MapperSettings(dead_zone_deg=5, seat_deg=10)
    assert launch.with_personal({name: getattr(s, name) for name in PERSONAL}).bindings == s.bindings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[1]", "JSON object"),
        ('{"linear_speed": 0.5}', "no personal setting 'linear_speed'"),
        ('{"seat_deg": NaN}', "seat_deg must be from"),
        (f'{{"seat_deg": {10**400}}}', "too large"),
        ('{"menu": 1}', "true or false"),
        ('{"tilts": "pich"}', "did you mean 'pitch'"),
        ('{"tilts": ","}', "at least one"),
        ('{"yaw_left_deg": 6}', r"yaw_left_deg \(6\) must exceed dead_zone_deg"),
        ('{"wrist_gesture": "a", "speed_gesture": "a"}', "two things"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_personal_settings_are_refused_with_the_cause(text, cause):
    for make in (
        lambda: MapperSettings(personal_settings=text),
        lambda: MapperSettings().with_personal(personal_from(text)),
    ):
        with pytest.raises(InputError, match=cause):
            make()


def test_a_persons_binding_to_an_untrained_gesture_is_only_a_warning(profile):
    own = json.dumps({"wrist_gesture": "wave", "wake_sequence": "a,b"})
    assert len(MapperSettings(wrist_gesture="typo", personal_settings=own).check_against(profile)) == 3


def test_new_settings_disarm_and_then_apply(profile):
    wearer = Wearer(profile).arm()
    assert wearer.steer(0, 0, 30)[-1, 1] > 0.1
    wearer.mapper.use_settings(MapperSettings().with_personal({"seat_deg": 180}))
    assert not wearer.wait(0.5).any()
    wearer.relax()
    assert wearer.arm().steer(0, 0, 30)[-1, 1] < -0.1


def test_each_direction_reaches_full_speed_at_its_own_range():
    ranges = {"roll_right_deg": 20, "roll_left_deg": 10, "pitch_up_deg": 8, "yaw_left_deg": 12, "yaw_right_deg": 6}
    modes = Modes(MapperSettings(dead_zone_deg=4, **ranges))
    for tilt, axis, degrees in ((0, 0, 20), (0, 0, -10), (1, 2, 30), (1, 2, -8), (2, 1, 12), (2, 1, -6)):
        speeds = [
            abs(velocity(modes, *np.eye(3)[tilt] * math.copysign(d, degrees))[axis])
            for d in (4, 2 + abs(degrees) / 2, degrees)
        ]
        assert speeds == pytest.approx([0, 0.06, 0.12])


def test_a_tremor_that_fills_a_small_dead_zone_does_not_let_a_gyros_bias_drive(profile):
    wearer = Wearer(profile, forearm=LimitedForearm(Body(tremor_deg=1.5), 2), dead_zone_deg=4).arm()
    imu, bias = wearer.forearm.imu, math.radians(0.7)

    def biased(elapsed_s) -> ImuSample:
        wearer.forearm.wanted_tilt = np.array([0, 0, bias * wearer.time_s])
        return imu(elapsed_s)

    wearer.forearm.imu = biased
    assert not wearer.steer(0, 0, 0, seconds=15).any() and wearer.mapper.band.hand.held == 0


@pytest.mark.parametrize(("seat", "left"), [(0, (0, 1)), (90, (-1, 0)), (180, (0, -1)), (-30, (0.5, 0.866))])
def test_left_is_the_persons_left_for_the_band_and_the_jog_panel(seat, left):
    modes = Modes(MapperSettings(seat_deg=seat))
    for moved in (velocity(modes, 0, 0, 30), modes.along([0, 1, 0])):
        assert moved[:3] / 0.12 == pytest.approx([*left, 0], abs=1e-3)
    modes.choose("wrist")  # Lowering the hand turns the tool about the person's left.
    assert velocity(modes, 0, 30, 0)[3:6] / 0.4 == pytest.approx([*left, 0], abs=1e-3)
    modes.choose("finger")
    assert velocity(modes, 30, 0, 0) == pytest.approx([0] * 6 + [0.6])


@pytest.mark.parametrize("tilts", SUBSETS, ids="+".join)
def test_the_gestures_reach_every_axis_as_the_gauges_show_and_a_tilt_left_out_moves_nothing(tilts):
    modes, reached = Modes(MapperSettings(tilts=",".join(tilts))), set()
    for gesture in ["flexion"] * 6 + ["snap"]:
        modes.apply(gesture)
        shown = dict(list(enumerate(modes.tilts))[{Mode.ARM: 0, Mode.WRIST: 3, Mode.FINGER: 6}[modes.mode] :][:3])
        for number, tilt in enumerate(TILTS):
            moved = np.sign(velocity(modes, *30 * np.eye(3)[number]))
            assert moved.tolist() == [{tilt: 1, f"-{tilt}": -1}.get(shown.get(axis), 0) for axis in range(7)]
            assert np.count_nonzero(moved) <= (tilt in tilts)
            reached |= set(np.flatnonzero(moved))
    assert reached == set(range(7))


def test_without_a_roll_lowering_the_hand_goes_forward_on_the_next_axes():
    modes = Modes(MapperSettings(tilts="pitch, yaw"))
    assert modes.tilts[:3] == ("none", "yaw", "-pitch")
    modes.choose("next_axes")
    assert modes.tilts[:3] == ("pitch", "yaw", "none")
    assert modes.along([0, 0, 1])[2] > 0  # The jog panel keeps every axis.


def switched():
    wearer = Wearer(blank_profile(), clutch="switch").arm()
    assert wearer.steer(0, 0, 30, seconds=0.5)[-1, 1] > 0.1
    return wearer


def test_a_switch_drives_with_no_profile_and_the_muscles_do_not(profile):
    wearer = switched()
    wearer.pressing = False
    assert not wearer.wait(0.5)[3:].any()
    wearer = Wearer(profile, clutch="switch", scheme="direct").arm()
    wearer.forearm.squeezing = True
    wearer.wait(0.6)
    wearer.forearm.wanted_tilt = np.radians([0, 0, 30])
    assert not wearer.wait(1).any() and wearer.reason == "clutch_open"
    with pytest.raises(InputError, match="is a switch"):
        wearer.mapper.use_scheme("direct")


SWITCH_FAULTS = {
    "silent": ("switch_silent", lambda stamp_s, began_s: []),
    "late": ("late_input", lambda stamp_s, began_s: [([1], "joy", stamp_s - 0.2)]),
    "unstamped": ("switch_silent", lambda stamp_s, began_s: [([1], "joy", 0.0)]),
    "frozen": ("switch_silent", lambda stamp_s, began_s: [([1], "joy", began_s)]),
    "early": ("clock_jump", lambda stamp_s, began_s: [([1], "joy", stamp_s + 1)]),
    "no button": ("no_button", lambda stamp_s, began_s: [([], "joy", stamp_s)]),
    "another program": ("two_switches", lambda stamp_s, began_s: [([1], "joy", stamp_s), ([1], "page", stamp_s)]),
    "its twin": ("two_switches", lambda stamp_s, began_s: [([0], "joy", stamp_s - 0.01), ([1], "joy", stamp_s)]),
}


@pytest.mark.parametrize("fault", SWITCH_FAULTS)
def test_each_fault_of_the_switch_stops_the_arm_and_it_must_be_let_go(fault):
    wearer, (reason, messages) = switched(), SWITCH_FAULTS[fault]
    sound, began_s = wearer.on_joy, wearer.time_s
    wearer.on_joy = lambda stamp_s: messages(stamp_s, began_s)
    assert not wearer.wait(1)[5:].any() and (wearer.mapper.armed, wearer.reason) == (False, reason)
    wearer.on_joy = sound
    assert not wearer.wait(1).any()
    with pytest.raises(InputError, match="needs_release"):
        wearer.arm()
    wearer.relax()
    assert wearer.arm().steer(0, 0, 30)[-1].any()


def test_a_switch_that_is_held_from_the_start_never_engages():
    wearer = Wearer(blank_profile(), clutch="switch")
    wearer.pressing = True
    wearer.mapper.use_settings(MapperSettings(clutch="switch"))
    wearer.wait(1)
    with pytest.raises(InputError, match="needs_release"):
        wearer.arm()
    assert wearer.mapper.band.hand.held is None


def test_it_disarms_when_nothing_is_driven_however_often_the_clutch_engages(profile):
    wearer = Wearer(profile, idle_disarm_s=4).arm()
    wearer.wait(3)
    wearer.steer(0, 0, 30, seconds=4)
    wearer.relax(1)
    wearer.knock([1.0])
    assert wearer.mapper.armed
    wearer.knock([1.5])
    assert not wearer.steer(0, 0, 30).any() and wearer.reason == "idle"
    wearer.relax()
    assert wearer.arm().steer(0, 0, 30)[-1].any()
