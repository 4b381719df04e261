"""The arms that tests drive: the three real descriptions, and made-up ones that need no files."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from arm.toy_arms import toy
from arm_control.describe.description import Choices, describe
from arm_control.describe.packages import MeshFinder
from arm_control.model.urdf import parse_urdf
from helpers import SHARED

ROBOTS = SHARED / "data/arms/example-robot-data/robots"
URDFS = {
    "panda": ROBOTS / "panda_description/urdf/panda.urdf",
    "so101": ROBOTS / "so_arm_description/urdf/so101.urdf",
    "ur5": ROBOTS / "ur_description/urdf/ur5_robot.urdf",
}


def urdf_of(robot):
    """As a parameter: empty for a Kinova."""
    if robot in URDFS and not URDFS[robot].exists():
        pytest.skip("the real descriptions of other arms are not here")
    return str(URDFS.get(robot, ""))


def toy_file(folder, joints=6):
    """The arm file of a made-up arm, beside its URDF."""
    text, file = _described(joints)
    (folder / "toy.urdf").write_text(text)
    (folder / "toy.yaml").write_text(replace(file, urdf="toy.urdf").text())
    return str(folder / "toy.yaml")


@cache
def _described(joints):
    text = toy(joints)
    return text, describe(parse_urdf(text, "toy"), MeshFinder(Path()), Choices("tool", capsules=1)).file
