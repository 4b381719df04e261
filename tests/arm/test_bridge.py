import numpy as np
import pytest

from arm.cell import WIDE, Cell
from arm_control.bridge import GRIPPER_LEAD, Bridge
from arm_control.controllers import Controller
from arm_control.limits.singularity import MIN_DEXTERITY
from helpers import at, slow
from kinova_arm.models import ARMS
from teleop_common.poses import pose_error
from teleop_common.stops import Stop
from teleop_simulation.arm.driver import TRAJECTORY

LEFT = (0, 0.05, 0, 0, 0, 0)


@pytest.mark.parametrize("robot", ARMS)
@pytest.mark.parametrize("axis", range(6))
def test_every_arm_follows_every_base_frame_axis(robot, axis):
    cell, twist = Cell(robot, call_s=0), np.eye(6)[axis] * (0.03 if axis < 3 else 0.1)
    before = cell.arm.posture.tool
    commanded = cell.run(1.0, twist).sum(axis=0) * 0.02
    assert commanded == pytest.approx(twist, abs=0.1 * twist.max())
    assert pose_error(before, cell.arm.posture.tool) == pytest.approx(commanded, abs=1e-3)


@pytest.mark.parametrize("robot", ["gen3_7dof", slow("gen3_6dof"), slow("gen3_lite")])
def test_no_command_breaks_any_limit(robot):
    cell, chance, met = Cell(robot), np.random.default_rng(1), set()
    reach = np.array([joint.limit for joint in ARMS[robot].joints])
    last = np.zeros(2)
    for _ in range(30):
        twist = chance.normal(0, 2, 6) * np.repeat(chance.permutation([1, chance.integers(2)]), 3)
        for _ in range(100):
            speeds = np.linalg.norm(cell.run(0.02, twist).reshape(2, 3), axis=1)
            assert (speeds <= np.array([0.25, 0.6]) + 1e-9).all()
            assert (speeds - last <= np.array([0.4, 0.8]) * 0.02 + 1e-9).all()
            assert (cell.position > [0.099, -0.601, 0.029]).all() and (cell.position < [0.851, 0.601, 0.901]).all()
            assert (np.abs(cell.arm.posture.angles) < reach - 0.09).all()
            assert cell.arm.posture.dexterity > 0.9 * MIN_DEXTERITY
            last = speeds
            met.add(cell.limit)
    assert {"speed", "joint_speed", "singularity"} <= met


@pytest.mark.parametrize(
    ("limit", "towards", "settings"),
    [
        ("workspace", (0, 0.2, 0, 0, 0, 0), {"y_max": 0.1}),
        ("singularity", (0.2, 0, 0, 0, 0, 0), WIDE),
        ("joint_limit", (-0.2, 0, 0, 0, 0, 0), WIDE),
    ],
)
def test_it_slows_to_a_stop_at_a_limit_and_can_always_move_away(limit, towards, settings):
    cell = Cell("gen3_6dof", **settings)
    speeds = np.linalg.norm(cell.run(12, towards), axis=1)
    assert (cell.limit, speeds[-1]) == (limit, pytest.approx(0, abs=1e-3))
    assert np.diff(speeds).min() > -0.04
    stuck = cell.position
    cell.run(1, -np.array(towards))
    assert (stuck - cell.position) @ towards[:3] / 0.2 > 0.03


@pytest.mark.parametrize("turn", [0.6, -0.6])
def test_turning_while_sliding_along_a_wall_does_not_creep_through_it(turn):
    cell = Cell(z_min=0.43)
    for way in (1, -1, 1, -1):
        for _ in range(75):
            cell.run(0.02, (0, 0.2 * way, -0.1, turn * way, 0, 0))
            assert cell.position[2] > 0.429


def test_from_outside_the_workspace_it_moves_only_inward():
    cell = Cell(z_min=0.6)
    assert not cell.run(1, (0, 0, -0.1, 0, 0, 0)).any()
    assert cell.run(1, (0, 0, 0.1, 0, 0, 0))[-1, 2] == pytest.approx(0.1)


FAULTS = [
    (Stop.MAPPER_SILENT, {"mapper": False}),
    (Stop.LATE_INPUT, {"delay_s": 0.2}),
    (Stop.JOINT_STATES_STALE, {"joints": False}),
    (Stop.ROBOT_FAULT, {"fault": True}),
    (Stop.INVALID_INPUT, {"poison": np.nan}),
    (Stop.INVALID_INPUT, {"poison": np.inf}),
    (Stop.INVALID_INPUT, {"rate": np.nan}),
    (Stop.INVALID_INPUT, {"frame": "tool_frame"}),
    (Stop.WRONG_ROBOT, {"names": [f"joint_{n}" for n in range(1, 7)]}),
    (Stop.WRONG_ROBOT, {"names": [f"joint_{n}" for n in range(1, 9)]}),
    (Stop.NO_CONTROLLER, {"controller": False}),
    (Stop.REPLAY_REFUSED, {"simulated": False, "live": False}),
    (Stop.CLOCK_JUMP, {"clock_error_s": 3.0}),
]


@pytest.mark.parametrize(("reason", "fault"), FAULTS, ids=[reason.word for reason, _ in FAULTS])
def test_each_fault_gives_a_zero_within_200_ms_that_lasts_until_re_arming(reason, fault):
    cell = Cell()
    assert cell.run(0.5, LEFT)[-1].any()
    sound = {name: getattr(cell, name) for name in fault}
    vars(cell).update(fault)
    assert not cell.run(0.6, LEFT)[8:].any()
    assert cell.output.stop is reason
    vars(cell).update(sound)
    assert not cell.run(2, LEFT).any()
    cell.armed = False
    assert not cell.run(0.1, LEFT).any()
    cell.armed = True
    assert cell.run(0.5, LEFT)[-1].any()


