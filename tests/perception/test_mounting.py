import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from perception.tabletop import INTRINSICS, MIDDLE, TABLE, can, image
from scene_perception.mounting import compare, table_seen
from teleop_simulation.camera import looking_at

ABOVE, ASLANT = (looking_at(MIDDLE, np.array(place)) for place in ([0.45, 0, 0.5], [0.15, 0, 0.35]))


def compared(poses=(ABOVE, ASLANT), shift=(0, 0, 0), turn_deg=(0, 0, 0)):
    error = np.eye(4)
    error[:3, :3], error[:3, 3] = Rotation.from_rotvec(np.radians(turn_deg)).as_matrix(), shift
    return compare(*(table_seen(image([TABLE, can(0.5, 0)], pose @ error), INTRINSICS, pose) for pose in poses))


def test_a_true_mounting_passes():
    result = compared()
    assert not result.problem and result.gap_m < 0.002 and result.tilt_rad < math.radians(0.2)


@pytest.mark.parametrize("axis", np.eye(3))
def test_an_error_that_assist_bears_passes(axis):
    assert not compared(shift=0.01 * axis, turn_deg=2 * axis).problem


@pytest.mark.parametrize(
    "error", [{"shift": (0, 0.04, 0)}, {"shift": (0, 0, 0.08)}, *({"turn_deg": 5 * a} for a in np.eye(3))]
)
def test_a_wrong_mounting_is_named(error):
    assert "not mounted as its frame says" in compared(**error).problem


def test_two_poses_that_are_alike_tell_nothing():
    result = compared((ABOVE, looking_at(MIDDLE, np.array([0.42, 0, 0.4]))))
    assert not result.telling and "tilt it by" in result.problem


def test_no_table_is_seen_in_an_empty_image():
    assert table_seen(np.zeros((240, 320)), INTRINSICS, ABOVE) is None
