import numpy as np
import pytest
import tf_transformations as tf
from scipy.spatial.transform import Rotation

from arm_control.drivers.servo import twist_further_back
from arm_control.kinematics import posture_of
from kinova_arm.arms import kinova
from kinova_arm.driver import to_driver
from kinova_arm.models import ARMS
from teleop_common.poses import pose_error, pose_from, pose_values

X, Y, Z = np.eye(3)


def bare(robot):
    return kinova(robot, "default" if robot == "gen3_lite" else "none")


@pytest.mark.parametrize(
    ("robot", "at_home", "position", "axes"),
    [
        ("gen3_7dof", True, (0.4561, 0.0020, 0.4342), (Y, Z, X)),
        ("gen3_7dof", False, (0, -0.0249, 1.1874), (X, Y, Z)),
        ("gen3_6dof", True, (0.4535, 0.0014, 0.4233), (Y, Z, X)),
        ("gen3_6dof", False, (0, 0.0014, 1.1766), (-X, -Y, Z)),
        ("gen3_lite", True, (0.4388, 0.1935, 0.4488), ((-0.87, 0.50, 0.02), (0.02, 0, 1), (0.50, 0.87, -0.01))),
        ("gen3_lite", False, (0.057, -0.010, 1.0032), (Y, -X, Z)),
    ],
)
def test_poses_match_those_computed_from_kinovas_descriptions(robot, at_home, position, axes):
    tool = posture_of(bare(robot), np.array(ARMS[robot].home) * at_home).tool
    assert tool[:3, 3] == pytest.approx(position, abs=1e-4)
    assert pytest.approx(np.array(axes), abs=0.01) == tool[:3, :3].T


@pytest.mark.parametrize("robot", ARMS)
def test_the_jacobian_matches_finite_differences(robot):
    angles = np.random.default_rng(0).uniform(-2, 2, len(ARMS[robot].joints))
    here = posture_of(bare(robot), angles)
    moved = [
        pose_error(here.tool, posture_of(bare(robot), angles + 1e-6 * step).tool) / 1e-6 for step in np.eye(len(angles))
    ]
    assert here.jacobian == pytest.approx(np.array(moved).T, abs=1e-4)


@pytest.mark.parametrize("robot", ARMS)
def test_the_gradient_of_dexterity_matches_finite_differences(robot):
    angles = np.random.default_rng(0).uniform(-2, 2, len(ARMS[robot].joints))
    here = posture_of(bare(robot), angles)
    gains = [
        (posture_of(bare(robot), angles + 1e-7 * step).dexterity - here.dexterity) / 1e-7
        for step in np.eye(len(angles))
    ]
    assert here.dexterity_gradient == pytest.approx(gains, abs=1e-5)


def test_the_driver_gets_the_tool_frame_and_degrees():
    home = posture_of(bare("gen3_7dof"), np.array(ARMS["gen3_7dof"].home)).tool
    assert to_driver(np.array([0.1, 0, 0, 0, 0, np.pi / 6]), home) == pytest.approx([0, 0, 0.1, 0, 30, 0], abs=0.05)


def test_the_quaternion_functions_agree_with_scipy():
    first, second = (Rotation.from_euler("xyz", angles) for angles in ([0.3, -1.1, 2.5], [-2.0, 0.4, 0.9]))
    a, b = tf.quaternion_from_euler(0.3, -1.1, 2.5), second.as_quat()
    product = tf.quaternion_matrix(tf.quaternion_multiply(a, tf.quaternion_conjugate(b)))
    assert product[:3, :3] == pytest.approx((first * second.inv()).as_matrix())


def test_a_pose_gives_scipys_quaternion_even_at_half_a_turn():
    for turn in (*Rotation.random(50, random_state=0), *Rotation.from_rotvec(np.pi * np.eye(3))):
        values = pose_values(pose_from([1, 2, 3, *turn.as_quat()]))
        assert values[:3].tolist() == [1, 2, 3] and values[6] >= 0
        assert abs(values[3:] @ turn.as_quat()) == pytest.approx(1)


@pytest.mark.parametrize("gripper", ["robotiq_2f_85", "robotiq_2f_140"])
def test_a_pure_turn_through_servo_leaves_the_tool_point_where_it_is(gripper):
    """Servo applies a twist at the flange."""
    model = ARMS["gen3_7dof"]
    to_tool, to_flange = (kinova("gen3_7dof", name) for name in (gripper, "none"))
    angles, pitch = np.array(model.home, dtype=float), np.array([0, 0, 0, 0, 0.4, 0])
    start = posture_of(to_tool, angles).tool
    for _ in range(1000):
        twist = twist_further_back(pitch, posture_of(to_tool, angles).tool, to_tool.flange_m)
        angles = angles + 0.001 * posture_of(to_flange, angles).inverse @ twist
    assert pose_error(start, posture_of(to_tool, angles).tool) == pytest.approx(pitch, abs=1e-3)
