"""Kinova's arms and grippers. Figures are from ros2_kortex's description packages; metres and radians."""

import math
from dataclasses import dataclass

FREE = math.inf
# The driver takes 0.81 as fully closed for every gripper, and does not clamp.
GRIPPER_CLOSED = 0.8
# From the base outwards.
PARTS = ("base", "shoulder", "upper arm", "forearm", "wrist", "gripper")
Point = tuple[float, float, float]


@dataclass(frozen=True)
class Joint:
    """A joint that turns about its own Z, within ±`limit`. That is the smaller of the two limits that Kinova gives."""

    xyz: Point
    rpy: Point
    limit: float


@dataclass(frozen=True)
class Gripper:
    controller: str
    joint: str
    # From the flange to the tool frame, along Z.
    length: float
    # The gap between the open fingers, and how far beyond the tool frame they reach when closed.
    stroke: float
    tip: float


@dataclass(frozen=True)
class ArmModel:
    joints: tuple[Joint, ...]
    flange: Joint
    home: tuple[float, ...]
    # The first is the default.
    grippers: tuple[str, ...]
    max_linear_speed: float
    max_angular_speed: float
    max_joint_speed: float
    # The arm's name in kortex_bringup.
    robot_type: str
    # Each has its part, its link's number, its two ends in that link's frame, and its radius.
    capsules: tuple[tuple[str, int, Point, Point, float], ...]
    # The names of the moving links in Kinova's description.
    links: tuple[str, ...]
    # The outermost part that the gripper can strike within the joints' limits.
    folds_onto: str = "upper arm"
    # Whether it is sold with a camera on its wrist.
    vision: bool = True


