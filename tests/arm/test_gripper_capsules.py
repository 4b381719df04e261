"""The grippers' capsules, against points measured on the makers' collision meshes."""

import numpy as np
import pytest

from arm_control.model import between_stages
from kinova_arm.gripper_capsules import CAPSULES

# By gripper and closure, in millimetres in the tool's frame: the meshes' outermost corners, and the corners that the
# earlier, hand-made rods left furthest outside.
POINTS = {
    ("robotiq_2f_85", 0.0): [
        (70.3, -13.4, -69.8), (-69.8, -12.4, -71.7), (46.9, 6.2, 29.3), (-46.9, -7.0, 29.3), (76.2, 10.8, -21.3),
        (-75.5, 11.6, -19.0), (0.0, 37.5, -88.6),
    ],
    ("robotiq_2f_85", 0.375): [
        (70.0, -13.2, -57.9), (-70.0, -12.4, -57.9), (32.4, 6.2, 38.4), (-32.4, -7.0, 38.4), (70.3, 10.8, -59.2),
        (-60.8, 12.4, -9.3), (0.0, 37.5, -88.6),
    ],
    ("robotiq_2f_85", 0.6): [
        (68.1, -13.2, -50.9), (-68.1, -12.4, -50.9), (22.6, 6.2, 41.6), (-22.6, -7.0, 41.6), (68.6, 10.8, -52.7),
        (-51.3, 12.4, -6.5), (13.5, -32.4, -120.0),
    ],
    ("robotiq_2f_85", 1.0): [
        (61.7, -13.2, -39.8), (-61.7, -12.4, -39.8), (4.5, 6.2, 42.8), (-4.5, -7.0, 42.8), (63.2, 10.8, -43.5),
        (-62.6, 11.6, -40.9), (13.5, -32.4, -120.0),
    ],
    ("robotiq_2f_140", 0.0): [
        (-64.3, 15.0, -58.0), (64.3, -15.0, -58.0), (71.8, 15.0, 12.0), (-71.8, -15.0, 12.0), (101.2, 11.8, -69.2),
        (-71.8, 15.0, 12.0), (0.0, 37.5, -196.9),
    ],
    ("robotiq_2f_140", 0.375): [
        (-47.7, -19.5, -42.3), (47.7, 19.5, -42.3), (46.3, 15.0, 27.7), (-46.3, -15.0, 27.7), (75.7, 11.8, -54.1),
        (-46.3, 15.0, 27.7), (0.0, 37.5, -196.9),
    ],
    ("robotiq_2f_140", 0.6): [
        (14.1, -17.1, -105.4), (-14.1, 17.1, -105.4), (29.2, 15.0, 33.2), (-29.2, -15.0, 33.2), (66.2, 11.8, -133.9),
        (-29.2, 15.0, 33.2), (16.8, -31.3, -199.5),
    ],
    ("robotiq_2f_140", 1.0): [
        (-0.2, -19.5, -33.8), (0.2, 19.5, -33.8), (10.1, 15.0, 35.2), (-10.1, -15.0, 35.2), (61.1, 11.8, -125.6),
        (-10.1, 15.0, 35.2), (16.8, -31.3, -199.5),
    ],
    ("gen3_lite_2f", 0.0): [
        (47.4, -10.9, -32.0), (-47.4, -10.9, -32.0), (82.4, 6.1, 18.6), (-82.4, -6.2, 18.6), (85.4, 6.4, 14.8),
        (-85.2, 6.7, 15.4), (0.3, 33.0, -124.2),
    ],
    ("gen3_lite_2f", 0.375): [
        (34.1, -8.7, -31.7), (-34.1, 8.5, -31.7), (53.6, 6.1, 31.5), (-53.6, -6.2, 31.5), (57.8, 9.5, 22.1),
        (-57.4, 7.8, 28.8), (0.3, 33.0, -124.2),
    ],
    ("gen3_lite_2f", 0.6): [
        (-16.2, -16.5, -53.4), (16.2, 16.5, -53.4), (34.6, 6.1, 34.3), (-34.6, -6.2, 34.3), (50.3, 10.0, -54.5),
        (-39.4, 8.1, 31.6), (15.5, -28.8, -129.4),
    ],
    ("gen3_lite_2f", 1.0): [
        (40.2, -8.3, -33.8), (-40.2, 8.1, -33.8), (4.8, 6.1, 30.2), (-4.8, -6.2, 30.2), (47.9, 10.1, -50.6),
        (-25.3, 10.2, -1.7), (15.5, -28.8, -129.4),
    ],
}  # fmt: skip


def capsules_at(gripper, closure):
    return [(radius, *between_stages(np.array(stages), closure)) for radius, stages in CAPSULES[gripper]]


def outside(point, radius, start, end):
    along = np.clip((point - start) @ (end - start) / ((end - start) @ (end - start)), 0, 1)
    return np.linalg.norm(point - start - along * (end - start)) - radius


@pytest.mark.parametrize(("gripper", "closure"), POINTS)
def test_the_meshes_do_not_stick_out(gripper, closure):
    for point in np.array(POINTS[gripper, closure]) / 1000:
        assert min(outside(point, *capsule) for capsule in capsules_at(gripper, closure)) <= 0, point


@pytest.mark.parametrize(("gripper", "closure"), POINTS)
def test_the_capsules_end_within_5_mm_of_the_fingertips(gripper, closure):
    foremost = max(max(start[2], end[2]) + radius for radius, start, end in capsules_at(gripper, closure))
    assert 0 < foremost - max(z for _, _, z in POINTS[gripper, closure]) / 1000 < 0.005
