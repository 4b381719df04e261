from dataclasses import replace

import numpy as np
import pytest

from arm.toy_arms import TOY_FILE, toy
from arm_control.kinematics import posture_of
from arm_control.model.arm_file import CapsuleEntry, parse_arm_file, read_arm_file
from arm_control.model.assembly import assemble
from arm_control.model.urdf import parse_urdf
from teleop_common.errors import InputError

URDF = parse_urdf(toy(), "toy")


@pytest.mark.parametrize("file", [TOY_FILE, replace(TOY_FILE, urdf="", gripper=None, never_touch=(), base="no")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_reads_back_as_it_was_written(tmp_path, file, encoding):
    (tmp_path / "arm.yaml").write_text(file.text(), encoding, newline="\r\n")
    assert read_arm_file(tmp_path / "arm.yaml") == file


@pytest.mark.parametrize("nothing", ["none", "null", "~", ""])
def test_a_gripper_can_be_struck_out_by_hand(nothing):
    assert parse_arm_file(replace(TOY_FILE, gripper=None).text() + f"gripper: {nothing}\n", "").gripper is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version: 1\n", "", "no version"),
        ("version: 1", "version: 2", "reads version 1"),
        ("controller:", "controler:", "did you mean 'controller'"),
        ("base: foot\n", "", "needs base"),
        ("base: foot", "base: foot\nbase: hand", "set twice"),
        ("home: [0.0, ", "home: [", "home must be a list of 6"),
        ("max_joint_speed: 0.5", "max_joint_speed: 45", "max_joint_speed"),
        ("max_joint_speed: 0.5", "max_joint_speed: nan", "max_joint_speed"),
        ("[0.1, -0.4, 0.02]", "[0.7, -0.4, 0.02]", "lowest corner"),
        ("radius: 0.021", "radius: 21", "capsule 1's radius"),
        ("open: 0.03", "open: 0.0", "must differ"),
        ("opening: [0, 1, 0]", "opening: [0, 0, 2]", "across each other"),
        ("[-0.03, 0.03]", "[0.03, -0.03]", "lesser first"),
        ("[foot, upper]", "[foot]", "list of 2"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(InputError, match=f"^arm.yaml.*{cause}"):
        parse_arm_file(TOY_FILE.text().replace(old, new), "arm.yaml")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"joints": TOY_FILE.joints[::-1]}, "not those listed"),
        ({"tool_at_zero": (0, 0, 0.95)}, "40 mm from tool_at_zero"),
        ({"home": (0, 0, 1, 0, 0, 0)}, "home has fore é at 1"),
        ({"base": "fot"}, "no link 'fot'"),
        ({"never_touch": (("foot", "uper"),)}, "no link 'uper'"),
        ({"capsules": (CapsuleEntry("claw", (0, 0, 0), (0, 0, 0), 0.1),)}, "no link 'claw'"),
        ({"gripper": replace(TOY_FILE.gripper, joint="other")}, "no gripper joint 'other'"),
    ],
)
def test_a_file_that_does_not_fit_the_urdf_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        assemble("toy", URDF, replace(TOY_FILE, **change))


def test_the_assembled_arm_moves_its_tool_and_fingers_as_the_urdf_does():
    arm = assemble("toy", URDF, TOY_FILE)
    for *angles, closure in np.random.default_rng(0).uniform(0, 1, (10, 7)):
        poses = URDF.poses({**dict(zip(TOY_FILE.joints, angles, strict=True)), "grip": 0.03 * (1 - closure)}, "foot")
        posture, finger = posture_of(arm, np.array(angles)), arm.capsules[1]
        assert posture.tool == pytest.approx(poses["tool"])
        assert posture.frames[finger.link] @ [*finger.ends_at(closure)[1], 1] == pytest.approx(
            poses["left"] @ [0, 0.005, 0.06, 1]
        )
