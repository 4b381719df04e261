from dataclasses import replace

import numpy as np
import pytest

from command_mapper.armband_watch import ArmbandWatch
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from helpers import at
from mapper.wearer import Wearer
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, ImuSample

STUCK = ImuSample((0, 0, 0, 1), (0, 0, 0), (0, 0, 9.8))
PACKET = np.random.default_rng(0).normal(0, 30, (2, 8)).round()
FAULTS = [
    ("emg_silent", {"on_emg": lambda _: None}),
    ("imu_silent", {"on_imu": lambda _: None}),
    ("armband_silent", {"on_emg": lambda _: None, "on_imu": lambda _: None}),
    ("emg_frozen", {"on_emg": lambda samples: np.full_like(samples, 40)}),
    ("emg_frozen", {"on_emg": lambda _: np.tile(PACKET, (2, 1))}),
    ("imu_frozen", {"on_imu": lambda _: STUCK}),
    ("emg_saturated", {"on_emg": lambda samples: np.where(samples < 0, -128.0, 127.0)}),
    ("emg_saturated", {"on_emg": lambda samples: np.where(np.arange(8) == 3, 127.0, samples)}),
    ("emg_mismatch", {"on_emg": lambda samples: samples[:, :4]}),
    ("invalid_input", {"on_imu": lambda sample: replace(sample, orientation=(np.nan, 0, 0, 1))}),
    ("invalid_input", {"on_imu": lambda sample: replace(sample, orientation=(0, 0, 0, 0))}),
    ("late_input", {"delay_s": 0.3}),
    ("clock_jump", {"delay_s": -0.3}),
    ("bridge_silent", {"bridge_says": None}),
    ("robot_fault", {"bridge_says": "robot_fault"}),
]


def driving(profile):
    wearer = Wearer(profile).arm()
    assert wearer.steer(0, 0, 30)[-1].any()
    return wearer


def needs_release_and_arming(wearer):
    assert not wearer.wait(3.0).any()
    with pytest.raises(InputError, match="needs_release"):
        wearer.arm()
    wearer.relax()
    assert not wearer.steer(0, 0, 30).any()
    wearer.relax()
    return wearer.arm().steer(0, 0, 30).any()


@pytest.mark.parametrize(("reason", "fault"), FAULTS, ids=[reason for reason, _ in FAULTS])
def test_each_fault_stops_the_arm_within_200_ms_and_it_stays_stopped(profile, reason, fault):
    wearer = driving(profile)
    sound = {name: getattr(wearer, name) for name in fault}
    vars(wearer).update(fault)
    assert not wearer.wait(1.0)[8:].any()
    assert wearer.command.stop_reason == reason
    with pytest.raises(InputError, match=reason):
        wearer.arm()
    vars(wearer).update(sound)
    assert needs_release_and_arming(wearer)


@pytest.mark.parametrize(
    ("reasons", "name", "value"),
    [
        ({"clock_jump"}, "clock_error_s", 5.0),
        ({"clock_jump"}, "clock_error_s", -5.0),
        ({"stalled", "armband_silent"}, "time_s", 100.0),
        ({"stream_broken"}, "index", 0),
        ({"stream_broken"}, "live", True),
    ],
)
def test_a_fault_that_is_over_in_an_instant_still_disarms(profile, reasons, name, value):
    wearer = Wearer(profile, band_direction="wrist").arm()
    wearer.steer(0, 0, 30)
    setattr(wearer, name, value)
    assert not wearer.wait(1.0).any()
    assert wearer.command.stop_reason in reasons
    assert needs_release_and_arming(wearer)


def test_a_mapper_that_starts_in_mid_squeeze_cannot_be_armed(profile):
    wearer = driving(profile)
    for _ in range(20):
        wearer.mapper = Mapper(MapperSettings(), profile)
        for _ in range(8):
            wearer.wait(0.02)
            with pytest.raises(InputError):
                wearer.arm()


def test_a_few_lost_packets_do_not_stop_the_arm(profile):
    wearer, chance = driving(profile), np.random.default_rng(0)
    wearer.on_emg = wearer.on_imu = lambda signal: signal if chance.random() > 0.1 else None
    assert wearer.wait(10).any(axis=1).all()


def test_no_real_recording_looks_frozen_or_saturated(study):
    problems = set()
    for person in study.people:
        watch = ArmbandWatch(MapperSettings(), study.profile(person, study.commands))
        samples = study.stream(person, "day2", study.score.GESTURES, range(5))[0]
        for n in range(0, len(samples) - 4, 4):
            watch.admit_emg(EmgBlock(n, samples[n : n + 4], 200.0), n / 200, at(n / 200))
            problems.add(watch.problem(at(n / 200)).word)
    assert problems == {"imu_silent"}
