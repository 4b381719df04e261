import numpy as np
import pytest
from gesture_msgs.msg import Emg
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from teleop_common import messages
from teleop_common.inbox import Inbox
from teleop_common.signals import EmgBlock, ImuSample


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def test_a_block_of_emg_comes_through_with_all_its_channels():
    block = EmgBlock(7, np.arange(24.0).reshape(3, 8), 200.0)
    arrived = sent(messages.to_emg(block, header=messages.header(1.5, ""), origin=Emg.ORIGIN_LIVE))
    assert (messages.stamp_of(arrived), arrived.origin, arrived.first_index) == (1.5, Emg.ORIGIN_LIVE, 7)
    assert np.array_equal(messages.from_emg(arrived).samples, block.samples)


def test_motion_and_twists_come_through():
    sample = ImuSample((0.1, 0.2, 0.3, 0.9), (1.0, 2.0, 3.0), (4.0, 5.0, 6.0))
    assert messages.from_imu(sent(messages.to_imu(sample, 1.0, "armband"))) == sample
    assert messages.twist_values(sent(messages.to_twist(np.arange(6.0), 1.0, "")).twist) == pytest.approx(range(6))


def test_a_message_cut_short_counts_as_silence():
    data = serialize_message(whole := JointState(name=["joint_1"], position=[0.5], effort=[1.0]))
    inbox = Inbox(JointState, 1)
    assert list(inbox.decoded([*(data[:length] for length in range(1, len(data) - 8)), data])) == [whole]


def test_the_newest_joint_states_are_read_until_both_the_arm_and_its_gripper_have_been_seen():
    states = [JointState(name=names) for names in (["other"], ["finger"], ["a", "b"], ["a", "b"])]
    assert messages.newest_with_joints(iter(states), ["a", "b", "finger"]) == states[2::-1]
    assert messages.newest_with_joints(iter(states), ["a", "absent"]) == states[::-1]


def test_one_raised_flag_among_many_counts_and_a_damaged_one_is_silence():
    inbox, (lowered, raised) = Inbox(Bool, 5), (serialize_message(Bool(data=flag)) for flag in (False, True))
    told = []
    for delivery in ([], [lowered], [lowered, raised, lowered], [], [raised[:3]], [raised[:3], lowered]):
        for data in delivery:
            inbox.put(data)
        told.append(inbox.any_true())
    assert told == [None, False, True, None, None, False]
