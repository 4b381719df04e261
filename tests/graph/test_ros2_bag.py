"""The real `ros2 bag`, in both directions."""

import re
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress
from importlib.util import find_spec

import numpy as np
import pytest
from gesture_msgs.msg import DriveState, Emg, Steering, TeleopState
from std_msgs.msg import String

import myoteleop as library
from bringup.observer import Observer
from emg_acquisition.files.bag_storage import BagStorage
from helpers import myoteleop, performance, write_takes
from teleop_bench.rig import Rig
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock

pytestmark = pytest.mark.skipif(
    not (shutil.which("ros2") and find_spec("ros2bag")), reason="rosbag2 is not on PyPI; source ROS 2 to run these"
)

SAMPLES = performance(["snap"])
SQLITE = "--storage sqlite3"
BY_FILE = "--compression-format zstd --compression-mode file"
BY_MESSAGE = "--compression-format zstd --compression-mode message --compression-queue-size 0 --compression-threads 1"
SPLIT = "--max-bag-duration 1"


def ros2_bag(*words):
    done = subprocess.run(["ros2", "bag", *map(str, words)], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def running(*words, ended_by=signal.SIGINT):
    with subprocess.Popen(["ros2", "bag", *map(str, words)], stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.send_signal(ended_by)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()


def counts_in_info(path):
    return {topic: int(n) for topic, n in re.findall(r"Topic: (\S+) .*? Count: (\d+)", ros2_bag("info", path))}


def counts_in(path):
    storage = BagStorage(path)
    return {topic: sum(1 for _ in storage.messages(topic)) for topic in storage.types}


def record(domain, folder, options, ended_by):
    """SAMPLES in real time, in ten messages. The recorder's queue holds as many, so a busy computer loses none."""
    size = len(SAMPLES) // 10
    words = ["record", "--topics", "/emg", "--output", folder, *options.split()]
    with Observer(domain) as observer, running(*words, ended_by=ended_by):
        publisher = observer.node.create_publisher(Emg, "emg", messages.STREAM)
        assert observer.wait(60, publisher.get_subscription_count)
        observer.wait(1.0)
        for index in range(0, len(SAMPLES), size):
            publisher.publish(messages.to_emg(EmgBlock(index, SAMPLES[index : index + size], 200.0)))
            observer.wait(size / 200)
        observer.wait(2.0)


def samples_in(path):
    return np.vstack([message.samples.reshape(-1, 8) for _, message in BagStorage(path).messages("/emg")])


@pytest.mark.parametrize(
    "options",
    ["", SQLITE, f"{SPLIT} --storage-preset-profile zstd_fast", f"{SPLIT} {BY_FILE}", f"{SQLITE} {BY_MESSAGE}"],
)
def test_what_it_records_is_read_sample_for_sample(domain, tmp_path, caplog, options):
    record(domain, bag := tmp_path / "b", options, signal.SIGINT)
    assert np.array_equal(np.vstack([block.samples for block in library.read(bag).blocks()]), SAMPLES)
    assert np.array_equal(np.vstack([samples_in(file) for file in sorted(bag.glob("b_*"))]), SAMPLES)
    assert caplog.text == ""


@pytest.mark.parametrize("options", [SQLITE, SPLIT, f"{SQLITE} {SPLIT} {BY_FILE}", f"{SQLITE} {BY_MESSAGE}"])
def test_what_it_saved_before_it_was_killed_is_read(domain, tmp_path, caplog, options):
    record(domain, tmp_path / "b", options, signal.SIGKILL)
    found = samples_in(tmp_path / "b")
    assert len(found) > len(SAMPLES) / 2 and np.array_equal(found, SAMPLES[: len(found)])
    assert "cut short" in caplog.text


def test_killed_within_its_first_mcap_chunk_it_has_saved_nothing(domain, tmp_path):
    record(domain, tmp_path / "b", "", signal.SIGKILL)
    with pytest.raises(InputError, match="before it saved a message"):
        library.read(tmp_path / "b")


@pytest.mark.parametrize("name", ["b", "b.mcap"])
def test_it_lists_and_plays_a_converted_recording_and_a_late_subscriber_gets_the_label(domain, tmp_path, takes, name):
    snaps = [take for take in takes if take.label == "snap"]
    bag = tmp_path / name
    assert myoteleop("convert", write_takes(tmp_path / "takes", snaps * 3), "-o", bag).returncode == 0
    assert counts_in_info(bag) == counts_in(bag)
    heard, labels = [], []
    with Observer(domain) as observer, running("play", bag, "--rate", 0.05):
        observer.listen(Emg, "emg", heard.append)
        assert observer.wait(60, lambda: len(heard) > 1)
        observer.node.create_subscription(String, "label", lambda m: labels.append(m.data), messages.KEPT_LATEST)
        assert observer.wait(3, lambda: labels)
    assert labels == [next(BagStorage(bag).messages("/label"))[1].data]
    assert {message.origin for message in heard} == {Emg.ORIGIN_REPLAY}


@pytest.mark.parametrize("killed", [False, True])
def test_it_lists_and_plays_a_recorded_run_with_its_latched_topics_and_nothing_live(domain, tmp_path, killed):
    with Rig(bag=str(bag := tmp_path / "b")) as rig:
        assert rig.observer.settle(["recorder"], 40)
        rig.arm()
        rig.myo.forearm.start_gesture("finger_gun")
        rig.need("the gesture", lambda: rig.observer.gestures)
        rig.drive()
        rig.observer.wait(3.0)
        if killed:
            rig.starter.processes["recorder"].kill()
    counts = counts_in(bag)
    if killed:
        ros2_bag("reindex", bag)
    assert counts_in_info(bag) == counts == counts_in(bag)

    states, latched = [], {}
    with Observer(domain) as observer, running("play", bag, "--rate", 0.5):
        observer.listen(TeleopState, "teleop_state", states.append)
        assert observer.wait(90, lambda: states and states[-1].clutch_engaged)
        with Observer(domain) as late:
            for kind, topic in ((Steering, "steering"), (DriveState, "drive_state")):
                late.node.create_subscription(kind, topic, lambda m: latched.update({type(m): m}), messages.KEPT_LATEST)
            assert late.wait(5, lambda: len(latched) == 2 and late.gestures)
        assert not [topic for topic, _ in observer.node.get_topic_names_and_types() if "controller" in topic]
    assert (late.gestures[0].label, latched[Steering].scheme) == ("finger_gun", "classic")
    assert not any(state.live for state in states)
