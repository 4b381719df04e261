import subprocess
import sys
from argparse import ArgumentParser
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from arm.toy_arms import BRICK, HINGED, ONE_JAW, SLIDING, THREE_FINGERS, box, joint, link, toy
from arm_control import model
from arm_control.describe import command
from arm_control.describe.contact import Shape
from arm_control.describe.description import Choices, describe
from arm_control.describe.enclosing import Capsules, enclosing
from arm_control.describe.fitting import Fitter
from arm_control.describe.gripper import Hand, gripper_joints
from arm_control.describe.meshes import link_shapes, moved, surface_points
from arm_control.describe.packages import MeshFinder
from arm_control.kinematics import posture_of
from arm_control.model.arm_file import parse_arm_file, read_arm_file
from arm_control.model.assembly import arm_joints, assemble
from arm_control.model.urdf import parse_urdf, read_urdf
from teleop_common.errors import InputError

HERE = MeshFinder(Path())
# A camera that swings freely on the forearm, and has only a picture of itself.
CAMERA = link("camera", '<sphere radius="0.015"/>', "0.04 0 0", "visual") + joint(
    "pan", "fore", "camera", "0.05 0 0.04", "1 0 1", None, "continuous"
)
TOYS = {
    "sliding": (6, SLIDING, ""),
    "hinged": (4, HINGED, CAMERA),
    "one jaw": (5, ONE_JAW, ""),
    "three fingers": (10, THREE_FINGERS, ""),
}
SHIPPED = {
    "ur5": "ur_description/urdf/ur5_robot.urdf",
    "panda": "panda_description/urdf/panda.urdf",
    "so101": "so_arm_description/urdf/so101.urdf",
}


@cache
def described(name):
    urdf = parse_urdf(toy(*TOYS[name]), name)
    description = describe(urdf, HERE, Choices("tool", capsules=1))
    return urdf, parse_arm_file(description.file.text(), name), description.warnings


@cache
def shipped(name, shared):
    path = shared / "data/arms/example-robot-data/robots" / SHIPPED[name]
    if not path.exists():
        pytest.skip("the real descriptions of arms are not in ../shared")
    urdf, file = read_urdf(path), read_arm_file(Path(model.__file__).parent / "arms" / f"{name}.yaml")
    return urdf, file, link_shapes(urdf, file.base, MeshFinder(path.parent))


@pytest.fixture(params=["sliding", "hinged", "three fingers", *SHIPPED])
def any_arm(request):
    """Its URDF, arm file and links' shapes."""
    if request.param in SHIPPED:
        return shipped(request.param, request.getfixturevalue("shared"))
    urdf, file, _ = described(request.param)
    return urdf, file, link_shapes(urdf, file.base, HERE)


def random_positions(urdf, random):
    return {name: random.uniform(max(j.lower, -np.pi), min(j.upper, np.pi)) for name, j in urdf.joints.items()}


def capsules_of(arm, angles, closure):
    frames = posture_of(arm, np.array(angles)).frames
    ends = [moved(capsule.ends_at(closure), frames[capsule.link]) for capsule in arm.capsules]
    return Capsules(np.array(ends), np.array([capsule.radius for capsule in arm.capsules]))


