"""The guard, in the bridge, against the simulated arm's own contacts."""

import json
from contextlib import nullcontext

import numpy as np
import pytest

from arm.cell import WIDE, Cell, gap
from arm_control.clearance import Clearance
from arm_control.clearance.balls import Body
from arm_control.kinematics import posture_of
from arm_control.limits.guard import Guard
from arm_control.solids import obstacles_from
from helpers import at
from kinova_arm.arms import kinova
from kinova_arm.models import ARMS
from teleop_bench.collisions import NoGuard, trial
from teleop_common.errors import InputError
from teleop_common.stops import Stop
from teleop_simulation.arm.robot import Firmware

DOWN = (0, 0, -0.25, 0, 0, 0)


def cell_with(robot="gen3_7dof", firmware=None, **obstacles):
    return Cell(robot, firmware=firmware, obstacles=json.dumps(obstacles), **WIDE)


def table(height, margin=0.02):
    return {"shape": "box", "at": [0.7, 0, height - 0.05], "size": [0.5, 1.2, 0.1], "margin": margin}


def test_it_slows_smoothly_to_a_stop_at_the_margin_and_names_both():
    cell = cell_with(firmware=Firmware(lag_s=0.1), table=table(0.15))
    speeds = np.linalg.norm(cell.run(5, DOWN), axis=1)
    assert 0 < gap(cell) < 0.012 and speeds.max() > 0.2 and speeds[-1] < 1e-3
    assert np.diff(speeds).min() > -0.04
    assert cell.limit in ("guard: gripper near table", "guard: wrist near table")


def test_each_step_keeps_to_the_newest_joint_state_and_each_state_is_measured_once(monkeypatch):
    cell, gaps, measured = cell_with(table=table(0.15)), Clearance.gaps, []
    cell.run(0.5, DOWN)
    monkeypatch.setattr(Clearance, "gaps", lambda own, at, *more: measured.append(at) or gaps(own, at, *more))
    while not measured:
        cell.run(0.02, DOWN)
    for _ in range(50):
        cell.run(0.02, DOWN)
        assert tuple(measured[-1].angles) == cell.bridge.robot.joints.angles
    assert len(measured) == len({tuple(posture.angles) for posture in measured}) < 25


@pytest.mark.parametrize(("height", "margin"), [(0.37, 0.01), (0.37, 0.1)], ids=["at the margin", "deep inside it"])
def test_it_slides_along_a_surface_comes_no_nearer_and_can_move_away(height, margin):
    cell = cell_with(table=table(height, margin))
    cell.run(2, DOWN)
    before, start = gap(cell), cell.position
    assert np.abs(cell.run(1, DOWN)).max() < 1e-3
    for way in (1, -1, 1):
        for _ in range(15):
            cell.run(0.1, (0, 0.1 * way, -0.04, 0, 0, 0))
            assert gap(cell) > min(before, 0) - 1e-3
        assert way < 0 or cell.position[1] > start[1] + 0.09
    assert cell.run(0.6, (0, 0, 0.1, 0, 0, 0))[-1] == pytest.approx([0, 0, 0.1, 0, 0, 0], abs=1e-3)


def test_a_turn_that_would_dip_the_fingers_is_slowed_and_never_becomes_another_motion():
    cell = cell_with(table=table(0.36, 0))
    sent = cell.run(4, (0, 0, 0, 0, 0.6, 0))
    assert not np.delete(sent, 4, axis=1).any() and sent[-1, 4] < 0.02
    assert (gap(cell) > 0, cell.arm.task.collisions) == (True, 0)
    assert cell.run(1, (0, 0, 0, 0, -0.1, 0))[-1, 4] == pytest.approx(-0.1)


@pytest.mark.parametrize("weights", [(), (8, 1, 0.1, 1, 1, 1, 1), (0.1, 1, 8, 1, 1, 1, 1)])
def test_the_elbow_keeps_off_a_person_whichever_way_the_firmware_swings_it(weights):
    wall = {"shape": "plane", "at": [0, 0.13, 0], "normal": [0, -1, 0], "margin": 0.02}
    head = {"shape": "sphere", "at": [0.12, -0.22, 0.7], "radius": 0.1, "margin": 0.03}
    cell, named = cell_with(firmware=Firmware(weights, 0.05), wall=wall, head=head), set()
    for twist in [(0, -0.25, 0, 0, 0, 0), (0, 0, 0, 0, 0, 0.6), (0, 0.25, 0, 0, 0, -0.6)]:
        for _ in range(25):
            cell.run(0.1, twist)
            named.add(cell.limit)
            assert gap(cell) > -0.002
    assert {"guard: upper arm near head", "guard: forearm near head"} & named


@pytest.mark.parametrize("robot", ARMS)
def test_the_arm_cannot_be_driven_into_itself(robot):
    arm, chance = kinova(robot, "default"), np.random.default_rng(0)
    clearance, limits, gaps = Clearance(arm, []), np.minimum(arm.upper - 0.4, 3), None
    while not (gaps and gaps.sizes.min() > 0.02 and clearance.names(gaps.pairs[gaps.sizes.argmin()])[1] == "base"):
        posture = posture_of(arm, chance.uniform(-limits, limits))
        gaps = clearance.gaps(posture, 0.0, 0.04) if posture.dexterity > 0.07 else None
    part, other = clearance.names(gaps.pairs[nearest := gaps.sizes.argmin()])
    inwards, outcomes = 10 * gaps.closing[nearest] @ posture.inverse, []
    for guard in (Guard, NoGuard):
        cell = Cell(robot, angles=posture.angles, guard=guard, **WIDE)
        cell.run(0.6, inwards)
        named = cell.limit
        cell.run(3, inwards)
        outcomes.append((named == f"guard: {part} near {other}", cell.arm.task.collisions > 0))
    assert outcomes == [(True, False), (False, True)]


