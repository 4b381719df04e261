"""What the arm itself does at each limit, with the driver's delay and a tenth of a second of lag in it."""

import json
import math

import numpy as np
import pytest

from arm.cell import WIDE, Cell, gap
from arm_control.limits import Binding, approach_s
from teleop_simulation.arm.robot import Firmware

LAG = Firmware(lag_s=0.1)
FASTEST = {"max_linear_speed": 0.5, "max_linear_acceleration": 5.0}
OUTPUTS = pytest.mark.parametrize("output", ["kortex", "joints"])


def follow(cell, seconds, twist, measure):
    """What is measured of the arm after each step."""
    return np.array([(cell.run(0.02, twist), measure())[1] for _ in range(round(seconds / 0.02))])


@pytest.mark.parametrize("least_s", [0.0, 0.6])
@pytest.mark.parametrize("latency_s", [0.1, 0.4, 1.3])
def test_a_gap_that_is_known_late_is_never_overrun_nor_closed_too_fast(latency_s, least_s):
    step_s, late, gaps = latency_s / 200, 200, [1.0] * 201
    for _ in range(4000):
        gaps.append(gaps[-1] - step_s * gaps[-1 - late] / approach_s(latency_s, least_s))
    times_s = np.array(gaps[201:]) / -np.diff(gaps[200:]) * step_s
    assert min(gaps) > 0 and times_s.min() == pytest.approx(max(latency_s, least_s), rel=0.15)
    assert times_s.min() > 0.99 * least_s


@OUTPUTS
@pytest.mark.parametrize("twist", [(0, 0, -0.5, 0, 0, 0), (0, 0.2, -0.05, 0.6, 0, 0)], ids=["dive", "slide and turn"])
def test_the_tool_does_not_pass_the_workspaces_floor(output, twist):
    floor = 0.25 if twist[2] < -0.1 else 0.42
    cell = Cell(firmware=LAG, output=output, z_min=floor, **FASTEST)
    heights = follow(cell, 2.5, twist, lambda: cell.position[2])
    assert floor <= heights.min() < floor + 0.012
    assert cell.output.stop is None


@OUTPUTS
def test_at_the_top_speed_no_part_is_ever_less_than_0_6_s_from_a_margin(output):
    wall = {"shape": "box", "at": [0.9, -0.65, 0.4], "size": [0.8, 0.1, 1.2]}
    reaching_left = [-0.6, 0.8, 3.14, -1.3, 0, 0.5, 1.57]
    cell = Cell(
        firmware=LAG, angles=reaching_left, output=output, obstacles=json.dumps({"wall": wall}), **WIDE, **FASTEST
    )
    gaps = follow(cell, 5, (0, -0.5, 0, 0, 0, 0), lambda: gap(cell))
    speeds = -np.diff(gaps) / 0.02
    assert speeds.max() > 0.35 and gaps[-1] < 0.03
    assert (speeds * 0.6 <= gaps[1:]).all()
    assert (cell.output.limit.kind, cell.output.limit.near) == ("guard", "wall")


@OUTPUTS
@pytest.mark.parametrize("head", [(0.12, -0.2, 0.7), (0.25, -0.2, 0.5), (0.05, -0.23, 0.55)])
def test_sliding_past_an_obstacle_by_the_elbow_never_takes_the_tool_30_degrees_off(output, head):
    obstacles = json.dumps({"head": {"shape": "sphere", "at": head, "radius": 0.08}})
    cell, twist = Cell(firmware=LAG, output=output, obstacles=obstacles, **WIDE), np.array([-0.03, -0.2, 0, 0, 0, 0])
    seen = follow(cell, 4, twist, lambda: (*cell.position, cell.limit.endswith("near head")))
    steps = np.diff(seen[::10, :3], axis=0)
    steps = steps[np.linalg.norm(steps, axis=1) > 0.001]
    cosines = steps @ twist[:3] / np.linalg.norm(steps, axis=1) / np.linalg.norm(twist)
    assert seen[:, 3].any() and cosines.min() > math.cos(math.radians(30))


