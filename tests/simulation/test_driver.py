import numpy as np
import pytest

from teleop_common.poses import pose_error
from teleop_simulation.arm.driver import TRAJECTORY, TWIST, simulated_arm
from teleop_simulation.arm.settings import SimulatorSettings

UP = np.array([0, 0.02, 0, 0, 0, 0])  # At home, the tool's Y points up.


def run(arm, seconds):
    before = arm.posture.tool
    for _ in range(round(seconds * 100)):
        arm.step(0.01)
    return pose_error(before, arm.posture.tool)


@pytest.fixture
def arm():
    arm = simulated_arm(SimulatorSettings())
    assert arm.switch([TWIST], [TRAJECTORY], True) == ""
    run(arm, 0.3)
    return arm


def test_one_tool_frame_twist_is_held_for_ever(arm):
    arm.command(UP)
    assert run(arm, 10) == pytest.approx([0, 0, 0.2, 0, 0, 0], abs=2e-3)


def test_angular_values_are_degrees_a_second(arm):
    arm.command(np.array([0, 0, 0, 0, 0, 10.0]))
    run(arm, 0.07)  # Until the driver's loop has come round.
    assert run(arm, 1) == pytest.approx([0, 0, 0, np.radians(10), 0, 0], abs=2e-3)


def test_twists_sent_while_inactive_are_discarded():
    arm = simulated_arm(SimulatorSettings())
    arm.command(UP)
    arm.switch([TWIST], [TRAJECTORY], True)
    assert run(arm, 1) == pytest.approx(0)


@pytest.mark.parametrize("successor", [TWIST, TRAJECTORY])
def test_a_switch_sends_no_stop_and_the_next_controller_takes_200_ms_to_hold_the_arm(arm, successor):
    arm.command(UP)
    run(arm, 0.1)
    arm.switch([], [TWIST], True)
    assert run(arm, 1)[2] == pytest.approx(0.02, abs=1e-3)
    arm.switch([successor], [], True)
    assert run(arm, 1)[2] == pytest.approx(0.004, abs=5e-4)


def test_a_late_spawner_blocks_the_writes_of_a_twist_controller_that_is_already_active():
    arm = simulated_arm(SimulatorSettings(spawn_delay_s=1.0))
    assert TRAJECTORY not in arm.listing and arm.switch([TWIST], [], True) == ""
    arm.command(UP)
    run(arm, 1.5)
    arm.command(np.zeros(6))
    assert (arm.listing[TRAJECTORY].state, run(arm, 1)[2]) == ("inactive", pytest.approx(0.02, abs=1e-3))


def test_both_controllers_at_once_are_refused_and_then_not_even_a_zero_gets_through(arm):
    arm.command(UP)
    run(arm, 0.1)
    assert "already" in arm.switch([TWIST], [], True)
    assert "both" in arm.switch([TRAJECTORY], [], True)
    arm.command(np.zeros(6))
    assert run(arm, 1)[2] == pytest.approx(0.02, abs=1e-3)


def test_the_old_twist_resumes_after_a_fault_is_reset(arm):
    arm.command(UP)
    arm.faulted = True
    assert run(arm, 1) == pytest.approx(0)
    arm.faulted = False
    assert run(arm, 1)[2] == pytest.approx(0.02, abs=1e-3)


def test_a_switch_outside_the_control_loop_leaves_the_arm_idle_and_flagged():
    arm = simulated_arm(SimulatorSettings())
    arm.switch([TWIST], [TRAJECTORY], True, asap=False)
    arm.command(UP)
    assert (run(arm, 1) == pytest.approx(0), arm.reports_fault) == (True, True)


def test_a_reset_in_twist_mode_leaves_the_flag_up_until_the_arm_is_handed_back(arm):
    arm.faulted = True
    arm.reset_fault()
    assert arm.reports_fault
    arm.switch([TRAJECTORY], [TWIST], True)
    assert not arm.reports_fault


@pytest.mark.parametrize(("gripper", "rate_hz"), [("default", 20), ("none", 40)])
def test_twist_mode_is_slow_and_uneven(gripper, rate_hz):
    arm = simulated_arm(SimulatorSettings(gripper=gripper))
    assert all(arm.step(0.01) for _ in range(100))
    arm.switch([TWIST], [TRAJECTORY], True)
    cycles = np.diff(np.flatnonzero([arm.step(0.01) for _ in range(2000)][50:])) / 100
    assert 1 / cycles.mean() == pytest.approx(rate_hz, rel=0.05)
    assert np.ptp(cycles) > 0.3 / rate_hz
