import pytest

from helpers import at
from teleop_common.stops import Stop
from teleop_common.timing import ClockWatch, Freshness


def test_age_counts_from_the_stamp_and_not_from_arrival():
    fresh = Freshness(0.1)
    assert fresh.admit(9.92, at(10))
    assert (fresh.paused(at(10.01)), fresh.paused(at(10.03))) == (False, True)
    assert fresh.problem(at(10.13), Stop.EMG_SILENT) is None
    assert fresh.problem(at(10.15), Stop.EMG_SILENT) is Stop.EMG_SILENT


@pytest.mark.parametrize(("error_s", "reason"), [(0.5, Stop.LATE_INPUT), (-0.5, Stop.CLOCK_JUMP)])
def test_a_steady_delay_is_never_put_down_to_the_clock_unless_allowed(error_s, reason):
    fresh = Freshness(0.1)
    assert not any(fresh.admit(n / 50, at(n / 50, error_s)) for n in range(1000))
    assert fresh.problem(at(20, error_s), Stop.EMG_SILENT) is reason


@pytest.mark.parametrize("error_s", [0.8, -0.8])
def test_an_allowed_clock_offset_still_shows_a_late_message(error_s):
    fresh = Freshness(0.1, max_clock_offset_s=1.0)
    assert all(fresh.admit(n / 50, at(n / 50, error_s)) for n in range(1000))
    assert not fresh.admit(19.8, at(20, error_s))


def test_a_jump_of_the_senders_clock_shows_even_within_the_allowed_offset():
    fresh = Freshness(0.1, max_clock_offset_s=1.0)
    fresh.admit(1.0, at(1.0))
    fresh.admit(1.52, at(1.02))
    assert fresh.problem(at(1.02), Stop.EMG_SILENT) is Stop.CLOCK_JUMP


def test_a_pause_and_a_set_clock_are_told_apart():
    watch = ClockWatch(0.1)
    steps = [at(0), at(0.02), at(0.04, -5), at(0.06, -5), at(1, -5)]
    assert [watch.step(now)[1] for now in steps] == [None, None, Stop.CLOCK_JUMP, None, Stop.STALLED]