@pytest.mark.parametrize(("degrees", "slides"), [(20, True), (45, False)])
def test_the_tool_slides_along_a_surface_only_if_that_is_within_30_degrees_of_the_command(degrees, slides):
    cell, angle = Cell(firmware=LAG, z_min=0.43), math.radians(degrees)
    cell.run(2, twist := 0.1 * np.array([0, math.cos(angle), -math.sin(angle), 0, 0, 0]))
    before = cell.position
    cell.run(1, twist)
    assert math.dist(cell.position, before) == (
        pytest.approx(0.09, abs=0.01) if slides else pytest.approx(0, abs=0.001)
    )
    assert cell.output.limit == Binding("workspace", "tool", "z_min")


@OUTPUTS
def test_the_lites_joints_keep_to_their_speed_limit(output):
    cell, chance, fastest = Cell("gen3_lite", firmware=LAG, output=output, **WIDE), np.random.default_rng(2), 0.0
    for _ in range(6):
        angles = follow(cell, 1.5, chance.normal(0, 2, 6), lambda: cell.arm.angles)
        fastest = max(fastest, np.abs(np.diff(angles, axis=0)).max() / 0.02)
    assert 0.45 < fastest <= 0.5
    assert cell.output.stop is None


def test_a_slide_gets_up_to_the_commanded_speed():
    cell = Cell(firmware=LAG, z_min=0.44)
    assert cell.run(1.5, (0, 0.2, -0.08, 0, 0, 0))[-1, 1] == pytest.approx(0.2, rel=0.05)


def test_a_joint_that_is_too_fast_slows_the_tool_and_does_not_bend_its_way():
    cell, twist = Cell("gen3_lite", firmware=LAG, **WIDE), np.array([-0.1, -0.1, -0.2, 0, 0, 0])
    sent = cell.run(1, twist)
    assert cell.output.limit.kind == "joint_speed"
    assert np.abs(np.cross(sent[:, :3], twist[:3])).max() < 1e-5


@OUTPUTS
@pytest.mark.parametrize("margin", [0.02, 0.2], ids=["at the margin", "deep inside it"])
def test_a_roll_that_comes_no_nearer_to_a_wall_is_not_held_back(output, margin):
    wall = {"shape": "plane", "at": [0.68, 0, 0], "normal": [-1, 0, 0], "margin": margin}
    cell = Cell(firmware=LAG, output=output, obstacles=json.dumps({"wall": wall}), **WIDE)
    cell.run(4, (0.2, 0, 0, 0, 0, 0))
    before, axis, start = gap(cell), cell.arm.posture.tool[:3, 2], cell.arm.posture.tool[:3, 0]
    assert before < 0.012 and cell.limit == "guard: gripper near wall"
    gaps = follow(cell, 2.5, (0, 0, 0, *(0.4 * axis)), lambda: gap(cell))
    assert math.acos(start @ cell.arm.posture.tool[:3, 0]) > 0.75
    assert gaps.min() > min(before - 0.001, 0)


@OUTPUTS
@pytest.mark.parametrize("limits", [{}, FASTEST | {"max_angular_speed": 1.74, "max_angular_acceleration": 10.0}])
def test_a_move_and_a_turn_that_meet_one_limit_share_it_and_do_not_shake_the_arm(output, limits):
    cell = Cell("gen3_6dof", output=output, **WIDE, **limits)
    changes = np.diff(np.linalg.norm(cell.run(3, (-1, 0, 1, 1, -1, 2))[:, :3], axis=1))
    # The default acceleration adds 8 mm/s in a step. A shaking arm loses as much in one step, and gains it in the next.
    zigzags = (changes[:-1] < -0.0075) & (changes[1:] > 0.0075)
    assert cell.limit not in ("", "speed") and not zigzags.any()
