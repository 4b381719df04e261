"""Runs as `ros2 bag record` leaves them: begun late, and with messages lost on a busy computer."""

import pytest
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import ArmState, Emg, Gesture, TeleopState
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_acquisition.files.bag_writer import BagWriter
from helpers import ROOT
from offline_evaluation.runs.trial_bag import read_trial
from teleop_common.messages import header


def run_bag(path, lost=range(0), gestures_s=()):
    """From 100 s to 105 s on the clock, of a stream that began at 0 s. `lost` numbers the missing arm states."""
    types = get_typestore(Stores.ROS2_JAZZY)
    for file in (ROOT / "src/gesture_msgs/msg").glob("*.msg"):
        types.register(get_types_from_msg(file.read_text(), f"gesture_msgs/msg/{file.stem}"))
    emg = Emg(header=header(100.0, ""), first_index=20000, rate_hz=200.0, channels=1, samples=[0.0])
    entries = [(100.0, "emg", emg), (100.0, "cmd_twist", TwistStamped())]
    entries += [(time_s, "teleop_state", TeleopState(armed=time_s > 100.5)) for time_s in (100.0, 101.0, 105.0)]
    entries += [(100 + n / 20, "arm_state", ArmState()) for n in range(100) if n not in lost]
    entries += [(max(s, 100), "gestures", Gesture(header=header(s, ""), decided_s=s)) for s in gestures_s]
    with open(path, "wb") as file:
        writer = BagWriter(file, types)
        for time_s, topic, message in sorted(entries, key=lambda entry: entry[0]):
            kind = f"{message.__module__.partition('.')[0]}/msg/{type(message).__name__}"
            writer.write(f"/{topic}", kind, round(time_s * 1e9), serialize_message(message))
        writer.finish()
    return path


def test_latched_gestures_from_before_the_recording_are_no_part_of_the_trial(tmp_path):
    trial = read_trial(run_bag(tmp_path / "b.mcap", gestures_s=[40.0, 99.0, 102.0]))
    assert [event.decided for _, event in trial.gestures] == [pytest.approx(2.0)]


def test_lost_arm_states_are_reported_but_not_a_few(tmp_path, caplog):
    read_trial(run_bag(tmp_path / "few.mcap", lost=range(20, 25)))
    assert caplog.text == ""
    read_trial(run_bag(tmp_path / "many.mcap", lost=range(20, 59)))
    assert "lacks 2.0 s of arm_state" in caplog.text


def test_arm_states_that_begin_late_are_reported_from_the_time_of_arming(tmp_path, caplog):
    read_trial(run_bag(tmp_path / "b.mcap", lost=range(80)))
    assert "lacks 3.0 s of arm_state" in caplog.text
