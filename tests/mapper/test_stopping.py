import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.transform import Rotation

from command_mapper.band.jumps import JumpFilter, Turn
from command_mapper.band.watch import ArmbandWatch
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from helpers import at
from mapper.wearer import Wearer
from teleop_bench.figures.data_sets import GESTURES
from teleop_bench.figures.streams import COMMANDS, profile_of, stream_of
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, ImuSample
from teleop_simulation.person.forearm import Forearm

STUCK = ImuSample((0, 0, 0, 1), (0, 0, 0), (0, 0, 9.8))
PACKET = np.random.default_rng(0).normal(0, 30, (2, 8)).round()
chance = np.random.default_rng(0)


def turned(sample, degrees):
    return tuple((Rotation.from_euler("z", degrees, degrees=True) * Rotation.from_quat(sample.orientation)).as_quat())


FAULTS = [
    ("emg_silent", {"on_emg": lambda _: None}),
    ("imu_silent", {"on_imu": lambda _: None}),
    ("armband_silent", {"on_emg": lambda _: None, "on_imu": lambda _: None}),
    ("emg_frozen", {"on_emg": lambda samples: np.full_like(samples, 40)}),
    ("emg_frozen", {"on_emg": lambda _: np.tile(PACKET, (2, 1))}),
    ("imu_frozen", {"on_imu": lambda _: STUCK}),
    ("emg_saturated", {"on_emg": lambda samples: np.where(samples < 0, -128.0, 127.0)}),
    ("emg_saturated", {"on_emg": lambda samples: np.where(np.arange(8) == 3, 127.0, samples)}),
    ("imu_jumped", {"on_imu": lambda sample: replace(sample, orientation=turned(sample, chance.uniform(20, 180)))}),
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
    assert wearer.reason == reason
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
    assert wearer.reason in reasons
    assert needs_release_and_arming(wearer)


@pytest.mark.parametrize(("reason", "fault"), FAULTS[:3], ids=[reason for reason, _ in FAULTS[:3]])
def test_a_pause_in_the_radio_holds_the_arm_still_and_does_not_disarm(profile, reason, fault):
    wearer = driving(profile)
    sound = {name: getattr(wearer, name) for name in fault}
    vars(wearer).update(fault)
    assert wearer.wait(0.1).any(axis=1).tolist() == [True, True, True, False, False]
    assert wearer.reason == reason
    vars(wearer).update(sound)
    assert wearer.wait(0.5)[-1].any()


def test_a_silence_that_outlasts_the_grace_disarms(profile):
    wearer = driving(profile)
    wearer.on_emg = lambda _: None
    wearer.wait(0.26)
    wearer.on_emg = lambda samples: samples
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
    wearer, dice = driving(profile), np.random.default_rng(0)
    wearer.on_emg = wearer.on_imu = lambda signal: signal if dice.random() > 0.1 else None
    assert wearer.wait(10).any(axis=1).all()


def test_no_real_recording_looks_frozen_or_saturated(myodisco):
    problems = set()
    for person in myodisco:
        watch = ArmbandWatch(MapperSettings(), profile_of(person, COMMANDS))
        samples = stream_of(person, "day2", GESTURES, range(5))[0]
        for n in range(0, len(samples) - 4, 4):
            watch.admit_emg(EmgBlock(n, samples[n : n + 4], 200.0), n / 200, at(n / 200))
            problems.add(watch.problem(at(n / 200)).word)
    assert problems == {"imu_silent"}


@pytest.mark.slow
def test_real_clipping_is_not_taken_for_a_stuck_electrode(shared, profile):
    clipped, problems = 0, set()
    for path in sorted(shared.glob("data/holds/*.npz")):
        for table in np.load(path).values():
            samples, watch = table[:, :8].astype(float), ArmbandWatch(MapperSettings(), profile)
            if (worst := sliding_window_view(np.abs(samples) >= 127, 14, axis=0).mean(axis=2).max()) > 0.7:
                clipped += worst >= 0.9
                for n in range(0, len(samples) - 2, 2):
                    watch.admit_emg(EmgBlock(n, samples[n : n + 2], 200.0), n / 200, at(n / 200))
                    problems.add(watch.problem(at(n / 200)).word)
    assert (clipped, problems) == (4, {"imu_silent"})


def test_one_channel_may_clip_briefly_but_not_for_long(profile):
    wearer = driving(profile)
    wearer.on_emg = lambda samples: np.where(np.arange(8) == 3, [[127.0], [-128], [-128], [127]], samples)
    wearer.wait(0.14)
    assert wearer.mapper.armed
    wearer.wait(0.5)
    assert wearer.reason == "emg_saturated"


@pytest.mark.parametrize("in_a_row", [1, 2, 3])
@pytest.mark.parametrize("gyro", [1, 0])
def test_an_old_orientation_sent_again_does_not_reach_the_arm(profile, in_a_row, gyro):
    wearer, seen = driving(profile), []

    def now_and_then_stale(sample):
        seen.append(replace(sample, angular_velocity=tuple(gyro * np.array(sample.angular_velocity))))
        return seen[-11] if 20 <= len(seen) < 20 + in_a_row else seen[-1]

    wearer.on_imu, speeds = now_and_then_stale, []
    for step in range(50):  # Back to level at 150° a second.
        wearer.forearm.wanted_tilt = np.radians([0, 0, max(0, 30 - 3 * max(0, step - 6))])
        speeds.append(wearer.wait(0.02)[0, 1])
    assert wearer.mapper.armed
    assert np.diff(speeds[10:]).max() <= 0 == pytest.approx(speeds[-1], abs=1e-3)


def test_an_orientation_that_jumps_for_good_stops_the_arm_before_it_can_steer(profile):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 0)
    wearer.on_imu = lambda sample: replace(sample, orientation=turned(sample, 30))
    assert not wearer.wait(1.0).any()
    assert wearer.reason == "imu_jumped"


def test_a_quick_turn_that_begins_while_orientations_are_lost_is_no_jump(profile):
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, -32)
    wearer.on_imu, wearer.forearm.wanted_tilt = lambda _: None, np.radians([0, 0, 32])
    wearer.wait(0.14)
    wearer.on_imu = lambda sample: sample
    assert wearer.wait(1.0)[-1, 1] > 0.1


@pytest.mark.parametrize("first", range(12))
def test_quick_turns_with_old_samples_and_bursts_among_them_are_no_jump(first):
    """A burst is stamped as it arrives, and the mapper reads only some of it."""
    forearm, jumps, made = Forearm(1), JumpFilter(), []
    for step in range(200):
        forearm.wanted_tilt = np.radians([0, 0, 32 * (-1) ** (step // 23)])
        made.append(forearm.imu(0.02))
        late = (step - first) % 37
        if late not in (1, 2, 3, 4):
            old = step > 10 and (step - first) % 17 == 0
            verdict = jumps.judge(made[-10 if old else -1], 0.02 * (step + 5 * (late == 0)))
            assert verdict is not Turn.BROKEN


@pytest.mark.slow
def test_of_real_orientations_only_the_repeated_one_is_left_out(shared, profile):
    left_out = []
    for bag, topic in itertools.product(["bag_mcap", "bag_sqlite3"], ["RL", "RU"]):
        watch = ArmbandWatch(MapperSettings(), profile)
        motion = open_recording(shared / "data/formats" / bag, ReadOptions(topic=topic)).motion()
        left_out += [(bag, topic, n) for n, (t, sample) in enumerate(motion) if not watch.admit_imu(sample, t, at(t))]
    assert left_out == [("bag_mcap", "RU", 924)]
