"""The stop rules with a signal that is not a Myo's, or not the profile's."""

import numpy as np
import pytest

from gesture_recognizer.profile import blank_profile
from gesture_recognizer.training import train
from mapper.wearer import Wearer
from teleop_common.errors import InputError
from teleop_simulation.band.amplifier import RATE_HZ, Amplifier


@pytest.fixture(scope="module")
def raw_profile(takes):
    return train(list(map(Amplifier(0).take, takes))).profile


def amplified(profile):
    return Wearer(profile, on_emg=Amplifier(5).counts, rate_hz=RATE_HZ)


@pytest.mark.parametrize(
    ("change", "reason"),
    [(lambda x: x + 20, "emg_offset"), (lambda x: x / 128, "emg_too_weak"), (lambda x: x * 8, "emg_too_strong")],
)
def test_a_signal_that_does_not_fit_the_profile_does_not_arm(profile, change, reason):
    wearer = Wearer(profile, on_emg=change)
    with pytest.raises(InputError):
        wearer.arm()
    wearer.wait(3)
    with pytest.raises(InputError, match=reason):
        wearer.arm()
    assert wearer.reason == reason


def test_an_offset_that_appears_disarms(profile):
    wearer = Wearer(profile).arm()
    wearer.on_emg = lambda samples: samples + 25
    wearer.wait(1.5)
    assert (wearer.mapper.armed, wearer.reason) == (False, "emg_offset")


def test_a_raw_amplifier_drives_and_a_channel_at_its_own_rail_stops_it(raw_profile):
    wearer = amplified(raw_profile).arm()
    assert wearer.steer(0, 0, 30)[-1, 1] > 0.1
    assert not wearer.relax(1.0)[15:].any()
    assert wearer.steer(0, 0, 30)[-1].any()
    counts = wearer.on_emg
    wearer.on_emg = lambda samples: np.where(np.arange(16) == 3, 2**23 - 1, counts(samples))
    assert not wearer.wait(0.3)[5:].any()
    assert wearer.reason == "emg_saturated"


def test_before_training_any_sensor_can_be_calibrated():
    wearer = amplified(blank_profile())
    wearer.forearm.wanted_tilt = np.array([0, -1.0, 0])
    wearer.wait(1)
    assert "calibrated" in wearer.mapper.calibrate_direction(wearer.now) and wearer.reason == "no_profile"


def test_a_squeeze_from_the_very_start_is_not_taken_for_a_wrong_gain(profile):
    wearer = Wearer(profile)
    wearer.steer(0, 0, 0)
    wearer.mapper.use_profile(profile)
    wearer.wait(4)
    with pytest.raises(InputError, match="needs_release"):
        wearer.arm()
