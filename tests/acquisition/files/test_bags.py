import numpy as np
import pytest
from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_acquisition.files.judging import imu_conventions
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.sources.replay import ReplaySource
from helpers import ROOT, performance
from teleop_common.errors import InputError
from teleop_common.messages import to_emg
from teleop_common.signals import GRAVITY, EmgBlock
from teleop_simulation.person.forearm import Forearm


def our_bag(path, blocks, storage=StoragePlugin.MCAP, from_ns=0):
    types, name = get_typestore(Stores.ROS2_JAZZY), "gesture_msgs/msg/Emg"
    types.register(get_types_from_msg((ROOT / "src/gesture_msgs/msg/Emg.msg").read_text(), name))
    with Writer(path, version=9, storage_plugin=storage) as writer:
        connection = writer.add_connection("/emg", name, typestore=types)
        for block in blocks:
            writer.write(connection, max(from_ns, block.end_index * 5_000_000), serialize_message(to_emg(block)))
    return path


@pytest.mark.parametrize("storage", [StoragePlugin.MCAP, StoragePlugin.SQLITE3])
def test_a_bag_of_our_own_topic_replays_sample_for_sample(tmp_path, storage):
    samples = performance(["snap"])
    path = our_bag(tmp_path / "bag", [EmgBlock(900 + n, samples[n : n + 4], 200.0) for n in range(0, 700, 4)], storage)
    source, played, now_s = ReplaySource(open_recording(path, ReadOptions())), [], 10.0
    while not source.finished:
        played += source.read(now_s)
        assert all(taken_s <= now_s + 1e-9 for taken_s, _ in played)
        now_s += 0.033
    assert np.array_equal(np.vstack([block.samples for _, block in played]), samples)
    assert played[-1][0] == pytest.approx(10 + 699 / 200)


def test_a_bag_starts_when_its_first_sample_was_taken_though_the_recorder_began_with_a_backlog(tmp_path):
    blocks = [EmgBlock(n, np.ones((4, 8)), 200.0) for n in range(2000, 4000, 4)]
    recording = open_recording(our_bag(tmp_path / "bag", blocks, from_ns=11 * 10**9), ReadOptions())
    assert recording.start_s == pytest.approx(10.0, abs=0.006)


def test_missing_samples_in_a_bag_are_reported(tmp_path):
    path = our_bag(tmp_path / "bag", [EmgBlock(n, np.ones((4, 8)), 200.0) for n in (0, 4, 408)])
    with pytest.raises(InputError, match=r"2\.00 s of EMG is missing"):
        list(open_recording(path, ReadOptions()).blocks())


@pytest.mark.parametrize("content", [b"", b"not a bag"])
@pytest.mark.parametrize("suffix", [".mcap", ".db3", ".bag"])
def test_a_broken_bag_is_an_input_error(tmp_path, content, suffix):
    (path := tmp_path / f"broken{suffix}").write_bytes(content)
    with pytest.raises(InputError, match="cannot read the bag"):
        open_recording(path, ReadOptions())


def test_imu_messages_that_follow_the_standard_are_left_alone():
    forearm, rows = Forearm(0), []
    for n in range(500):
        forearm.wanted_tilt = 0.5 * np.sin([n / 20, n / 30, n / 40])
        sample = forearm.imu(0.02)
        rows.append([*sample.orientation, *sample.angular_velocity, *sample.acceleration])
    assert imu_conventions.infer(np.arange(500) / 50, np.array(rows)) == imu_conventions.ImuConvention(False, 1, 1)


@pytest.mark.parametrize("name", ["bag_mcap", "bag_sqlite3"])
def test_a_foreign_bag_comes_out_in_si_with_gravity_upright(shared, name):
    from scipy.spatial.transform import Rotation

    path = shared / "data" / "formats" / name
    with pytest.raises(InputError, match="--topic /RL_myo/emg or --topic /RU_myo/emg"):
        open_recording(path, ReadOptions())
    recording = open_recording(path, ReadOptions(topic="RL"))
    assert (recording.rate_hz, recording.channels) == (200, 8)
    samples = [sample for _, sample in recording.imu()]
    attitude = Rotation.from_quat([s.orientation for s in samples])
    assert attitude.apply([s.acceleration for s in samples]).mean(axis=0) == pytest.approx([0, 0, GRAVITY], abs=0.7)
    rates = (attitude[:-1].inv() * attitude[1:]).as_rotvec() * 50
    assert np.polyfit(rates.ravel(), np.ravel([s.angular_velocity for s in samples[1:]]), 1)[0] == pytest.approx(
        1, abs=0.05
    )
