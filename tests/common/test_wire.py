"""Against rclpy's own serialisation."""

import array
import random

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from rclpy.serialization import deserialize_message, serialize_message

from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, Origin
from teleop_common.wire import Wire, pack_numbers

WIRES = [messages.EMG, messages.IMU, messages.TWIST, messages.TELEOP_STATE, messages.ARM_STATE, messages.JOINTS]
each_wire = pytest.mark.parametrize("wire", WIRES, ids=lambda wire: wire.kind.__name__)


def scramble(message, chance):
    """Gives every field a value, and returns those in order."""
    values = []
    for name, kind in message.get_fields_and_field_types().items():
        if "/" in kind:
            values += scramble(getattr(message, name), chance)
            continue
        value = {
            "string": "".join(chance.choices("aé_", k=chance.randrange(12))),
            "boolean": chance.random() < 0.5,
            "double": chance.gauss(0, 9),
            "double[9]": [chance.random() for _ in range(9)],
            "sequence<float>": array.array("f", range(chance.randrange(40))),
            "sequence<double>": array.array("d", range(chance.randrange(4))),
            "sequence<string>": ["é" * chance.randrange(5) + "j" * n for n in range(chance.randrange(5))],
        }.get(kind, chance.randrange(200))
        setattr(message, name, value)
        values += value if kind == "double[9]" else [np.array(value) if isinstance(value, array.array) else value]
    return values


@each_wire
def test_both_ways_agree_with_rclpy_whatever_the_lengths(wire):
    for seed in range(200):
        seconds, nanoseconds, *rest = scramble(message := wire.kind(), random.Random(seed))
        values = [seconds + nanoseconds * 1e-9, *rest]
        assert deserialize_message(wire.pack(*values), wire.kind) == message
        np.testing.assert_equal(wire.unpack(serialize_message(message)), values)


def test_a_message_as_long_as_the_last_is_not_taken_to_have_its_names_or_lengths():
    one, two = np.ones(1), np.arange(2.0)
    sent = [(("a", "b"), two, one), (("b", "a"), two, one), (("b", "a"), one, two)]
    packed = [messages.JOINTS.pack(1.0, "", *values, one) for values in sent]
    assert len(packed[0]) == len(packed[1]) == len(packed[2])
    for values, data in zip(sent, packed, strict=True):
        np.testing.assert_equal(messages.JOINTS.unpack(data)[2:5], values)


@each_wire
def test_what_came_before_never_changes_how_a_damaged_message_is_read(wire):
    def outcome(reader, data):
        try:
            return reader.unpack(data)
        except InputError:
            return "refused"

    seconds, _, *rest = scramble(wire.kind(), random.Random(2))
    sound = wire.pack(seconds, *rest)
    for at in range(4, len(sound)):
        for flipped in (1, 4, 0x80):
            damaged = sound[:at] + bytes([sound[at] ^ flipped]) + sound[at + 1 :]
            wire.unpack(sound)
            np.testing.assert_equal(outcome(wire, damaged), outcome(Wire(wire.kind), damaged))


def test_a_block_of_emg_comes_through_with_all_its_channels():
    block = EmgBlock(7, np.arange(24.0).reshape(3, 8), 200.0)
    assert np.array_equal(messages.unpack_emg(messages.pack_emg(block, 1.0, "", Origin.LIVE))[0].samples, block.samples)


def test_the_drivers_twist_is_read_by_rclpy():
    twist = deserialize_message(pack_numbers([0.1, -0.2, 0.3, 4.0, 5.0, -6.0]), Twist)
    assert messages.twist_values(twist).tolist() == [0.1, -0.2, 0.3, 4.0, 5.0, -6.0]


def test_a_big_endian_sender_is_understood():
    data = bytes(4) + np.array([7, 0, 4], ">u4").tobytes() + b"abc\0" + np.arange(6, dtype=">f8").tobytes()
    assert messages.TWIST.unpack(data) == [7, "abc", 0, 1, 2, 3, 4, 5]


@each_wire
def test_a_message_cut_short_is_refused(wire):
    seconds, _, *rest = scramble(wire.kind(), random.Random(1))
    data = wire.pack(seconds, *rest)
    for length in range(len(data)):
        with pytest.raises(InputError, match="damaged"):
            wire.unpack(data[:length])
