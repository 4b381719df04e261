"""Describing the surroundings."""

import subprocess
import sys

import pytest
import yaml

from arm_control.settings import BridgeSettings
from bringup.graph import plan
from teleop_common.errors import InputError

CELL = """
kinova_bridge:
  ros__parameters:
    obstacles:
      table: {shape: plane, at: [0, 0, 0]}
      Top shelf:
        shape: Box
        at: [0.6, 0.5, 0.7]
        size: [0.3, 0.2, 0.02]
        turn_deg: [0, 0, 90]
        margin: 0,05
      büro "chair": {shape: cylinder, at: [0, -0.8, 0.3], radius: 0.3, height: 1.4, margin: 0.15}
"""


def planned(tmp_path, text, kind="teleop", **words):
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    graph = plan(kind, {"config": str(tmp_path / "c.yaml"), **words})
    return {
        node.name: yaml.safe_load(node.parameter_file.read_text())["/**"]["ros__parameters"] for node in graph.nodes
    }


def solids(parameters):
    return {solid.name: solid for solid in BridgeSettings(obstacles=parameters["obstacles"]).surroundings}


def test_the_bridge_and_the_views_get_the_same_obstacles(tmp_path):
    nodes = planned(tmp_path, CELL)
    found = solids(nodes["kinova_bridge"])
    assert nodes["console"]["obstacles"] == nodes["kinova_bridge"]["obstacles"]
    assert {name: solid.margin for name, solid in found.items()} == {
        "table": 0.02,
        "top_shelf": 0.05,
        'büro "chair"': 0.15,
    }
    assert found["top_shelf"].pose[:3, 0] == pytest.approx([0, 1, 0])


def test_a_scenes_fixtures_are_guarded_beside_the_users_own_and_its_objects_are_not(tmp_path):
    nodes = planned(tmp_path, CELL, "sim", source="external", scene="Pick and place")
    own = set(solids(nodes["arm_simulator"]))
    assert set(solids(nodes["kinova_bridge"])) - own == {"floor", "stand", "scene_table", "box"}


def test_ros_hands_nested_names_over_with_dots():
    given = {"obstacles.ball.shape": "sphere", "obstacles.ball.at": [1.0, 0.0, 0.5], "obstacles.ball.radius": 0.1}
    [ball] = BridgeSettings.from_mapping(given).surroundings
    assert (ball.name, ball.size.tolist(), ball.pose[:3, 3].tolist()) == ("ball", [0.2] * 3, [1, 0, 0.5])


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("[table]", "obstacles must be a mapping"),
        ("{t: plane}", "t must be a mapping"),
        ("{t: {at: [0, 0, 0]}}", "t needs a shape"),
        ("{t: {shape: cube}}", "no shape 'cube'"),
        ("{t: {shape: box, at: [0, 0, 0]}}", "t, a box, needs size"),
        ("{t: {shape: sphere, at: [0, 0, 0], radius: 1, size: 1}}", "no key 'size'"),
        ("{t: {shape: plane, at: [0, 0, 0], margn: 1}}", "did you mean 'margin'"),
        ("{t: {shape: plane, at: [0, 0]}}", "t's at must be three numbers"),
        ("{t: {shape: plane, at: [0,5, 0, 0]}}", "with decimal points"),
        ("{t: {shape: plane, at: [0, 0, nan]}}", "t's at must be from"),
        ("{t: {shape: plane, at: [0, 0, high]}}", "t's at must be a number"),
        ("{t: {shape: plane, at: [0, 0, 0], normal: [0, 0, 0]}}", "cannot be zero"),
        ("{t: {shape: plane, at: [0, 0, 0], margin: -0.1}}", "t's margin must be from 0 to 1 m"),
        ("{t: {shape: box, at: [0, 0, 0], size: [600, 400, 20]}}", "t's size must be from 0.001 to 10 m"),
        ("{t: {shape: sphere, at: [0, 0, 0], radius: [1]}}", "takes one number"),
        ("{t: {shape: plane, at: [0, 0, 0]}, T: {}}", "t is set twice"),
    ],
)
def test_a_bad_description_is_refused_with_its_cause_before_anything_starts(tmp_path, entry, cause):
    with pytest.raises(InputError, match=r"c\.yaml") as refusal:
        planned(tmp_path, f"/**: {{ros__parameters: {{obstacles: {entry}}}}}")
    assert cause in str(refusal.value)


def test_a_real_arm_needs_no_mujoco_and_the_simulator_says_how_to_get_it():
    script = "import sys; sys.modules['mujoco'] = None; import kinova_arm.bridge_node; from bringup import cli, graph; "
    script += "graph.plan('teleop', {}); sys.exit(cli.main(['teleop', '--sim']))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, "pip install mujoco" in done.stderr) == (2, True), done.stderr
