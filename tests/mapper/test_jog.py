import numpy as np
import pytest

from mapper.wearer import Wearer
from teleop_common.errors import InputError


def jogger(profile):
    wearer = Wearer(profile)
    wearer.mapper.use_source("jog")
    return wearer.arm()


def hold(wearer, direction, seconds=0.2, late_s=0.0):
    for _ in range(round(seconds / 0.04)):
        wearer.mapper.jog.press(np.array(direction, float), wearer.now.clock_s - late_s, wearer.now)
        velocity = wearer.wait(0.04)[-1]
    return velocity


@pytest.mark.parametrize(
    ("choices", "direction", "velocity"),
    [
        (["arm"], (0, -1, 0), [0, -0.12, 0, 0, 0, 0, 0]),
        (["arm", "half"], (0, 0, 50), [0, 0, 0.06, 0, 0, 0, 0]),
        (["wrist"], (1, 0, 1), [0, 0, 0, 0.4 / 2**0.5, 0, 0.4 / 2**0.5, 0]),
        (["finger"], (1, 1, 0), [0, 0, 0, 0, 0, 0, 0.6]),
    ],
)
def test_three_modes_two_speeds_and_no_need_of_an_armband(profile, choices, direction, velocity):
    wearer = jogger(profile)
    wearer.on_emg = wearer.on_imu = lambda _: None
    for name in choices:
        wearer.mapper.use_mode(name, wearer.now)
    assert hold(wearer, direction, 0.4) == pytest.approx(velocity)
    assert not hold(wearer, (0, 0, 0), 0.04).any()


def test_a_jog_that_falls_silent_stops_within_200_ms_and_must_be_pressed_again(profile):
    wearer = jogger(profile)
    assert hold(wearer, (1, 0, 0)).any()
    assert not wearer.wait(0.3)[5:].any()
    assert not hold(wearer, (1, 0, 0)).any() and wearer.reason == "jog_interrupted"
    hold(wearer, (0, 0, 0))
    assert hold(wearer, (1, 0, 0)).any()


@pytest.mark.parametrize(("direction", "late_s"), [((1, 0, 0), 0.5), ((np.nan, 1, 0), 0)])
def test_a_late_or_invalid_jog_moves_nothing(profile, direction, late_s):
    assert not hold(jogger(profile), direction, late_s=late_s).any()


def test_only_one_source_drives_at_a_time(profile):
    wearer = Wearer(profile).arm()
    assert not hold(wearer, (1, 0, 0)).any()
    assert wearer.steer(0, 0, 30).any()
    wearer.mapper.use_source("jog")
    assert not wearer.mapper.armed
    assert not wearer.arm().wait(0.5).any()
    wearer.relax()
    wearer.gesture("snap")
    assert wearer.state == ("arm", 1)


def test_neither_arming_nor_a_change_of_mode_is_possible_with_a_button_held(profile):
    wearer = jogger(profile)
    hold(wearer, (1, 0, 0))
    with pytest.raises(InputError, match="let go"):
        wearer.mapper.use_mode("finger", wearer.now)
    wearer.mapper.disarm()
    with pytest.raises(InputError, match="needs_release"):
        wearer.arm()
