"""What the guard is told while the arm runs: more obstacles, and what the gripper holds."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arm.cell import WIDE, Cell
from arm_control.clearance.load import load_of
from arm_control.solids import MAX_SOLIDS, solid_at, solids_from
from teleop_common.errors import InputError

DOWN, UP = (0, 0, -0.25, 0, 0, 0), (0, 0, 0.25, 0, 0, 0)


def table(top, **more):
    return {"shape": "box", "at": [0.7, 0, top - 0.05], "size": [0.5, 1.2, 0.1], **more}


def solid(name, description):
    return solids_from({name: description}, "test")[0]


def holding_a_rod(**obstacles):
    """The rod reaches 0.15 m below the tool."""
    cell = Cell(obstacles=json.dumps(obstacles), **WIDE)
    cell.rate = 1.0
    cell.run(0.5)
    cell.rate = 0.0
    cell.run(0.3)
    rod = {"shape": "cylinder", "at": cell.position.tolist(), "radius": 0.02, "height": 0.3}
    cell.bridge.hold(solid("rod", rod), in_tool_frame=False)
    return cell


def test_an_obstacle_that_is_added_in_mid_motion_is_kept_clear_of_as_one_in_the_file_is():
    described, told = Cell(obstacles=json.dumps({"table": table(0.1)}), **WIDE), Cell(**WIDE)
    described.run(4.3, DOWN)
    speed = -told.run(0.3, DOWN)[-1, 2]
    assert told.bridge.add_obstacle(solid("table", table(0.1)))
    assert -told.run(4, DOWN)[0, 2] >= speed > 0.05
    assert told.position == pytest.approx(described.position, abs=0.003) and told.limit.endswith("near table")


def test_nothing_that_is_added_removes_or_shrinks_an_obstacle():
    cell = Cell(obstacles=json.dumps({"table": table(0.25)}), **WIDE)
    assert cell.bridge.add_obstacle(solid("table", table(-0.5, margin=0)))
    assert not cell.bridge.add_obstacle(solid("table", table(-0.5, margin=0)))
    cell.run(3, DOWN)
    assert cell.position[2] > 0.3 and [each.name for each in cell.bridge.surroundings.added] == ["table_2"]


def test_the_guard_takes_only_so_many():
    surroundings = Cell().bridge.surroundings
    for n in range(MAX_SOLIDS):
        surroundings.add(solid("x" * 40, table(-1 - n / 100)))
    with pytest.raises(InputError, match="100 obstacles in all"):
        surroundings.add(solid("last", table(-5)))
    assert len({each.name for each in surroundings.added}) == MAX_SOLIDS


@pytest.mark.parametrize("turn_deg", [(10, -20, 170), (30, 90, 40), (30, -90, 40)])
def test_a_solid_keeps_its_pose_when_it_is_written_as_an_obstacle(turn_deg):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.from_euler("xyz", turn_deg, degrees=True).as_matrix(), (0.1, 0.2, 0.3)
    for shape in ("box", "cylinder"):
        assert solid_at("a", shape, pose, np.ones(3)).pose == pytest.approx(pose, abs=1e-5)
    assert solid_at("a", "plane", pose, np.zeros(3)).pose[:, 2] == pytest.approx(pose[:, 2], abs=1e-5)
    for shape, size in (("cone", 1.0), ("box", 0.0), ("sphere", np.nan), ("box", 500.0)):
        with pytest.raises(InputError):
            solid_at("a", shape, pose, np.full(3, size))


def test_what_is_held_is_set_down_on_an_obstacle_and_no_further_until_the_gripper_opens():
    cell = holding_a_rod(table=table(0.1))
    cell.run(4, DOWN)
    assert abs(cell.position[2] - 0.15 - 0.1) < 0.005 and cell.limit == "guard: held object near table"
    cell.rate = -1.0
    cell.run(2, DOWN)
    assert cell.position[2] - 0.15 < 0.08


def test_what_is_held_keeps_a_wide_margin_and_can_be_put_back_where_it_stood():
    cell = holding_a_rod(lap=table(0.0, margin=0.15))
    cell.run(3, DOWN)
    assert cell.position[2] - 0.15 > 0.13
    start = Cell().position[2]
    cell = holding_a_rod(table=table(start - 0.14))  # Its size was told a centimetre too long.
    cell.run(0.8, UP)
    assert cell.position[2] > start + 0.05
    cell.run(4, DOWN)
    assert cell.position[2] == pytest.approx(start, abs=0.003)


@pytest.mark.parametrize("size", [(0.04, 0.04, 0.04), (0.25, 0.07, 0.2), (0.005, 0.3, 0.03)])
def test_a_loads_capsules_enclose_all_but_its_foot_as_it_stands(size):
    posture = Cell().arm.posture
    box = solid("box", {"shape": "box", "at": [0.6, 0, 0.4], "size": list(size), "turn_deg": [0, 0, 30]})
    points = np.random.default_rng(0).uniform(-1, 1, (500, 3)).clip(-0.5, 0.5) * size
    heights = points @ box.pose[2, :3]
    points = points[heights > heights.min() + 0.02 + 0.15 * size[2]]
    points = np.column_stack([points, np.ones(len(points))]) @ (np.linalg.inv(posture.frames[-1]) @ box.pose)[:3].T
    outside = [
        np.linalg.norm(points[:, None] - np.linspace(*rod.ends[0], 200), axis=2).min(axis=1) - rod.radius
        for rod in load_of(box, posture).capsules
    ]
    assert np.min(outside, axis=0).max() < 1e-4