_Q = 1.5708
GRIPPERS = {
    "robotiq_2f_85": Gripper("robotiq_gripper_controller", "robotiq_85_left_knuckle_joint", 0.120, 0.085, 0.043),
    "robotiq_2f_140": Gripper("robotiq_gripper_controller", "finger_joint", 0.200, 0.140, 0.045),
    "gen3_lite_2f": Gripper("gen3_lite_2f_gripper_controller", "right_finger_bottom_joint", 0.130, 0.110, 0.035),
    "none": Gripper("", "", 0.0, 0.0, 0.0),
}
_GEN3_GRIPPERS = ("robotiq_2f_85", "robotiq_2f_140", "none")
_GEN3_COLUMN = (
    ("base", 0, (0, 0, 0.013), (0, 0, 0.151), 0.05),
    ("shoulder", 1, (0, -0.001, -0.031), (0, -0.008, -0.129), 0.053),
)
_GEN3_WRIST = ("forearm_link", "spherical_wrist_1_link", "spherical_wrist_2_link", "bracelet_link")
# Positions in the flange's frame. Each camera frame is turned 180° about Z, so X is right in the image and Y down.
CAMERA_FRAMES = {
    "camera_link": (0, 0.05639, -0.00305),
    "camera_color_frame": (0, 0.05639, -0.00305),
    "camera_depth_frame": (0.0275, 0.066, -0.00305),
}
ARMS = {
    "gen3_7dof": ArmModel(
        joints=(
            Joint((0, 0, 0.15643), (3.1416, 0, 0), FREE),
            Joint((0, 0.005375, -0.12838), (_Q, 0, 0), 2.24),
            Joint((0, -0.21038, -0.006375), (-_Q, 0, 0), FREE),
            Joint((0, 0.006375, -0.21038), (_Q, 0, 0), 2.57),
            Joint((0, -0.20843, -0.006375), (-_Q, 0, 0), FREE),
            Joint((0, 0.00017505, -0.10593), (_Q, 0, 0), 2.09),
            Joint((0, -0.10593, -0.00017505), (-_Q, 0, 0), FREE),
        ),
        flange=Joint((0, 0, -0.061525), (math.pi, 0, 0), 0),
        home=(0, 0.26, 3.14, -2.27, 0, 0.96, 1.57),
        grippers=_GEN3_GRIPPERS,
        max_linear_speed=0.5,
        max_angular_speed=1.74,
        max_joint_speed=0.8727,
        robot_type="gen3",
        capsules=(
            *_GEN3_COLUMN,
            ("upper arm", 2, (0, 0.004, -0.02), (0, -0.215, -0.006), 0.047),
            ("upper arm", 3, (0, 0, -0.027), (0, -0.007, -0.216), 0.052),
            ("forearm", 4, (0, 0.004, -0.022), (0, -0.19, -0.006), 0.048),
            ("forearm", 5, (0, 0, -0.029), (0, -0.014, -0.107), 0.043),
            ("wrist", 6, (0, -0.001, -0.02), (0, -0.102, 0), 0.039),
            ("wrist", 7, (0, 0, -0.027), (0, -0.001, -0.05), 0.042),
            ("wrist", 7, (-0.03, -0.056, -0.053), (0.03, -0.056, -0.053), 0.021),  # The camera.
        ),
        links=("shoulder_link", "half_arm_1_link", "half_arm_2_link", *_GEN3_WRIST),
    ),
    "gen3_6dof": ArmModel(
        joints=(
            Joint((0, 0, 0.15643), (-3.1416, 0, 0), FREE),
            Joint((0, 0.005375, -0.12838), (_Q, 0, 0), 2.24),
            Joint((0, -0.41, 0), (3.1416, 0, 0), 2.57),
            Joint((0, 0.20843, -0.006375), (_Q, 0, 0), FREE),
            Joint((0, -0.00017505, -0.10593), (-_Q, 0, 0), 2.09),
            Joint((0, 0.10593, -0.00017505), (_Q, 0, 0), FREE),
        ),
        flange=Joint((0, 0, -0.061525), (math.pi, 0, math.pi), 0),
        home=(0, 0.261, -2.27, 0, 0.96, 1.5708),
        grippers=_GEN3_GRIPPERS,
        max_linear_speed=0.5,
        max_angular_speed=1.74,
        max_joint_speed=0.8727,
        robot_type="gen3",
        capsules=(
            *_GEN3_COLUMN,
            ("upper arm", 2, (0, -0.003, -0.022), (0, -0.416, -0.013), 0.052),
            ("forearm", 3, (0, -0.003, -0.021), (0, 0.189, -0.006), 0.047),
            ("forearm", 4, (0, 0, -0.029), (0, 0.013, -0.107), 0.043),
            ("wrist", 5, (0, 0.001, -0.02), (0, 0.102, 0), 0.039),
            ("wrist", 6, (0, 0, -0.027), (0, 0.001, -0.05), 0.042),
            ("wrist", 6, (-0.03, 0.056, -0.051), (0.03, 0.056, -0.051), 0.021),  # The camera.
        ),
        links=("shoulder_link", "bicep_link", *_GEN3_WRIST),
    ),
    "gen3_lite": ArmModel(
        joints=(
            Joint((0, 0, 0.12825), (0, 0, 0), 2.68),
            Joint((0, -0.03, 0.115), (_Q, 0, 0), 2.36),
            Joint((0, 0.28, 0), (-3.1416, 0, 0), 2.61),
            Joint((0, -0.14, 0.02), (_Q, 0, 0), 2.59),
            Joint((0.0285, 0, 0.105), (0, _Q, 0), 2.53),
            Joint((-0.105, 0, 0.0285), (0, -_Q, 0), 2.59),
        ),
        # The Lite's twists are in its tool_frame, a quarter turn from the flange.
        flange=Joint((0, 0, 0), (0, 0, math.pi / 2), 0),
        home=(0, -0.28, 1.309, 0, -1.047, 0),
        grippers=("gen3_lite_2f",),
        max_linear_speed=0.3,
        max_angular_speed=0.85,
        max_joint_speed=0.5,
        robot_type="gen3_lite",
        capsules=(
            ("base", 0, (0, 0, 0.012), (0, 0, 0.115), 0.042),
            ("shoulder", 1, (0, 0, 0.015), (0, -0.013, 0.125), 0.043),
            ("upper arm", 2, (0, 0, 0.019), (0, 0.281, 0.019), 0.043),
            ("forearm", 3, (0, 0, 0.017), (0, -0.112, 0.02), 0.043),
            ("forearm", 4, (0, 0, 0.016), (0.011, 0, 0.111), 0.037),
            ("wrist", 5, (0.004, 0, 0.018), (-0.113, 0, 0.029), 0.037),
        ),
        links=(
            "shoulder_link",
            "arm_link",
            "forearm_link",
            "lower_wrist_link",
            "upper_wrist_link",
            "end_effector_link",
        ),
        folds_onto="forearm",
        vision=False,
    ),
}
