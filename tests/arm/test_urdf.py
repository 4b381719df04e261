import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arm.toy_arms import joint, link, robot, toy
from arm_control.model.assembly import arm_joints
from arm_control.model.urdf import parse_urdf, read_urdf
from teleop_common.errors import InputError

ABC = link("a") + link("b") + link("c")
AB = joint("j", "a", "b")


def test_a_joint_turns_about_any_axis_after_its_origin():
    urdf = parse_urdf(robot(link("a"), link("b"), joint("j", "a", "b", "1 2 3", "1 -2 2", rpy="0.3 -0.5 1.1")), "")
    turn = Rotation.from_euler("xyz", [0.3, -0.5, 1.1]) * Rotation.from_rotvec(0.7 * np.array([1, -2, 2]) / 3)
    pose = urdf.poses({"j": 0.7}, "a")["b"]
    assert pose[:3] == pytest.approx(np.column_stack([turn.as_matrix(), [1, 2, 3]]))
    assert urdf.poses({"j": 0.7}, "b")["a"] == pytest.approx(np.linalg.inv(pose))


def test_a_mimic_slides_along_its_own_axis_whatever_the_order_of_the_file():
    mimic = '<mimic joint="j" multiplier="-2" offset="0.1"/>'
    follower = joint("k", "b", "c", axis="1 0 0", kind="prismatic", more=mimic, rpy=f"0 0 {np.pi / 2}")
    urdf = parse_urdf(robot(follower, ABC, joint("j", "a", "b", kind="prismatic")), "")
    assert urdf.poses({"j": 0.3}, "a")["c"][:3, 3] == pytest.approx([0, -0.5, 0.3])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_urdf_is_read_however_it_was_saved(tmp_path, encoding):
    text = "\n " + toy(more="<gazebo><sensor:camera/></gazebo>")
    (tmp_path / "toy.urdf").write_text(text, encoding, newline="\r\n")
    assert read_urdf(tmp_path / "toy.urdf").joints["fore é"].upper == 0.4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not XML"),
        (toy()[:-30], "not XML"),
        ("<sdf/>", "holds a <sdf>"),
        (robot("<xacro:include/>"), "xacro file"),
        (robot(link("a"), link("b"), joint("j", "a", "b", "${x} 0 0")), "xacro file"),
        (robot(), "one tree"),
        (robot(ABC, AB), "roots are: a, c"),
        (robot(ABC, link("a")), "two links are named a"),
        (robot(ABC, AB, joint("k", "c", "b")), "two parents"),
        (robot(ABC, joint("j", "b", "c"), joint("k", "c", "b")), "closed loop"),
        (robot(ABC, joint("j", "a", "d")), "no link 'd'"),
        (robot(ABC, joint("j", "a", "b", kind="revolut")), "did you mean 'revolute'"),
        (robot(ABC, joint("j", "a", "b", limits=None)), "needs a <limit>"),
        (robot(ABC, joint("j", "a", "b", axis="0 0 0")), "axis is zero"),
        (robot(ABC, joint("j", "a", "b", "0 0,1 0")), "3 numbers for xyz"),
        (robot(ABC, joint("j", "a", "b", "0 nan 0")), "3 numbers for xyz"),
        (robot(ABC, AB, joint("k", "b", "c", more='<mimic joint="x"/>')), "does not exist"),
        (robot(ABC, AB, joint("k", "b", "c", more='<mimic joint="k"/>')), "mimics itself"),
    ],
    ids=lambda value: value if "<" not in value[:1] else "",
)
def test_a_broken_urdf_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        parse_urdf(text, "here")


@pytest.mark.parametrize(
    ("text", "base", "tool", "cause"),
    [
        (toy(), "foot", "tol", "did you mean 'tool'"),
        (toy(), "foot", "left", "grip is prismatic"),
        (toy(), "foot", "fore", "3 joints lie between"),
        (toy(), "left", "tool", "not on a chain"),
        (toy(), "tool", "foot", "not on a chain"),
        (toy().replace('upper="0.4"', 'upper="-2.6"'), "foot", "tool", "no room to turn"),
        (toy().replace('<axis xyz="0 -2 0"/>', '<mimic joint="upper é"/>'), "foot", "tool", "coupled joints"),
    ],
    ids=range(7),
)
def test_a_chain_that_cannot_be_driven_is_refused_with_its_cause(text, base, tool, cause):
    with pytest.raises(InputError, match=cause):
        arm_joints(parse_urdf(text, ""), base, tool)
