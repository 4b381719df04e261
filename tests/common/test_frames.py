"""Frames by TF and by the arm's own joints."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arm.arms import toy_file
from arm_control.kinematics import posture_of
from arm_control.model.urdf import read_urdf
from arm_control.settings import ArmSettings
from teleop_common.errors import InputError
from teleop_common.frames import Chain, Frames


def values(x=0.0, y=0.0, z=0.0, yaw_deg=0.0):
    return np.array([x, y, z, *Rotation.from_euler("z", yaw_deg, degrees=True).as_quat()])


def frames_of(settings, *reports):
    """Its chain has come as the bridge sends it."""
    frames = Frames(settings.base_frame, Chain.from_text(settings.chain.as_text()))
    for stamp_s, angles in reports:
        frames.note_joints(dict(zip(settings.joint_names, angles, strict=True)), stamp_s)
    return frames


@pytest.mark.parametrize("robot", ["gen3_7dof", "gen3_6dof"])
def test_at_home_the_wrists_camera_is_above_the_gripper_and_looks_ahead_upright(robot):
    settings = ArmSettings(robot=robot, joint_prefix="left_")
    frames = frames_of(settings, (1.0, settings.arm.home))
    camera, tool = (frames.pose_of(name, 1.0) for name in ("left_camera_depth_frame", "teleop_tool"))
    assert tool == pytest.approx(posture_of(settings.arm, settings.arm.home).tool)
    assert (camera - tool)[:3, 3] == pytest.approx([-0.123, 0.0275, 0.066], abs=0.002)
    assert camera[:3, :3] == pytest.approx(np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]]), abs=0.01)


def test_every_link_of_a_described_arm_is_where_its_urdf_puts_it(tmp_path):
    settings = ArmSettings.from_mapping({"robot": toy_file(tmp_path)})
    angles = np.random.default_rng(0).uniform(-1, 1, 6)
    true = read_urdf(tmp_path / "toy.urdf").poses(
        dict(zip(settings.joint_names, angles, strict=True)), settings.base_frame
    )
    frames = frames_of(settings, (1.0, angles))
    assert len(settings.arm.frames) > 6
    for link in settings.arm.frames:
        assert frames.pose_of(link, 1.0) == pytest.approx(true[link])


def test_the_arm_is_taken_at_the_stamp_even_across_the_wrapping_of_a_joint():
    settings = ArmSettings()
    first, middle, last = (np.array([angle, *settings.arm.home[1:]]) for angle in (3.0, math.pi, -3.0))
    frames = frames_of(settings, (1.0, first), (1.2, last), (2.0, settings.arm.home))
    assert frames.pose_of("teleop_tool", 1.1) == pytest.approx(posture_of(settings.arm, middle).tool)
    for stamp_s in (0.5, 2.5):
        with pytest.raises(InputError, match="at that time"):
            frames.pose_of("teleop_tool", stamp_s)


def test_a_calibration_on_tf_comes_before_the_arms_own_figure():
    settings = ArmSettings()
    frames = frames_of(settings, (1.0, settings.arm.home))
    frames.note_transform("camera_link", "/camera_depth_frame", values(x=-0.0195), None)
    offset = np.linalg.inv(frames.pose_of("camera_link", 1.0)) @ frames.pose_of("camera_depth_frame", 1.0)
    assert offset[:3, 3] == pytest.approx([-0.0195, 0, 0]) and frames.moves("camera_depth_frame")


def test_tf_is_followed_through_a_common_root_and_between_two_stamps():
    frames = Frames("base_link")
    frames.note_transform("room", "base_link", values(x=1, yaw_deg=90), None)
    frames.note_transform("room", "post", values(z=2), None)
    frames.note_transform("room", "cart", values(x=1, y=1), 1.0)
    frames.note_transform("room", "cart", values(x=1, y=3, yaw_deg=20) * [1, 1, 1, -1, -1, -1, -1], 1.2)
    cart = frames.pose_of("cart", 1.1)
    assert cart[:3, 3] == pytest.approx([2, 0, 0])
    assert Rotation.from_matrix(cart[:3, :3]).as_rotvec(degrees=True) == pytest.approx([0, 0, -80])
    assert frames.pose_of("post", 99.0)[:3, 3] == pytest.approx([0, 1, 2])
    assert frames.moves("cart") and not frames.moves("post")


@pytest.mark.parametrize("frame", ["", "unheard_of", "loop", "broken"])
def test_a_frame_that_does_not_lead_to_the_base_is_refused(frame):
    frames = Frames("base_link")
    frames.note_transform("loop", "other", values(), None)
    frames.note_transform("other", "loop", values(), None)
    frames.note_transform("base_link", "broken", values(x=math.nan), None)
    with pytest.raises(InputError, match="leads from the frame"):
        frames.pose_of(frame, 1.0)