def test_the_capsules_enclose_every_link_wherever_any_joint_is(any_arm):
    urdf, file, shapes = any_arm
    arm, random = assemble("", urdf, file), np.random.default_rng(1)
    for name, shape in shapes.items():
        points = np.concatenate([surface_points(shape, 3000), shape.reshape(-1, 3)[:: len(shape) // 1000 + 1]])
        for _ in range(5):
            positions = random_positions(urdf, random)
            closure = arm.gripper.closure_at(positions[arm.gripper.joint]) if arm.gripper else 0.0
            capsules = capsules_of(arm, [positions[each] for each in file.joints], closure)
            assert capsules.outside(moved(points, urdf.poses(positions, file.base)[name])).min(axis=1).max() <= 0, name
    assert len(file.capsules) <= 20


def test_home_is_in_front_pointing_down_and_clear_of_everything(any_arm):
    urdf, file, _ = any_arm
    arm = assemble("", urdf, file)
    posture, capsules = posture_of(arm, arm.home), capsules_of(arm, arm.home, 0.0)
    (x, y, z), (low, high) = posture.tool[:3, 3], np.array(file.workspace)
    assert 0.3 < x / arm.length_m < 0.6 and abs(y) < 0.02 and z > 0.08 and posture.tool[2, 2] < -0.95
    assert (low + 0.03 < [x, y, z]).all() and (high - 0.03 > [x, y, z]).all() and 0.01 <= low[2] < 0.025
    assert np.minimum(arm.home - arm.lower, arm.upper - arm.home).min() > 0.2 and posture.dexterity > 0.08
    for capsule, ends in zip(arm.capsules, capsules.ends, strict=True):
        gaps = capsules.outside(np.linspace(*ends, 50)).min(axis=0) - capsule.radius
        assert gaps[[arm.may_touch(capsule, other) for other in arm.capsules]].min(initial=1.0) > 0.01
        assert capsule.link == 0 or ends[:, 2].min() > capsule.radius


@pytest.mark.parametrize("name", ["panda", "so101"])
def test_the_capsules_end_within_6_mm_of_the_fingertips(name, shared):
    urdf, file, _ = shipped(name, shared)
    arm = assemble(name, urdf, file)
    capsules, tips = capsules_of(arm, arm.home, 1.0), posture_of(arm, arm.home).tool @ arm.gripper.tips
    ahead = ((capsules.ends - tips[:3, 3]) @ tips[:3, 2]).max(axis=1) + capsules.radii
    assert 0 < ahead[[capsule.link == len(arm.joints) for capsule in arm.capsules]].max() < 0.006


def test_pairs_that_are_not_watched_never_touch_and_those_that_do_are_watched():
    urdf, file, _ = described("sliding")
    shapes = {name: Shape.of_triangles(shape) for name, shape in link_shapes(urdf, file.base, HERE).items()}
    random, touched = np.random.default_rng(2), set()
    for _ in range(1500):
        poses = urdf.poses(random_positions(urdf, random), file.base)
        for pair in (*file.never_touch, ("foot", "hand")):
            if Shape.touches(*(shapes[name].at(poses[name]) for name in pair)):
                touched.add(pair)
    assert touched == {("foot", "hand")} and ("foot", "hand") not in file.never_touch
    assert ("turret", "fore") in file.never_touch


def test_a_triangle_that_spans_two_capsules_is_enclosed_in_its_middle_too():
    triangle = np.array([[[0, 0, 0], [0.1, 0, 0], [0.1, 0.01, 0]]], dtype=float)
    balls = enclosing(Capsules(triangle[0, [[0, 0], [1, 2]]], np.full(2, 0.005)), triangle)
    assert balls.outside(surface_points(triangle, 5000)).min(axis=1).max() < 0


def test_a_bent_link_is_fitted_closer_by_two_capsules():
    bar = BRICK.triangles * [0.2, 0.1, 1] + [0, 0, 0.15]
    fitter = Fitter(bent := np.concatenate([bar, bar[..., ::-1]]), None, np.empty((0, 3)))
    one, two = (fitter.standing_out(enclosing(fitter.place(count), bent)).max() for count in (1, 2))
    assert two < 0.015 and one > 0.08


@pytest.mark.parametrize(
    ("name", "open_and_closed", "opening", "jaws", "beyond"),
    [
        ("sliding", (0.03, 0), (0, 1, 0), (-0.03, 0.03), 0.01),
        ("hinged", (0, 0.5), (1, 0, 0), (-0.03, 0.03), 0.0075),
        ("one jaw", (0.8, 0), (1, 0, 0), (0, 0.04), 0.01),
        ("three fingers", (0, 0.45), (1, 0, 0), (-0.03, 0.03), 0.008),
    ],
)
def test_the_gripper_is_measured_on_its_meshes(name, open_and_closed, opening, jaws, beyond):
    urdf = parse_urdf(toy(*TOYS[name]), name)
    shapes, joints = link_shapes(urdf, "foot", HERE), arm_joints(urdf, "foot", "tool")
    hand = Hand(urdf, shapes, joints[-1], "tool", gripper_joints(urdf, shapes, joints)[0]).measure("")
    assert (hand.open, hand.closed, hand.pointing, hand.opening) == (*open_and_closed, (0, 0, 1), opening)
    assert [*hand.jaws, *hand.tips] == pytest.approx([*jaws, 0, 0, beyond], abs=0.003)
    assert 0.025 < hand.finger_length < 0.065


def test_free_joints_and_visual_geometry_are_mentioned():
    assert any("visual geometry was used: camera" in warning for warning in described("hinged")[2])
    assert any("every position: pan" in warning for warning in described("hinged")[2])
    assert any("every position: finger1, finger2" in warning for warning in described("three fingers")[2])


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("toy.urdf").write_text(
        toy(4).replace(box("0.1 0.1 0.1"), '<mesh filename="package://toy_foot/a.stl"/>'), "utf-8"
    )
    Path("elsewhere").mkdir()
    BRICK.export("elsewhere/a.stl")
    command.configure(parser := ArgumentParser())
    usual = "--tool tool -o arm.yaml --capsules 1 --package toy_foot=elsewhere"
    return lambda words="", robot="toy.urdf": command.run(parser.parse_args(f"{robot} {usual} {words}".split()))


def test_the_command_writes_a_file_says_what_it_guessed_and_keeps_the_file(run, capsys):
    assert run("--home 0 0.5 -1.5 1") == 0
    file = read_arm_file(Path("arm.yaml"))
    assert (file.urdf, file.base, file.max_joint_speed) == ("toy.urdf", "foot", 0.6)
    assert "joint is grip, open at 0.03" in capsys.readouterr().out
    with pytest.raises(InputError, match="exists already"):
        run()


def test_the_command_reads_the_topic_does_as_it_is_told_and_warns_of_a_poor_home(run, caplog, monkeypatch):
    topic = SimpleNamespace(fetch_description=lambda timeout_s: Path("toy.urdf").read_text("utf-8"))
    monkeypatch.setitem(sys.modules, "arm_control.model.topic", topic)
    Path("arm.yaml").touch()
    run("--force --home 0 0 -0.01 0 --gripper none --controller mine", robot="robot_description")
    file = read_arm_file(Path("arm.yaml"))
    assert (file.urdf, file.home, file.gripper, file.controller) == ("", (0, 0, -0.01, 0), None, "mine")
    assert "near a singularity" in caplog.text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--home 0 0", "has 2 angles"),
        ("--home 0 90 0 0", "outside -1.2 to 2 rad"),
        ("--home 0 0 0 up", "--home"),
        ("--gripper grp", "did you mean 'grip'"),
        ("--base fore", "an arm needs 4 to 10"),
        ("--package toy_foot", "NAME=FOLDER"),
        ("--package toy_foot=.", "link foot: cannot find the mesh"),
        ("-o toy.urdf --force", "the URDF itself"),
        ("-o nowhere/arm.yaml", "no folder"),
    ],
)
def test_the_command_refuses_with_the_cause_and_writes_nothing(run, words, cause):
    with pytest.raises(InputError, match=cause):
        run(words)
    assert not Path("arm.yaml").exists()


def test_an_arm_with_no_geometry_is_refused():
    with pytest.raises(InputError, match="could not protect it"):
        describe(parse_urdf(toy().replace("collision", "other"), ""), HERE, Choices("tool"))


def test_the_model_needs_no_mesh_library():
    code = "import sys, arm_control.model.assembly; print(*{'trimesh', 'collada', 'fcl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"
