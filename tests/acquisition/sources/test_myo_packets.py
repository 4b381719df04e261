import math
import random
import struct

import numpy as np
import pytest

from emg_acquisition.sources.myo import bgapi, protocol
from emg_acquisition.sources.myo.stream import MyoStream
from teleop_common.signals import EmgBlock

HANDLES = (0x2B, 0x2E, 0x31, 0x34)


def test_an_imu_packet_becomes_si_with_the_scalar_last():
    sample = protocol.decode_imu(struct.pack("<10h", 13107, 9830, 0, 0, 0, 0, -2048, 16 * 180, 0, 0))
    assert sample.orientation == pytest.approx((0.6, 0, 0, 0.8), abs=1e-4)
    assert sample.acceleration == pytest.approx((0, 0, -9.80665))
    assert sample.angular_velocity == pytest.approx((math.pi, 0, 0))


def test_an_emg_packet_is_two_samples_that_cannot_overflow():
    samples = protocol.decode_emg(bytes([0x80] + [1] * 7 + [0x7F] * 8))
    assert (samples**2)[:, 0].tolist() == [16384, 16129]


def test_random_packets_give_sound_readings_or_none():
    chance, stream = random.Random(0), MyoStream()
    stream.notification(0x1C, bytes(20), 0)
    assert (stream.read(0), stream.malformed) == ([], 1)
    for n in range(5000):
        stream.notification(
            chance.choice([*HANDLES, 0x1C, 0x11, 0x23]), chance.randbytes(chance.randrange(24)), n / 100
        )
        for _, signal in stream.read(n / 100):
            sound = signal.samples.shape == (2, 8) if isinstance(signal, EmgBlock) else math.hypot(*signal.orientation)
            assert sound == pytest.approx(1)
    assert stream.malformed > 3000


def play(arrivals):
    """`arrivals` maps each EMG packet's number to when it arrives."""
    stream, readings = MyoStream(), []
    for number, now_s in arrivals.items():
        stream.notification(HANDLES[number % 4], bytes([number % 128] * 16), now_s)
        readings += [(taken_s, now_s, number, block) for taken_s, block in stream.read(now_s)]
    return stream, readings


def test_bursts_are_stamped_at_an_even_pace():
    stream, readings = play({n: math.ceil((n + 0.5) / 4) * 0.04 for n in range(2000)})
    steps = np.diff([taken_s for taken_s, *_ in readings[20:]])
    assert steps == pytest.approx(0.01, abs=0.0015)
    assert (stream.lost, stream.late) == (0, 0)


@pytest.mark.parametrize("size", [5, 6, 9])
def test_longer_bursts_are_no_loss(size):
    stream, readings = play({n: math.ceil((n + 0.5) / size) * size / 100 for n in range(2000)})
    assert (stream.lost, stream.late, readings[-1][3].first_index) == (0, 0, 3998)


@pytest.mark.parametrize("order", [(0, 2, 1, 3), (3, 2, 1, 0), (0, 0, 0, 0), (0, 1, 2, 3) * 9 + (1, 0, 2, 3), None])
@pytest.mark.parametrize("period_s", [0.01, 0.0133])
def test_characteristics_out_of_turn_are_no_loss_and_hide_no_backlog(order, period_s):
    chance, stream, ages = random.Random(0), MyoStream(), []
    for n in range(1000):
        now_s = n / 100 + max(0, n - 500) * (period_s - 0.01)
        stream.notification(HANDLES[order[n % len(order)] if order else chance.randrange(4)], bytes(16), now_s)
        ages += [now_s - n / 100 for _ in stream.read(now_s)]
    assert (stream.lost, len(ages) == 1000) == (0, period_s == 0.01)
    assert max(ages) < 0.12


def test_lost_packets_are_counted_and_show_in_the_numbering():
    stream, readings = play({n: n / 100 for n in range(100) if n not in (10, 50, 51)})
    assert stream.lost == 3
    # A loss is certain only a few packets later.
    settled = [(number, block) for *_, number, block in readings if not (10 < number < 21 or 51 < number < 62)]
    assert all(block.first_index == 2 * number for number, block in settled)


def test_a_backlog_is_dropped_and_not_played():
    stream, readings = play({n: max(n / 100, 2 + n * 1e-5) if n > 100 else n / 100 for n in range(300)})
    assert (
        max(now_s - number / 100 for _, now_s, number, _ in readings) <= 0.125
    )  # The limit, and 2% of the stall for the band's clock.
    assert stream.late > 80
    assert readings[-1][2] == 299


def test_the_stream_is_fresh_again_after_a_long_loss():
    stream, readings = play({n: n / 100 for n in range(400) if not 100 <= n < 200})
    taken_s, now_s, _, block = readings[-1]
    assert now_s - taken_s < 0.01
    assert (stream.lost, block.first_index) == (pytest.approx(100, abs=2), pytest.approx(798, abs=4))


def test_dongle_frames_survive_any_split_and_leading_noise():
    chance = random.Random(0)
    frames = [bgapi.Frame(0x80, (4, 5), chance.randbytes(chance.randrange(1, 30))) for _ in range(200)]
    data = b"\xfe\x13\x99" + b"".join(bgapi.encode(frame.name, frame.payload, frame.kind) for frame in frames)
    parser, found = bgapi.FrameParser(), []
    while data:
        cut = chance.randrange(1, 40)
        found, data = found + parser.feed(data[:cut]), data[cut:]
    assert found == frames