@pytest.mark.parametrize(("robot", "gripper"), [(name, g) for name, arm in ARMS.items() for g in arm.grippers])
def test_the_parts_that_are_not_watched_cannot_meet_within_the_joints_limits(robot, gripper):
    body, chance = Body(arm := kinova(robot, gripper)), np.random.default_rng(0)
    limits = np.minimum([joint.limit for joint in ARMS[robot].joints], np.pi)
    radii, parts = body.radii, np.array([capsule.part for capsule in body.capsules])
    for _ in range(150):
        ends = body.ends(posture_of(arm, np.clip(chance.uniform(-1.5, 1.5, len(limits)) * limits, -limits, limits)), 0)
        points = np.linspace(ends[:, 0], ends[:, 1], 10)
        gaps = np.linalg.norm(points[:, None, :, None] - points[None, :, None], axis=4).min(axis=(0, 1))
        gaps -= radii + radii[:, None]
        for one, other in [("upper arm", "base"), *[("gripper", "forearm")] * (ARMS[robot].folds_onto != "forearm")]:
            assert (gaps[np.ix_(parts == one, parts == other)] > 0).all()


def test_the_gripper_does_not_open_into_a_margin_and_a_closed_one_fits_where_an_open_one_does_not():
    cell = cell_with(post={"shape": "sphere", "at": [0.6, 0.13, 0.434], "radius": 0.02, "margin": 0.01})
    cell.rate = 1.0
    cell.run(1.5)
    cell.rate = 0.0
    cell.run(1, (0, 0.05, 0, 0, 0, 0))
    assert cell.position[1] > 0.035
    cell.rate = -1.0
    cell.run(2)
    assert (cell.limit, gap(cell) > 0, cell.arm.gripper > 0.2) == ("guard: gripper near post", True, True)


@pytest.mark.parametrize("shape", ["plane", "box", "cylinder", "sphere"])
def test_each_gap_changes_with_the_joints_as_foreseen(shape):
    sizes = {"plane": {"normal": [-1, 0.2, 1]}, "box": {"size": [0.3, 0.2, 0.1], "turn_deg": [10, 20, 30]}}
    sizes |= {"cylinder": {"radius": 0.1, "height": 0.2, "turn_deg": [40, 0, 10]}, "sphere": {"radius": 0.1}}
    arm, angles = kinova("gen3_7dof", "default"), np.array([0.1, 0.3, 3, -2.3, 0.2, 1, 1.4])
    clearance = Clearance(arm, obstacles_from({"it": {"shape": shape, "at": [0.5, -0.05, 0.4], **sizes[shape]}}))
    now, nudge = clearance.gaps(posture_of(arm, angles), 0.3, 9), np.random.default_rng(0).normal(size=7) * 1e-6
    assert now.sizes.min() < -0.05
    later = clearance.sizes(posture_of(arm, angles + nudge), 0.3)
    assert now.sizes - later == pytest.approx(now.closing @ nudge, abs=2e-9)


@pytest.mark.slow
def test_hostile_commands_touch_nothing_and_would_without_the_guard():
    assert [seed for seed in range(18) if trial(seed).mishap] == []
    assert sum(bool(trial(seed, guarded=False).contact) for seed in range(6)) >= 3


@pytest.mark.parametrize("simulated", [True, False])
def test_a_new_scene_changes_the_obstacles_only_beside_the_simulator(simulated):
    cell = Cell(obstacles="wall: {shape: plane, at: [0, 0.15, 0], normal: [0, -1, 0]}")
    cell.simulated, cell.armed = simulated, False
    cell.run(0.2)
    cell.bridge.on_scene("", at(cell.time_s))
    cell.armed = True
    cell.run(3, (0, 0.1, 0, 0, 0, 0))
    assert ("wall" in cell.limit) != simulated
    cell.simulated = False
    assert (cell.run(0.2).any(), cell.output.stop) == (False, Stop.WRONG_ROBOT if simulated else None)


def test_obstacles_that_the_guard_cannot_take_stop_the_arm_until_it_gets_some_that_it_can():
    cell, ball = Cell(), {"shape": "sphere", "at": [3, 0, 0], "radius": 0.1}
    for count, moves in ((101, False), (100, True)):
        with pytest.raises(InputError, match="101 entries") if not moves else nullcontext():
            cell.bridge.on_scene(json.dumps({f"ball{n}": ball for n in range(count)}), at(cell.time_s))
        cell.armed, before = False, cell.position
        cell.run(0.5)
        cell.armed = True
        cell.run(1, (0, 0.1, 0, 0, 0, 0))
        assert (cell.position[1] - before[1] > 1e-4, cell.output.stop) == (
            moves,
            None if moves else Stop.OBSTACLES_REFUSED,
        )
