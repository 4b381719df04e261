"""Every fault of `bench safety`, once, through real processes. The timing is the benchmark's to judge."""

import math
import signal

import pytest

from teleop_bench.rig import START_S, Rig
from teleop_bench.safety import FAULTS, inject

ORDINARY = [fault for fault in FAULTS if not (fault.own_clock or fault.own_launcher)]


def named_after_stopping(rig, fault):
    outcome = inject(rig, fault)
    assert math.isfinite(outcome.time_to_zero_s + outcome.time_to_stand_s) and outcome.stayed, (
        outcome,
        rig.log[-2000:],
    )
    return outcome.named  # A pause may stop the arm first, under its own name.


class TestOnOneGraph:
    @pytest.fixture(scope="class")
    @staticmethod
    def rig():
        with Rig() as rig:
            yield rig
            assert "Traceback" not in rig.log

    @pytest.mark.parametrize("fault", ORDINARY, ids=lambda fault: fault.name)
    def test_the_fault_brings_a_named_and_lasting_stop(self, rig, fault):
        assert named_after_stopping(rig, fault), rig.log[-2000:]

    def test_a_fault_in_twist_mode_needs_only_a_reset(self, rig):
        rig.drive()
        rig.observer.call("arm_simulator/raise_fault")
        rig.need("the fault", lambda: rig.observer.arm.stop_reason == "robot_fault")
        assert rig.observer.call("reset_fault")[0]
        rig.drive()
        before = rig.observer.arm.tool.position.y
        rig.need("travel", lambda: abs(rig.observer.arm.tool.position.y - before) > 0.01)

    def test_a_second_robot_fault_can_be_reset_straight_after_the_first(self, rig):
        for _ in range(3):
            rig.observer.call("arm_simulator/raise_fault")
            rig.need("the fault", lambda: rig.observer.arm.stop_reason == "robot_fault")
            assert rig.observer.call("reset_fault")[0]
            rig.need("the reset", lambda: not rig.observer.arm.stop_reason)


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in ORDINARY], ids=lambda fault: fault.name)
def test_the_fault_of_clock_or_launcher_brings_a_named_and_lasting_stop(fault):
    with Rig(fault.own_clock, fault.own_launcher) as rig:
        assert named_after_stopping(rig, fault), rig.log[-2000:]


def test_without_the_watchdog_a_killed_bridge_would_leave_the_arm_moving():
    """Shows that the rig can see a runaway, and why the watchdog is a process of its own."""
    with Rig() as rig:
        rig.drive()
        for number in (signal.SIGSTOP, signal.SIGKILL):  # Frozen first, or each would notice the other's death.
            for name in ("watchdog", "kinova_bridge"):
                rig.starter.processes[name].send_signal(number)
        rig.observer.wait(1.0)
        assert rig.moving
        rig.starter.start("watchdog")
        assert rig.observer.wait(START_S, lambda: not rig.moving), rig.log[-2000:]
