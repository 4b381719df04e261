import pytest

from command_mapper.arming import Arming, State
from teleop_common.stops import Stop

EVENTS = (Arming.arm, Arming.disarm, lambda arming: arming.trip(Stop.STALLED), Arming.close)
EVENTS += (lambda arming: arming.stop(Stop.STOP_REQUESTED),)
TRANSITIONS = {
    "STARTING": "ARMED DISARMED STARTING CLOSED DISARMED",
    "DISARMED": "ARMED DISARMED DISARMED CLOSED DISARMED",
    "ARMED": "ARMED DISARMED DISARMED CLOSED DISARMED",
    "CLOSED": "CLOSED CLOSED CLOSED CLOSED CLOSED",
}


@pytest.mark.parametrize("state", State)
def test_every_transition_is_as_the_manual_draws_it(state):
    for event, after in zip(EVENTS, TRANSITIONS[state.name].split(), strict=True):
        (arming := Arming(False)).state = state
        event(arming)
        assert arming.state.name == after


def test_the_first_fault_stays_the_reason():
    (arming := Arming(False)).arm()
    for reason in (Stop.EMG_SILENT, Stop.STALLED):
        arming.trip(reason)
    assert arming.reason is Stop.EMG_SILENT
