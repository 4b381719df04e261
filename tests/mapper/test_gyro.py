"""The orientation is believed only as far as the gyro bears it out."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.band.watch import ArmbandWatch
from command_mapper.settings import MapperSettings
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from helpers import at
from mapper.wearer import Wearer
from teleop_common.errors import InputError


def drift(wearer, degrees_a_second, axis=(0, 0, 1), in_gyro=False, in_orientation=True):
    """From now on, about an axis of the world."""
    rate, began_s = np.radians(degrees_a_second) * np.array(axis), wearer.time_s

    def on_imu(sample):
        turned = Rotation.from_rotvec(rate * (wearer.time_s - began_s) * in_orientation)
        orientation = turned * Rotation.from_quat(sample.orientation)
        gyro = sample.angular_velocity + in_gyro * orientation.inv().apply(rate)
        return replace(sample, orientation=tuple(orientation.as_quat()), angular_velocity=tuple(gyro))

    wearer.on_imu = on_imu


def stick(wearer):
    stuck = wearer.forearm.imu(0.0).orientation
    wearer.on_imu = lambda sample: replace(sample, orientation=stuck)


def travel(velocities):
    return 0.02 * np.linalg.norm(velocities[:, :3], axis=1).sum()


@pytest.mark.parametrize("degrees_a_second", [5, 20, 100])
def test_a_stuck_orientation_does_not_drive_on_once_the_forearm_is_level(profile, degrees_a_second):
    wearer = Wearer(profile).arm()
    assert wearer.steer(0, 0, 30)[-1].any()
    stick(wearer)
    for degrees in np.arange(30, 0, -0.02 * degrees_a_second):
        wearer.forearm.wanted_tilt = np.radians([0, 0, degrees])
        wearer.wait(0.02)
    assert not wearer.wait(2.0).any()
    wearer.relax()
    with pytest.raises(InputError, match="imu_stuck"):
        wearer.arm()
    wearer.on_imu = lambda sample: sample
    wearer.wait(1.0)
    assert wearer.arm().steer(0, 0, 30)[-1].any()


@pytest.mark.parametrize("axis", [(0, 0, 1), (0, 0, -1), (1, 0, 0), (0, 1, 0)])
@pytest.mark.parametrize("degrees_a_second", [0.7, 4.0])
def test_a_drift_that_the_gyro_does_not_show_moves_nothing(profile, axis, degrees_a_second):
    wearer = Wearer(profile).arm()
    drift(wearer, degrees_a_second, axis)
    assert not wearer.steer(0, 0, 0, seconds=17.5 / degrees_a_second).any() and wearer.mapper.armed


@pytest.mark.slow
def test_after_a_long_swing_with_drift_a_level_forearm_stands_still(profile):
    wearer = Wearer(profile).arm()
    drift(wearer, 0.7)
    assert travel(wearer.steer(0, 0, 30, seconds=20)) > 2
    wearer.forearm.wanted_tilt = np.zeros(3)
    assert not wearer.wait(10)[50:].any()


@pytest.mark.parametrize("degrees_a_second", [0.7, -1.9])
@pytest.mark.slow
def test_a_gyros_own_bias_of_under_two_degrees_a_second_moves_nothing(profile, degrees_a_second):
    wearer = Wearer(profile).arm()
    drift(wearer, degrees_a_second, in_gyro=True)
    assert not wearer.steer(0, 0, 0, seconds=40).any() and wearer.mapper.armed
    wearer.forearm.wanted_tilt = np.radians([0, -30, 0])
    assert wearer.wait(1)[-1, :3] == pytest.approx([0, 0, 0.12], abs=0.015)


def test_a_greater_bias_takes_as_long_to_move_the_arm_as_the_manual_says(profile):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 0)
    drift(wearer, 3.0, in_gyro=True)
    assert 0.02 * wearer.wait(10).any(axis=1).argmax() == pytest.approx(2.5 / (3 - 2) + 3.5 / 3, abs=0.4)


def test_a_bias_that_the_band_has_corrected_for_moves_nothing_and_steering_goes_on(profile):
    wearer = Wearer(profile).arm()
    drift(wearer, 0.5, in_gyro=True, in_orientation=False)
    assert not wearer.steer(0, 0, 0, seconds=20).any()
    for way in (1, -1):
        wearer.forearm.wanted_tilt = np.radians([0, 0, 30 * way])
        assert way * wearer.wait(1)[-1, 1] > 0.05


def test_a_slow_and_deliberate_swing_still_steers(profile):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 0)
    for degrees in np.arange(0, 30, 0.1):
        wearer.forearm.wanted_tilt = np.radians([0, 0, degrees])
        velocity = wearer.wait(0.02)[0]
    assert velocity[1] > 0.09


@pytest.mark.slow
def test_real_orientations_are_never_stuck_and_lose_little_to_drift(shared, profile):
    for bag, topic in itertools.product(["bag_mcap", "bag_sqlite3"], ["RL", "RU"]):
        watch, drifts = ArmbandWatch(MapperSettings(), profile), []
        for time_s, sample in open_recording(shared / "data/formats" / bag, ReadOptions(topic=topic)).motion():
            if watch.admit_imu(sample, time_s, at(time_s)):
                drifts.append(watch.gyro.drift)
            assert not watch.gyro.stuck
        total = np.degrees(np.cumsum(drifts, axis=0))
        assert np.abs(total[250:] - total[:-250]).max() < MapperSettings().dead_zone_deg  # In any five seconds.
