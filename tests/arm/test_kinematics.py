import numpy as np
import pytest
import tf_transformations as tf
from scipy.spatial.transform import Rotation

from kinova_arm.kinematics import Chain, to_driver, to_servo
from kinova_arm.models import ARMS, GRIPPERS
from teleop_common.poses import pose_error, pose_from, pose_values

X, Y, Z = np.eye(3)


def chain(robot):
    return Chain(ARMS[robot], GRIPPERS["gen3_lite_2f" if robot == "gen3_lite" else "none"])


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
    tool = chain(robot).posture(np.array(ARMS[robot].home) * at_home).tool
    assert tool[:3, 3] == pytest.approx(position, abs=1e-4)
    assert pytest.approx(np.array(axes), abs=0.01) == tool[:3, :3].T


@pytest.mark.parametrize("robot", ARMS)
def test_the_jacobian_matches_finite_differences(robot):
    angles = np.random.default_rng(0).uniform(-2, 2, len(ARMS[robot].joints))
    here = chain(robot).posture(angles)
    moved = [
        pose_error(here.tool, chain(robot).posture(angles + 1e-6 * step).tool) / 1e-6 for step in np.eye(len(angles))
    ]
    assert here.jacobian == pytest.approx(np.array(moved).T, abs=1e-4)


def test_the_driver_gets_the_tool_frame_and_degrees():
    home = chain("gen3_7dof").posture(np.array(ARMS["gen3_7dof"].home)).tool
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
    to_tool, to_flange = (Chain(model, GRIPPERS[name]) for name in (gripper, "none"))
    angles, pitch = np.array(model.home, dtype=float), np.array([0, 0, 0, 0, 0.4, 0])
    start = to_tool.posture(angles).tool
    for _ in range(1000):
        twist = to_servo(pitch, to_tool.posture(angles).tool, GRIPPERS[gripper].length)
        angles = angles + 0.001 * to_flange.posture(angles).joint_rates(twist)
    assert pose_error(start, to_tool.posture(angles).tool) == pytest.approx(pitch, abs=1e-3)
