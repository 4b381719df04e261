from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.band.tilt import Tilt
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Event
from gesture_recognizer.training import train
from mapper.wearer import Wearer
from teleop_common.errors import InputError

GESTURES = ["snap", "flexion", "finger_gun"]


@pytest.fixture(scope="module", params=["with squeeze takes", "without"])
def either_profile(request, takes, profile):
    return train([take for take in takes if take.label != "squeeze"]).profile if request.param == "without" else profile


def test_it_starts_disarmed_and_then_nothing_moves(profile):
    wearer = Wearer(profile)
    assert not wearer.steer(30, 30, 30).any()
    assert wearer.reason == "disarmed"


@pytest.mark.parametrize(
    ("gesture", "tilt", "axis", "speed"),
    [
        (None, (40, 0, 0), 0, 0.12),
        (None, (0, 0, 40), 1, 0.12),
        (None, (0, 0, -40), 1, -0.12),
        (None, (0, -40, 0), 2, 0.12),
        ("finger_gun", (0, 0, 40), 1, 0.06),
        ("flexion", (0, 40, 0), 4, 0.4),
        ("snap", (-40, 0, 0), 6, -0.6),
    ],
)
def test_a_tilt_moves_the_axis_of_the_mode_and_no_other(profile, gesture, tilt, axis, speed):
    wearer = Wearer(profile).arm()
    if gesture:
        wearer.gesture(gesture)
    assert wearer.steer(*tilt)[-1] == pytest.approx(speed * np.eye(7)[axis], abs=1e-3)


def test_gestures_toggle_as_in_shins_state_machine(profile):
    wearer, states = Wearer(profile), []
    for label in ["snap", "snap", "flexion", "finger_gun", "snap", "finger_gun", "snap"]:
        wearer.gesture(label)
        states.append(wearer.state)
    assert states == [
        ("finger", 1),
        ("arm", 1),
        ("wrist", 1),
        ("wrist", 0.5),
        ("finger", 0.5),
        ("finger", 1),
        ("arm", 1),
    ]


def test_bindings_and_axes_are_configuration(profile):
    wearer = Wearer(profile, wrist_gesture="snap", finger_gesture="", wrist_x="-yaw", wrist_z="none").arm()
    wearer.gesture("flexion")
    wearer.gesture("snap")
    assert wearer.steer(0, 0, 40)[-1] == pytest.approx([0, 0, 0, -0.4, 0, 0, 0], abs=1e-3)
    with pytest.raises(InputError, match="did you mean 'flexion'"):
        MapperSettings(wrist_gesture="flexon").check_against(profile)


def test_the_dead_zone_is_still_and_speed_rises_smoothly_beyond_it(profile):
    speeds = []
    for seed in range(5):  # The neutral is one sample of a noisy orientation.
        wearer = Wearer(profile, seed=seed).arm()
        assert not wearer.steer(5, -5, 5).any()
        velocities = wearer.steer(0, 0, 18.5)[:, 1]  # This takes the band's heading through 180°.
        assert np.abs(np.diff(velocities)).max() < 0.006
        speeds.append(velocities[-1])
    assert np.mean(speeds) == pytest.approx(0.06, abs=0.003)


def test_no_tilt_exceeds_the_speed_and_letting_go_stops_within_300_ms(profile):
    wearer = Wearer(profile).arm()
    assert np.linalg.norm(wearer.steer(70, -50, 80), axis=1).max() == pytest.approx(0.12, abs=1e-6)
    wearer.forearm.squeezing = False
    assert not wearer.wait(1.0)[15:].any()  # The burst of opening the hand takes 0.2 s of this.


def test_tilt_counts_from_each_engagement(profile):
    wearer = Wearer(profile).arm()
    wearer.forearm.wanted_tilt = np.radians([0, 0, 60])
    wearer.wait(1.0)
    assert not wearer.steer(0, 0, 60).any()


def test_a_quaternion_sign_flip_changes_nothing(profile):
    plain, flipping, chance = Wearer(profile).arm(), Wearer(profile).arm(), np.random.default_rng(0)
    flipping.on_imu = lambda s: replace(s, orientation=tuple(chance.choice([-1, 1]) * np.array(s.orientation)))
    assert flipping.steer(20, -15, 25) == pytest.approx(plain.steer(20, -15, 25))


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("round_the_arm", [0, 100, 180])
@pytest.mark.parametrize("heading", [0, 179, -90])
def test_tilt_is_the_same_however_the_band_is_worn_and_has_no_jump(direction, round_the_arm, heading):
    worn = Rotation.from_euler("XZ", [round_the_arm, 0 if direction == 1 else 180], degrees=True)
    facing = Rotation.from_euler("Z", heading, degrees=True)
    for axis in np.eye(3):
        tilt = Tilt((facing * worn).as_quat(), direction)
        for angle in np.radians(np.arange(0, 250, 10)):
            tilt.update((facing * Rotation.from_rotvec(angle * axis) * worn).as_quat(canonical=True))
            assert tilt.angles == pytest.approx(angle * axis, abs=1e-9)


