import re

import pytest
from gesture_msgs.msg import ArmLimit, DriveState, TeleopState

from arm_control.limits.workspace import SIDES
from operator_console.advice import advice_on, advice_on_limit
from operator_console.routine_end import RoutineEnd
from teleop_common.stops import Stop

JARGON = re.compile(r"EMG|gyro|joint states|mapper|bridge|watchdog|node|controller|singular|workspace|stamp|tool|_")
KINDS = [getattr(ArmLimit, name) for name in dir(ArmLimit) if name.startswith("KIND_")]


def test_every_stop_says_in_plain_words_what_to_do_next():
    orders = ("squeeze to", "hold a", "let go", "waiting", "train one", "teach", "relax")
    for stop in Stop:
        advice = advice_on(stop.word)
        assert advice["next"] or any(word in advice["why"] for word in orders), stop
        assert not JARGON.search(advice["why"] + advice["next"]), stop
    assert advice_on("another_robots_reason")["next"] and advice_on("") == {"why": "", "next": ""}


def test_every_limit_has_plain_words_of_its_own_and_a_next_step():
    said = [advice_on_limit(kind, "joint_2", "z_min") for kind in (*KINDS, "a_later_kind")]
    assert len({each["why"] for each in said}) == len(said) > 6
    assert all(each["next"] and not JARGON.search(each["why"] + each["next"]) for each in said)
    assert len({advice_on_limit("workspace", "tool", side)["why"] for side in (*SIDES, "")}) == len(SIDES) + 1


@pytest.mark.parametrize(
    ("armed", "reason", "how"),
    [(True, "", "finished"), (False, "disarmed", "cancelled"), (False, "routine_interrupted", "interrupted")],
)
def test_the_end_of_a_routine_is_told_by_the_state_that_came_with_it(armed, reason, how):
    end, over, after = RoutineEnd(), DriveState(), TeleopState(armed=armed, stop_reason=reason)
    end.note(DriveState(routine="tea", phase="moving", steps=["a", "b"], step=1), TeleopState(armed=True), 1.0)
    end.note(over, TeleopState(armed=True), -0.02)
    assert end.shown is None
    for later_s, teleop in ((0.0, after), (60.0, TeleopState(armed=armed, stop_reason=reason or "clutch_open"))):
        end.note(over, teleop, later_s)
        assert end.shown == {"name": "tea", "how": how, "step": 2, "steps": 2}
    end.note(over, TeleopState(armed=True), 61.0)
    assert end.shown is None


def test_the_end_of_teaching_is_not_that_of_a_run():
    end = RoutineEnd()
    for drive in (DriveState(phase="teaching", steps=["a"]), DriveState()):
        end.note(drive, TeleopState(armed=True, stop_reason="clutch_open"), 0.0)
    assert end.shown is None
