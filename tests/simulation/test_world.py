"""Contact physics and scenes, behind the driver and with no bridge to protect anything."""

import numpy as np
import pytest

from kinova_arm.driver import to_driver
from kinova_arm.models import ARMS
from teleop_common.errors import InputError
from teleop_simulation.arm.driver import TRAJECTORY, TWIST, simulated_arm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import SHIPPED, read_scene


def started(**settings):
    arm = simulated_arm(SimulatorSettings(**settings))
    arm.switch([TWIST], [TRAJECTORY], True)
    return move(arm, 0.3)


def move(arm, seconds, velocity=(0, 0, 0), gripper=None):
    arm.gripper_goal = arm.gripper_goal if gripper is None else gripper
    arm.command(to_driver(np.array([*velocity, 0, 0, 0.0]), arm.posture.tool))
    for _ in range(round(seconds * 100)):
        arm.step(0.01)
    arm.command(np.zeros(6))
    return arm


def beside(offset=(0, 0, 0), **settings):
    """With the object that far from the tool."""
    place = started(**settings).posture.tool[:3, 3] + offset
    return started(**dict(zip(("object_x", "object_y", "object_z"), place.tolist(), strict=True)), **settings)


@pytest.mark.parametrize("gripper", ["robotiq_2f_85", "robotiq_2f_140"])
def test_the_fingers_hold_by_friction_and_what_they_let_go_falls(gripper):
    arm = move(beside((0.005, 0.008, 0), gripper=gripper), 1.5, gripper=0.8)
    assert (arm.task.held(0), arm.task.success) == (True, False)
    assert arm.gripper == pytest.approx(0.8 * (1 - 0.04 / {"robotiq_2f_85": 0.085}.get(gripper, 0.14)), abs=0.02)
    move(move(arm, 1, (0, 0.1, 0.2)), 5)
    assert (arm.task.lift(0), arm.task.success, arm.task.drops) == (pytest.approx(0.2, abs=0.015), True, 0)
    move(arm, 2, gripper=0.0)
    assert (arm.task.held(0), arm.task.lift(0) < -0.7, arm.task.drops, arm.task.collisions) == (False, True, 1, 0)


def test_fingers_that_miss_lift_nothing():
    arm = move(move(beside((0.08, 0, 0)), 1.5, gripper=0.8), 1, (0, 0, 0.1))
    assert (arm.task.held(0), arm.task.lift(0)) == (False, pytest.approx(0, abs=1e-3))


def test_a_finger_pushes_the_can_over():
    arm = move(move(move(started(), 1, (0.1, 0, -0.09)), 1.6, (0, -0.1, 0)), 2)
    assert arm.task.lift(0) == pytest.approx(-0.05, abs=0.002) and not arm.task.held(0)


def test_the_table_stops_the_arm_and_each_blow_counts_once():
    arm = move(started(), 1, (0.1, -0.35, 0))
    for blows in (1, 2):
        move(arm, 3, (0, 0, -0.1))
        assert (arm.task.collisions, arm.posture.tool[2, 3] > 0.24) == (blows, True)
        move(arm, 1, (0, 0, 0.05))


@pytest.mark.parametrize("robot", ARMS)
@pytest.mark.parametrize("scene", SHIPPED)
def test_every_scene_starts_at_rest_and_clear_of_every_arm(scene, robot):
    arm = move(started(scene=scene, robot=robot), 0.7)
    places = [solid.pose[:3, 3] for solid in arm.scene.objects]
    assert arm.physics.poses[:, :3] == pytest.approx(np.array(places), abs=1e-3)
    assert (arm.task.success, arm.task.drops, arm.task.collisions) == (False, 0, 0)


OWN = """
task: <b>Let it fall & wait</b>
fixtures: {"<floor/>": {shape: plane, at: [0, 0, -0.1]}}
objects:
  '"ball"': {shape: box, at: [1, 0, 0.2], size: [0.05, 0.05, 0.05]}
  other: {shape: sphere, at: [1, 1, -0.08], radius: 0.02}
goal: {shape: box, at: [1, 0, 0], size: [0.3, 0.3, 0.3]}
"""


@pytest.mark.parametrize(("more", "success"), [("needed: 1", True), ("", False)])
def test_a_labs_own_scene_succeeds_once_enough_objects_rest_in_its_goal(tmp_path, more, success):
    (tmp_path / "own.yaml").write_text(OWN + more)
    arm = started(scene=str(tmp_path / "own.yaml"))
    assert (arm.scene.name, arm.task.success) == ("own", False)
    assert (move(arm, 1.5).task.success, arm.task.drops) == (success, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs from 1 to 20 objects"),
        ("version: 2\nportals: 1", "version is 2"),
        (OWN + "needed: 3", "needed must be from 1 to 2"),
        (OWN + "needed: 1.5", "whole number"),
        (OWN + "fixture: {}", "did you mean 'fixtures'"),
        (OWN.replace("goal: {shape: box", "goal: {shape: ball"), "no shape 'ball'"),
        ("objects: {a: {shape: plane, at: [0, 0, 0]}}", "only a fixture can be"),
        ("objects: [", "line 1"),
    ],
)
def test_a_bad_scene_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_scene(str(tmp_path / "s.yaml"))


def test_a_misspelt_scene_and_a_misplaced_object_are_refused():
    with pytest.raises(InputError, match="did you mean 'shelf'"):
        read_scene("shelve")
    with pytest.raises(InputError, match="shelf places its own objects"):
        SimulatorSettings(scene="shelf", object_x=0.5).read_scene()
