import pytest
from gesture_msgs.msg import TeleopState

from bringup.commands.replay import _Tally

WAITING, ARMED = TeleopState(stop_reason="armband_silent"), TeleopState(armed=True, stop_reason="clutch_open")
DRIVING, STALLED = TeleopState(armed=True, clutch_engaged=True), TeleopState(stop_reason="stalled")
SQUEEZING_IN_VAIN = TeleopState(clutch_engaged=True, stop_reason="armband_silent")


def hint(*states):
    tally = _Tally()
    for state in (WAITING, *states, WAITING):
        tally.on_state(state)
    return tally.hint


@pytest.mark.parametrize("before", [ARMED, DRIVING])
def test_a_stop_that_left_later_squeezes_unheeded_is_named(before):
    assert "disarmed (stalled: " in hint(before, STALLED, WAITING, SQUEEZING_IN_VAIN)


def test_a_recording_that_ends_in_mid_squeeze_needs_no_hint():
    assert hint(ARMED, DRIVING, SQUEEZING_IN_VAIN) == ""


@pytest.mark.parametrize("states", [[ARMED], [SQUEEZING_IN_VAIN]])
def test_a_recording_without_a_squeeze_or_without_orientation_is_told_so(states):
    assert "needs orientation and a squeeze" in hint(*states)