def test_a_vertical_forearm_does_not_steer(profile):
    wearer = Wearer(profile).arm()
    wearer.forearm.wanted_tilt = np.radians([0, 80, 0])
    wearer.wait(1.0)
    assert not wearer.steer(30, 80, 0).any()
    assert wearer.reason == "forearm_vertical"


def test_a_live_band_is_calibrated_before_it_can_arm(profile):
    wearer, backwards = Wearer(profile, live=True), Rotation.from_euler("z", 180, degrees=True)
    wearer.on_imu = lambda s: replace(s, orientation=tuple((Rotation.from_quat(s.orientation) * backwards).as_quat()))
    with pytest.raises(InputError, match="needs_direction"):
        wearer.arm()
    with pytest.raises(InputError, match="point the forearm up"):
        wearer.mapper.calibrate_direction(wearer.now)
    wearer.forearm.wanted_tilt = np.radians([0, -60, 0])
    wearer.wait(1.0)
    assert "calibrated" in wearer.mapper.calibrate_direction(wearer.now)
    wearer.relax()
    assert wearer.arm().steer(0, -40, 0)[-1, 2] == pytest.approx(0.12, abs=1e-3)


@pytest.mark.parametrize("label", GESTURES)
def test_a_gesture_does_not_move_the_arm_even_with_the_forearm_swinging(either_profile, label):
    for seed in range(8):
        wearer = Wearer(either_profile, seed).arm()
        assert not wearer.gesture(label).any()
        assert wearer.state != ("arm", 1)
        wearer.forearm.start_gesture(label)
        for n in range(20):
            wearer.forearm.wanted_tilt = np.full(3, 0.6 * np.sin(n / 3))
            assert not wearer.wait(0.1).any()


@pytest.mark.parametrize("seconds", [0.3, 0.6, 1.0, 1.5, 4.0])
@pytest.mark.parametrize("tilt", [0, 25])
def test_a_squeeze_of_any_length_does_not_change_mode(either_profile, seconds, tilt):
    for seed in range(4):
        wearer = Wearer(either_profile, seed).arm()
        wearer.forearm.squeezing, wearer.forearm.wanted_tilt = True, np.radians([0, 0, tilt])
        wearer.wait(seconds)
        wearer.relax()
        assert wearer.state == ("arm", 1)


def test_a_one_second_nudge_moves_the_arm_and_is_no_gesture_even_if_misclassified(profile):
    wearer = Wearer(profile).arm()
    start_s = wearer.time_s
    assert wearer.steer(0, 0, 30, seconds=0.4).any()
    wearer.relax(0.3)
    assert wearer.mapper.on_gesture(Event(start_s, start_s + 1, 0, "snap", 1), wearer.time_s, wearer.now)
    assert wearer.state == ("arm", 1)


def test_a_late_gesture_is_ignored(profile):
    wearer = Wearer(profile)
    ignored = wearer.mapper.on_gesture(Event(0, 0.5, 0.7, "snap", 1), wearer.time_s - 2, wearer.now)
    assert ignored.why == "it came too late"
    assert wearer.state == ("arm", 1)


def test_the_wake_sequence_arms_and_disarms_and_nothing_less_does(profile):
    wearer, armed = Wearer(profile, wake_sequence="snap, finger_gun, snap"), []
    for label in ["snap", "finger_gun", None, "snap", "flexion", *["snap", "finger_gun", "snap"] * 2]:
        wearer.gesture(label) if label else wearer.wait(3)
        armed.append(wearer.mapper.armed)
    assert armed == [False] * 7 + [True] * 3 + [False]
    assert wearer.state == ("arm", 1)


@pytest.mark.parametrize("live", [False, True])
def test_arming_on_start_happens_once_and_never_for_a_live_band(profile, live):
    wearer = Wearer(profile, live=live, arm_on_start=True, band_direction="wrist")
    assert wearer.mapper.armed is not live
    wearer.mapper.disarm()
    wearer.wait(1)
    assert not wearer.mapper.armed
