"""The supported arms and grippers. Figures are from ros2_kortex's description packages; metres and radians."""

import math
from dataclasses import dataclass

FREE = math.inf
# The driver takes 0.81 as fully closed for every gripper, and does not clamp.
GRIPPER_CLOSED = 0.8
# The frame_id by which the simulator's joint states differ from a real driver's.
SIMULATED = "simulated"


@dataclass(frozen=True)
class Joint:
    """Turns about its own Z. `limit` is the smaller of Kinova's two figures, either side of 0."""

    xyz: tuple[float, float, float]
    rpy: tuple[float, float, float]
    limit: float


@dataclass(frozen=True)
class Gripper:
    controller: str
    joint: str
    # From the flange to the tool frame, along Z.
    length: float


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
    # As kortex_bringup names it.
    robot_type: str


_Q = 1.5708
GRIPPERS = {
    "robotiq_2f_85": Gripper("robotiq_gripper_controller", "robotiq_85_left_knuckle_joint", 0.120),
    "robotiq_2f_140": Gripper("robotiq_gripper_controller", "finger_joint", 0.200),
    "gen3_lite_2f": Gripper("gen3_lite_2f_gripper_controller", "right_finger_bottom_joint", 0.130),
    "none": Gripper("", "", 0.0),
}
_GEN3_GRIPPERS = ("robotiq_2f_85", "robotiq_2f_140", "none")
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
    ),
}
