"""Trajectories streamed to a trajectory controller, judged by what the arm does."""

from itertools import pairwise

import numpy as np
import pytest
from trajectory_msgs.msg import JointTrajectory

from arm.cell import WIDE, Cell
from arm_control.controllers import Controller, Switch
from arm_control.drivers.trajectory import Trajectory
from arm_control.drivers.trajectory_message import to_message
from arm_control.kinematics import posture_of
from arm_control.settings import BridgeSettings
from teleop_common.errors import InputError
from teleop_common.stops import Stop
from teleop_simulation.arm.driver import TRAJECTORY, TWIST
from teleop_simulation.arm.robot import Firmware
from teleop_simulation.arm.trajectory_controller import TrajectoryController, trajectory_of

LEFT = (0, 0.1, 0, 0, 0, 0)


def driving(lag_s=0.0, **settings):
    cell = Cell(output="joints", firmware=Firmware(lag_s=lag_s), **settings)
    cell.run(1, LEFT)
    return cell


@pytest.mark.parametrize("lag_s", [0.0, 0.1])
def test_even_a_lagging_arm_goes_at_the_commanded_speed_in_a_straight_line(lag_s):
    before = (cell := driving(lag_s)).position
    cell.run(1, LEFT)
    assert cell.position - before == pytest.approx([0, 0.1, 0], abs=0.001)


def test_the_arm_stands_by_itself_within_100_ms_of_the_last_trajectory():
    arm = driving().arm
    arm.step(0.08)
    stood = arm.posture.tool[:3, 3]
    arm.step(1.0)
    assert arm.posture.tool[:3, 3] == pytest.approx(stood, abs=5e-4)


def test_each_trajectory_goes_on_from_the_last_and_ends_at_rest_and_a_still_arm_is_sent_nothing():
    cell, sent = driving(), []
    for twist in [LEFT] * 10 + [(0, 0, -0.1, 0, 0, 0.3)] * 10 + [(0,) * 6] * 10:
        cell.run(0.02, twist)
        sent.append(cell.output.command)
    assert [each is not None for each in sent] == [True] * 21 + [False] * 9
    for last, following in pairwise(sent[:21]):
        assert np.array(last.at(following.start_s)) == pytest.approx(
            np.array([following.angles[0], following.rates[0]])
        )
        assert not following.rates[-1].any()


def test_another_program_may_move_a_disarmed_arm_and_driving_goes_on_from_where_it_left_it():
    cell = driving()
    cell.armed = False
    cell.run(0.6)
    elsewhere = np.array([cell.arm.physics.angles + 0.1])
    cell.arm.command(Trajectory(cell.time_s, (0.5,), elsewhere, 0 * elsewhere))
    cell.run(1.0)
    assert (cell.output.stop, cell.arm.physics.angles) == (None, pytest.approx(elsewhere[0], abs=2e-3))
    cell.armed, before = True, cell.position
    cell.run(1, LEFT)
    assert cell.position - before == pytest.approx([0, 0.085, 0], abs=0.005)


def test_another_programs_trajectory_is_ended_while_we_are_armed():
    cell = driving()
    cell.run(0.6)
    before, elsewhere = cell.position, np.array([cell.arm.angles + 0.5])
    cell.arm.command(Trajectory(cell.time_s, (3.0,), elsewhere, 0 * elsewhere))
    stops = {cell.run(0.02).any() or cell.output.stop for _ in range(150)}
    assert Stop.UNCOMMANDED_MOTION in stops and np.linalg.norm(cell.position - before) < 0.02


def test_commands_wait_for_an_arm_that_is_held_back_and_it_does_not_leap_when_freed():
    cell = driving()
    assert cell.arm.switch([TWIST], [], True)  # Refused, and from now on nothing reaches the arm.
    before, leads, switches = cell.position, [], []
    for _ in range(100):
        cell.run(0.02, LEFT)
        switches += [cell.output.switch] * bool(cell.output.switch)
        if command := cell.output.command:
            leads.append(posture_of(cell.settings.arm, command.angles[0]).tool[1, 3] - cell.position[1])
    assert (cell.output.stop, switches) == (Stop.NOT_FOLLOWING, [Switch((TRAJECTORY,), (TRAJECTORY,))])
    assert max(leads) < 0.025 and cell.position == pytest.approx(before, abs=0.003)


@pytest.mark.parametrize("speed", [0.02, 0.05, 0.12])
def test_an_arm_that_faults_in_mid_motion_does_not_finish_that_motion_when_it_is_reset(speed):
    cell = Cell(output="joints")
    cell.run(0.6, twist := (0, speed, 0, 0, 0, 0))
    cell.fault = cell.arm.faulted = True
    cell.run(0.5, twist)
    cell.fault = cell.armed = False
    before = cell.position
    cell.arm.reset_fault()
    cell.run(0.5)
    assert cell.position == pytest.approx(before, abs=2e-4)


def test_a_joint_that_turns_without_end_is_not_unwound_where_its_angle_wraps():
    cell = Cell(output="joints", **WIDE)
    axis, angles = cell.arm.posture.tool[:3, 2], []
    for _ in range(40):
        cell.run(0.1, (0, 0, 0, *(-0.6 * axis)))
        angles.append(cell.arm.physics.angles[-1])
    assert (cell.output.stop, angles[-1] > 3.3, np.diff(angles).min() > 0) == (None, True, True)


@pytest.mark.parametrize(
    "controller",
    [Controller("inactive", "joint_trajectory_controller/X"), Controller("active", "forward_command_controller/X")],
)
def test_it_streams_only_to_an_active_trajectory_controller(controller):
    cell = driving()
    cell.bridge.controllers.on_listing({TRAJECTORY: controller}, cell.time_s)
    cell.bridge.controllers.on_listing = lambda *_: None
    assert (cell.run(0.2, LEFT).any(), cell.output.stop) == (False, Stop.NO_CONTROLLER)


def test_it_needs_the_controllers_name():
    with pytest.raises(InputError, match="trajectory_controller"):
        BridgeSettings(output="joints", trajectory_controller="")


def test_a_trajectory_survives_its_message_whatever_the_order_of_the_joints():
    sent = Trajectory.through(5.25, np.array([0.1, 0.2]), (0.0, 0.04), np.array([[1.0, -1.0], [0.0, 0.0]]))
    heard = trajectory_of(to_message(sent, ["a", "b"]), ["b", "a"], 9.0)
    assert np.array(heard.at(5.27))[:, ::-1] == pytest.approx(np.array([[0.115, 0.185], [0.5, -0.5]]))
    with pytest.raises(InputError, match="no points"):
        trajectory_of(JointTrajectory(joint_names=["a"]), ["a"], 9.0)


@pytest.mark.parametrize(
    ("times_s", "last_rate", "why"), [((0.0, 0.1), 0.1, "at rest"), ((0.1, 0.1), 0, "increase"), ((-2, -1), 0, "past")]
)
def test_the_simulated_controller_refuses_what_the_real_one_does(times_s, last_rate, why):
    trajectory = Trajectory(0.0, times_s, np.zeros((2, 1)), np.array([[0.0], [last_rate]]))
    with pytest.raises(InputError, match=why):
        TrajectoryController().take(trajectory, np.zeros(1), np.zeros(1), 0.0)
