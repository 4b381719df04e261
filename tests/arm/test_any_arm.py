"""Arms that come from a URDF and an arm file: made-up ones of four to ten joints, and three real ones."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from arm.arms import URDFS, toy_file, urdf_of
from arm.cell import WIDE, Cell
from arm_control.limits import Binding
from arm_control.settings import BridgeSettings
from bringup.graph import plan
from bringup.graph.parameters import resolve
from helpers import slow
from teleop_bench.collisions import Subject, trial
from teleop_common.errors import InputError
from teleop_common.poses import pose_error
from teleop_simulation.arm.robot import Firmware


@pytest.mark.parametrize("joints", [4, 6, *map(slow, (5, 7, 10))])
def test_any_arm_follows_the_position_and_as_much_of_a_turn_as_it_can(tmp_path, joints):
    cell = Cell(toy_file(tmp_path, joints), firmware=Firmware(lag_s=0.05), **WIDE)
    for twist in np.diag([0.04] * 3 + [0.15] * 3):
        before = cell.arm.posture.tool
        sent = np.vstack([cell.run(0.6, twist), cell.run(0.3)]).sum(axis=0) * 0.02
        moved = pose_error(before, cell.arm.posture.tool)
        assert moved == pytest.approx(sent, abs=0.002)
        assert moved[:3] == pytest.approx(0.56 * twist[:3], abs=0.002)
        if joints >= 6 or twist[4]:  # Every one of them can pitch.
            assert moved[3:] @ twist[3:] == pytest.approx(0.52 * twist[3:] @ twist[3:], rel=0.1)
    assert cell.output.stop is None


def test_a_joint_of_more_than_one_turn_goes_past_half_a_turn_and_uneven_limits_hold(tmp_path):
    robot = toy_file(tmp_path)
    start = BridgeSettings.from_mapping({"robot": robot}).arm.home.copy()
    start[3], start[5] = start[3] + math.tau * (-1 if start[3] > 0 else 1), 2.5
    cell = Cell(robot, angles=start, **WIDE)
    cell.run(4, (0, 0, 0, *(0.5 * cell.arm.posture.tool[:3, 2])))
    assert cell.arm.angles == pytest.approx([*start[:5], 2.9], abs=0.01)
    assert (cell.output.stop, cell.output.limit) == (None, Binding("joint_limit", "hand é"))


def test_an_arm_of_five_joints_lets_the_tool_tilt_so_as_to_go_on_at_a_joints_limit():
    cell = Cell("so101", urdf=urdf_of("so101"))
    before = cell.position
    cell.run(2, (0, 0, 0.08, 0, 0, 0))
    assert (cell.position - before)[:2] == pytest.approx([0, 0], abs=0.002) and cell.position[2] - before[2] > 0.1
    assert cell.arm.angles[3] > cell.settings.arm.upper[3] - 0.15
    assert (cell.arm.angles < cell.settings.arm.upper - 0.099).all()


@pytest.mark.parametrize("robot", [4, slow(5), "so101"])
def test_an_arm_of_few_joints_tips_its_tool_smoothly_to_reach_further_and_can_come_back(tmp_path, robot):
    arm = {"robot": robot, "urdf": urdf_of(robot)} if robot in URDFS else {"robot": toy_file(tmp_path, robot)}
    cell, rates = Cell(firmware=Firmware(lag_s=0.05), **arm, **WIDE), []
    start = cell.arm.posture.tool
    cell.run(0.2, (0.08, 0, 0, 0, 0, 0))
    assert pose_error(start, cell.arm.posture.tool)[3:] == pytest.approx([0, 0, 0], abs=0.01)
    for _ in range(400):
        cell.run(0.02, (0.08, 0, 0, 0, 0, 0))
        rates.append(np.zeros_like(cell.arm.angles) if cell.output.rates is None else cell.output.rates)
    moved = pose_error(start, cell.arm.posture.tool)
    assert moved[0] > 0.2 and moved[1:3] == pytest.approx([0, 0], abs=0.005) and moved[4] < -1.0
    assert (cell.output.stop, cell.limit) == (None, "singularity") and np.abs(rates[-20:]).max() < 0.02
    assert (np.array(rates[1:]) * rates[:-1]).min() > -(0.05**2)  # No joint turns back at speed.
    cell.run(3, (-0.08, 0, 0, 0, 0, 0))
    assert pose_error(start, cell.arm.posture.tool)[0] < moved[0] - 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("robot", "seed"), [("panda", 9), ("panda", 14), ("panda", 869), ("so101", 87), ("so101", 148)]
)
def test_an_elbow_or_a_wrist_that_is_at_its_best_place_against_a_limit_does_not_shake_the_arm(robot, seed):
    outcome = trial(seed, subject=Subject(robot, urdf_of(robot)))
    assert (outcome.jolts, outcome.mishap) == (0, "")


def test_the_guard_swings_the_elbow_aside_where_firmware_would_have_to_stop():
    obstacles, travels = json.dumps({"head": {"shape": "sphere", "at": [0.12, -0.2, 0.7], "radius": 0.08}}), []
    for output in ("kortex", "joints"):
        cell = Cell(output=output, obstacles=obstacles, **WIDE)
        cell.run(3, (0, -0.15, 0, 0, 0, 0))
        travels.append(-cell.position[1])
    assert travels[1] > max(0.35, 1.3 * travels[0])


def test_the_gripper_works_whichever_way_its_joint_runs(tmp_path):
    cell = Cell(toy_file(tmp_path))
    for cell.rate, position in ((1.0, 0.0), (-1.0, 0.03)):
        cell.run(1.5)
        assert cell.arm.gripper == pytest.approx(position, abs=0.001)


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("robot", URDFS)
def test_hostile_commands_touch_no_real_mesh_and_would_without_the_guard(robot):
    subject = Subject(robot, urdf_of(robot))
    assert [trial(seed, subject=subject).mishap for seed in range(3)] == [""] * 3
    assert any(trial(seed, False, subject=subject).contact for seed in range(3))


def test_an_arm_file_sets_every_nodes_defaults_and_the_user_overrules_them(tmp_path):
    parameters = resolve("sim", {"robot": toy_file(tmp_path), "z_max": "0.5"})[1]
    assert {parameters[node]["base_frame"] for node in ("mapper", "kinova_bridge", "console", "arm_simulator")} == {
        "foot"
    }
    assert {parameters[node]["output"] for node in ("watchdog", "kinova_bridge")} == {"joints"}
    assert (parameters["console"]["z_max"], parameters["console"]["y_max"]) == (
        0.5,
        parameters["kinova_bridge"]["y_max"],
    )
    assert parameters["console"]["y_max"] != BridgeSettings().y_max


@pytest.mark.parametrize(
    ("kind", "words", "cause"),
    [
        ("sim", {"robot": "pnada"}, "did you mean 'panda'"),
        ("sim", {"robot": "panda"}, "give its URDF"),
        ("sim", {"robot": "{}/toy.urdf"}, "myoteleop describe"),
        ("sim", {"robot": "{}/gone.yaml"}, "gone.yaml"),
        ("sim", {"robot": "ur5", "urdf": "{}/toy.urdf"}, "does not fit the URDF"),
        ("sim", {"urdf": "{}/toy.urdf"}, "takes no urdf"),
        ("teleop", {"robot": "{}/toy.yaml", "output": "kortex"}, "choose joints"),
        ("teleop", {"robot": "{}/toy.yaml", "gripper": "none"}, "names its own gripper"),
        ("teleop", {"robot": "{}/toy.yaml", "robot_ip": "unused"}, "start the driver of"),
    ],
)
def test_an_arm_that_cannot_be_driven_so_is_refused_before_anything_starts(tmp_path, kind, words, cause):
    folder = Path(toy_file(tmp_path)).parent
    with pytest.raises(InputError, match=cause):
        plan(kind, {"source": "dongle"} | {name: word.format(folder) for name, word in words.items()})