@pytest.mark.parametrize(
    ("name", "value", "reason"), [("watchdog", False, Stop.WATCHDOG_SILENT), ("fault", None, Stop.FAULT_STATE_SILENT)]
)
def test_losing_a_guard_stops_the_arm(name, value, reason):
    cell = Cell()
    setattr(cell, name, value)
    assert not cell.run(1, LEFT)[-20:].any()
    assert cell.output.stop is reason


def test_a_bridge_that_starts_beside_an_armed_mapper_waits_for_it_to_disarm():
    cell = Cell()
    cell.bridge = Bridge(cell.settings)
    assert not cell.run(1, LEFT).any()


def test_a_paused_bridge_plays_nothing_on_waking():
    cell = Cell()
    cell.run(0.5, LEFT)
    cell.time_s += 1
    assert not cell.run(1, LEFT).any()


@pytest.mark.parametrize(
    ("simulated", "allowed", "moves"), [(True, False, True), (False, False, False), (False, True, True)]
)
def test_a_replay_moves_a_real_arm_only_when_allowed(simulated, allowed, moves):
    cell = Cell(allow_replay=allowed)
    cell.simulated, cell.live, cell.news = simulated, False, True
    assert cell.run(0.5, LEFT).any() == moves


def test_controllers_are_not_switched_until_even_an_unseen_motion_has_had_its_zero():
    cell = Cell()
    assert cell.run(0.1, (0, 1e-4, 0, 0, 0, 0)).any()
    cell.armed = False
    cell.run(0.02)
    cell.bridge.hand_back()
    switched = [cell.run(0.02).any() or cell.output.switch is not None for _ in range(12)]
    assert 8 <= switched.index(True) <= 9


def test_an_arm_that_was_out_of_sight_must_be_seen_still_again_before_a_switch():
    cell, switched = Cell(call_s=0), []
    cell.armed, cell.joints = False, False
    cell.run(0.16)
    cell.bridge.hand_back()
    for cell.joints, seconds in [(False, 0.02), (True, 0.1), (True, 0.2)]:
        cell.run(seconds)
        switched.append(TRAJECTORY in cell.arm.active)
    assert switched == [False, False, True]


def test_the_gripper_goes_little_further_once_commands_stop():
    cell = Cell()
    cell.rate = 2.0
    cell.run(0.3)
    cell.rate, stopped_at = 0.0, cell.arm.gripper
    cell.run(2)
    assert 0 < stopped_at <= cell.arm.gripper <= stopped_at + 0.8 * GRIPPER_LEAD


def test_closing_again_after_a_break_never_loosens_the_grip():
    cell = Cell(scene="go_and_pickup")
    while np.linalg.norm(gap := cell.arm.goals[0][:3, 3] - cell.position) > 0.003:
        cell.run(0.1, (*(2 * gap * (1 if abs(gap[1:]).max() < 0.005 else np.array([0, 1, 1]))), 0, 0, 0))
    for cell.rate, seconds in ((0.5, 3), (0, 0.1), (0.2, 0.02), (0, 1)):
        cell.run(seconds)
        assert cell.arm.task.held(0)
    cell.rate = -0.5
    cell.run(0.3)
    assert not cell.arm.task.held(0)


@pytest.mark.parametrize("name", ["mapper", "watchdog"])
def test_a_short_silence_holds_the_arm_still_and_does_not_disarm(name):
    cell = Cell()
    cell.run(0.5, LEFT)
    setattr(cell, name, False)
    assert cell.run(0.1, LEFT).any(axis=1).tolist() == [True, True, True, False, False]
    setattr(cell, name, True)
    speeds = cell.run(0.5, LEFT)[:, 1]
    assert (cell.output.stop, speeds[0] < 0.01, speeds[-1]) == (None, True, pytest.approx(0.05))


def test_through_servo_an_arm_that_runs_on_raises_the_alarm_and_no_controller_is_switched():
    cell, switches = Cell(output="servo"), []
    servos_controllers = cell.arm.listing | {TRAJECTORY: Controller("active")}
    cell.bridge.controllers.on_listing = lambda _, now_s, note=cell.bridge.controllers.on_listing: note(
        servos_controllers, now_s
    )
    assert cell.run(0.5, LEFT)[-1].any()
    cell.arm.deaf = True
    for _ in range(100):
        cell.run(0.02)
        cell.armed &= not cell.output.stop
        switches.append(cell.output.switch)
    assert (cell.output.stop, any(switches)) == (Stop.RUNAWAY, False)


def test_a_joint_state_that_is_not_believed_does_not_move_the_gripper_either():
    cell = Cell()
    names, old = [*cell.names, cell.settings.gripper_joint], [*cell.arm.angles, 0.8]
    cell.bridge.robot.on_joints(dict(zip(names, old, strict=True)), cell.time_s - 60, True, at(cell.time_s))
    assert cell.bridge.robot.gripper == pytest.approx(0, abs=0.01)


def test_a_twist_that_was_held_up_on_its_way_out_goes_as_a_zero():
    cell = Cell()
    cell.rate = 1.0
    cell.run(0.3, LEFT)
    began = at(cell.time_s)
    prompt, late = (cell.bridge.unless_late(cell.output, began, at(cell.time_s + wait_s)) for wait_s in (0.01, 0.1))
    assert prompt.command.any() and prompt.gripper_goal is not None
    assert (late.command.tolist(), late.gripper_goal) == ([0] * 6, None)
