"""Real and constructed radio, from the packets to the mapper's verdict on their freshness."""

import math
import struct

import numpy as np
import pytest

from emg_acquisition.sources.myo.stream import MyoStream
from helpers import at
from teleop_bench.figures.data_sets import held_postures
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock
from teleop_common.timing import TIMEOUT_S, Freshness
from teleop_simulation.band.radio import Passage, passages, read_arrivals

EMG_HANDLES, IMU_HANDLE, LEVEL = (0x2B, 0x2E, 0x31, 0x34), 0x1C, struct.pack("<10h", 16384, *[0] * 9)
TIMER_S = 0.06


def play(schedule, turns_show_loss=True):
    """When the arm would have been stopped, and the oldest signal that it was ever left to move on."""
    arrivals, turn = [], 0
    for each in schedule:
        turn += each.stream == "emg" and (turns_show_loss or each.arrives_s < math.inf)
        if each.arrives_s < math.inf:
            arrivals.append((each.arrives_s, each.taken_s, each.stream, turn))
    arrivals += [(time_s, 0, "timer", 0) for time_s in np.arange(0, max(arrivals)[0], TIMER_S).tolist()]
    fresh, newest, in_use = {"emg": Freshness(), "imu": Freshness()}, {}, {}

    def publish():
        for stamp_s, signal in stream.read(now_s):
            if fresh[name := "emg" if isinstance(signal, EmgBlock) else "imu"].admit(stamp_s, at(now_s)):
                in_use[name] = newest[name]

    stream, stopped, oldest_s = MyoStream(publish), [], 0.0
    for now_s, taken_s, name, turn in sorted(arrivals):
        if len(in_use) == 2:
            if max(each.age_s(at(now_s)) for each in fresh.values()) > TIMEOUT_S:
                stopped.append(now_s)
            else:
                oldest_s = max(oldest_s, now_s - min(in_use.values()))
        newest[name] = taken_s
        if name == "timer":
            publish()
        else:
            stream.notification(*((EMG_HANDLES[turn % 4], bytes(16)) if name == "emg" else (IMU_HANDLE, LEVEL)), now_s)
    return stopped, oldest_s


@pytest.mark.long
@pytest.mark.parametrize("turns_show_loss", [True, False])
@pytest.mark.slow
def test_real_radio_stops_the_arm_for_its_backlogs_and_for_nothing_else(shared, turns_show_loss):
    """The recordings do not say on which characteristic a packet came, so both cases are tried."""
    played = {n: play(passages(a), turns_show_loss) for n, a in read_arrivals(shared / "data/arrivals.npz").items()}
    assert (len(played), [name for name, (stopped, _) in played.items() if stopped]) == (108, ["076"])
    assert {int(time_s) for time_s in played["076"][0]} <= {15, 16, 24, 25, 32, 33, 34}
    assert max(oldest_s for _, oldest_s in played.values()) < 0.15


def radio(delay=lambda time_s, stream: 0.0, seconds=30):
    """Packets go out on a grid of 7.5 ms. An infinite delay loses one."""
    taken = [(n / 100, stream) for n in range(100 * seconds) for stream in ("emg", "imu")[: 2 - n % 2]]
    return [Passage(t, stream, float(np.ceil((t + delay(t, stream)) / 0.0075) * 0.0075)) for t, stream in taken]


@pytest.mark.parametrize("share", [0.02, 0.1, 0.15])
def test_packets_lost_at_random_stop_nothing(share):
    chance = np.random.default_rng(0)
    stopped, oldest_s = play(radio(lambda *_: math.inf if chance.random() < share else 0))
    assert (stopped, oldest_s < TIMEOUT_S) == ([], True)


@pytest.mark.parametrize(("lost", "every"), [(3, 20), (5, 30), (6, 50), (7, 40), (9, 100), (4, 200), (8, 200)])
def test_packets_lost_in_bursts_stop_nothing(lost, every):
    assert play(radio(lambda t, _: math.inf if round(100 * t) % every >= every - lost else 0))[0] == []


@pytest.mark.parametrize("streams", ["emg", "imu", "emg imu"])
@pytest.mark.parametrize("growth", [0.1, 0.33])
def test_a_backlog_that_grows_stops_the_arm_and_stays_stale_when_it_levels_off(streams, growth):
    schedule = radio(lambda t, stream: min(max(t - 5, 0) * growth, 0.4) * (stream in streams), seconds=14)
    stopped, oldest_s = play(schedule)
    assert stopped and oldest_s < 0.16


@pytest.mark.parametrize("pause_s", [0.15, 0.4, 2.0])
@pytest.mark.parametrize("drain", [1.5, 1000])
def test_a_backlog_after_a_stall_is_never_taken_for_fresh(pause_s, drain):
    stopped, oldest_s = play(radio(lambda t, _: max(0, pause_s - (t - 5) * (1 - 1 / drain)) * (t >= 5)))
    lasts_s = pause_s / (1 - 1 / drain)
    assert 5 < stopped[0] <= stopped[-1] < 5.2 + lasts_s
    assert oldest_s < 0.14 + 0.02 * lasts_s  # The band's clock is allowed to be 2% slow.


def test_steady_loss_that_leaves_no_sign_is_taken_for_delay():
    schedule = radio(lambda t, stream: math.inf if stream == "emg" and round(100 * t) % 5 == 0 else 0)
    assert play(schedule)[0] == []
    assert play(schedule, turns_show_loss=False)[0][0] < 1


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04cut", b"1,2\n", {}, {"a/emg": [1, 2]}, {"a/emg": [], "a/imu": []}]
)
def test_a_bad_file_of_arrivals_or_holds_is_refused(tmp_path, content):
    (path := tmp_path / "holds/bad.npz").parent.mkdir()
    path.write_bytes(content) if isinstance(content, bytes) else np.savez(path, **content)
    for read in (read_arrivals, lambda _: held_postures(tmp_path)):
        with pytest.raises(InputError, match=r"bad\.npz is no"):
            read(path)
