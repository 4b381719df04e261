"""The simulated depth camera."""

import numpy as np
import pytest

from arm_control.clearance.obstacles import Obstacles
from arm_control.solids import solids_from
from teleop_simulation.camera import looking_at
from teleop_simulation.camera.rays import Lens, true_depth
from teleop_simulation.camera.sensor import measured

SOLIDS = {
    "floor": {"shape": "plane", "at": [0, 0, -0.1], "normal": [0.1, 0, 1]},
    "box": {"shape": "box", "at": [0.6, 0.15, 0], "size": [0.1, 0.15, 0.2], "turn_deg": [10, 20, 30]},
    "can": {"shape": "cylinder", "at": [0.6, -0.15, 0], "radius": 0.04, "height": 0.2, "turn_deg": [40, 0, 0]},
    "ball": {"shape": "sphere", "at": [0.45, 0, 0], "radius": 0.05},
    "wall that reaches behind": {"shape": "box", "at": [0, 0.45, 0], "size": [3, 0.1, 2]},
}


def test_each_pixel_shows_the_first_surface_on_its_ray():
    """Judged by the guard's distances, which are worked out in another way."""
    solids, lens = solids_from(SOLIDS, "test"), Lens(96, 54, 72.0)
    camera = looking_at(np.array([0.6, 0, 0]), np.array([0.1, 0, 0.5]))
    depth, (fx, fy, cx, cy) = true_depth(solids, camera, lens), lens.intrinsics
    rows, columns = np.indices(depth.shape).reshape(2, -1)
    rays = camera[:3, :3] @ (np.array([(columns - cx) / fx, (rows - cy) / fy, np.ones(depth.size)]) * depth.ravel())
    hit, *before = (
        Obstacles(solids).measure(camera[:3, 3:] + share * rays).lengths for share in np.linspace(1, 0.5, 15)
    )
    assert np.abs(hit.min(axis=0)).max() < 1e-4 and np.min(before) > 0
    assert set(hit.argmin(axis=0)) == set(range(len(solids)))


def test_it_has_noise_that_grows_with_distance_holes_and_a_near_limit():
    true = np.repeat(np.array([0.17, 0.5, 1.0, np.inf], np.float32), 120)[None].repeat(270, axis=0)
    near, half, one, sky = np.split(measured(true, np.random.default_rng(0)), 4, axis=1)
    assert not near.any() and not sky.any() and not half[:, -1].any()
    assert 0.005 < (one == 0).mean() < 0.05
    assert one[one > 0].mean() == pytest.approx(1000, abs=1)
    assert one[one > 0].std() == pytest.approx(3.4, rel=0.2) == 4 * half[half > 0].std()
