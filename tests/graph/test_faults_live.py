"""Every fault of `bench safety`, once, through real processes. The timing is the benchmark's to judge."""

import itertools
import math
import signal

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from gesture_msgs.msg import Emg

from emg_acquisition.sources import Buzz
from emg_acquisition.sources.myo.protocol import vibrate
from graph.wearing import gesture
from helpers import slow
from teleop_bench.rig import START_S, Rig
from teleop_bench.safety import FAULTS, inject

ORDINARY = [fault for fault in FAULTS if not (fault.own_clock or fault.own_launcher)]
# A node that ends must be started again, which takes seconds. Without --slow each ends once, by SIGKILL.
OTHER_ENDS = ("SIGINT", "SIGTERM", "blocked_SIGINT", "blocked_SIGKILL")
CASES = [slow(fault) if fault.name.startswith(OTHER_ENDS) else fault for fault in ORDINARY]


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

    @pytest.mark.parametrize("fault", CASES, ids=lambda fault: fault.name)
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

    def test_the_armband_reports_on_diagnostics_and_comes_back_disarmed_after_unplugging(self, rig):
        emg, statuses = [], []
        rig.observer.listen(Emg, "emg", emg.append)
        rig.observer.listen(DiagnosticArray, "/diagnostics", lambda message: statuses.extend(message.status))
        rig.drive()
        rig.dongle.unplug()
        assert rig.observer.wait(20, lambda: not (rig.moving or rig.observer.teleop.armed))
        rig.dongle.plug_in()
        statuses.clear()

        def healthy():
            reports = [{v.key: v.value for v in s.values} for s in statuses if s.name.endswith("/armband")]
            return any(abs(float(r["emg_rate_hz"]) - 200) < 15 and r["battery_percent"] == "87" for r in reports)

        rig.need("a report", healthy)
        assert not rig.observer.teleop.armed
        assert (emg[-1].rate_hz, emg[-1].channels, emg[-1].origin) == (200, 8, Emg.ORIGIN_LIVE)
        assert max(b.first_index - a.first_index - len(a.samples) // 8 for a, b in itertools.pairwise(emg)) > 20

    def test_the_band_buzzes_briefly_for_arming_and_long_for_a_fault_even_its_own_silence(self, rig):
        rig.need("disarming", lambda: rig.observer.call("disarm")[0])
        rig.observer.wait(0.3)  # The band looks at the state ten times a second.
        for fault in (lambda: rig.observer.call("stop"), lambda: rig.myo.faults.update({"emg_silent", "imu_silent"})):
            rig.myo.commands.clear()
            rig.arm()
            rig.need("a short buzz", lambda: vibrate(Buzz.SHORT) in rig.myo.commands)
            rig.myo.commands.clear()
            fault()
            rig.need("a long buzz", lambda: vibrate(Buzz.LONG) in rig.myo.commands)
        rig.myo.faults = set()

    def test_neither_a_slow_nor_a_dead_classifier_stalls_anything(self, rig):
        """Last on this graph, which it leaves in another mode."""
        rig.arm()
        for number in (signal.SIGSTOP, signal.SIGKILL):
            rig.starter.processes["classifier"].send_signal(number)
            assert gesture(rig, "snap") == "unknown"
            rig.drive()
            assert rig.observer.teleop.mode == "arm"
        rig.starter.start("classifier")
        rig.need("the new classifier", lambda: gesture(rig, "snap") == "snap")


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in ORDINARY], ids=lambda fault: fault.name)
@pytest.mark.slow
def test_the_fault_of_clock_or_launcher_brings_a_named_and_lasting_stop(fault):
    with Rig(fault.own_clock, fault.own_launcher) as rig:
        assert named_after_stopping(rig, fault), rig.log[-2000:]


@pytest.mark.slow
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
