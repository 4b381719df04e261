"""Against rclpy's own serialisation."""

import array
import random

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from teleop_common import messages
from teleop_common.errors import InputError

WIRES = [messages.EMG, messages.IMU, messages.TWIST, messages.TELEOP_STATE, messages.ARM_STATE]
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
        }.get(kind, chance.randrange(200))
        setattr(message, name, value)
        values += value if kind == "double[9]" else [np.array(value) if kind == "sequence<float>" else value]
    return values


@each_wire
def test_both_ways_agree_with_rclpy_whatever_the_lengths(wire):
    for seed in range(200):
        seconds, nanoseconds, *rest = scramble(message := wire.kind(), random.Random(seed))
        values = [seconds + nanoseconds * 1e-9, *rest]
        assert deserialize_message(wire.pack(*values), wire.kind) == message
        np.testing.assert_equal(wire.unpack(serialize_message(message)), values)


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
