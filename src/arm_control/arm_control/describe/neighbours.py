"""Where parts that are two joints apart usually pass each other.

The guard watches such a pair, and the arm can move freely only if their capsules leave a gap there.
"""

import numpy as np
from scipy.spatial import KDTree

from arm_control.describe.meshes import moved, surface_points
from arm_control.describe.parts import Part
from arm_control.model.urdf import Urdf, UrdfJoint
from teleop_common.signals import Array

POSTURES, POINTS = 40, 1500
# Parts that are further apart than this share of the smaller one's size have room enough.
NEAR_SHARE = 0.35


def neighbours_of(urdf: Urdf, joints: list[UrdfJoint], parts: list[Part]) -> dict[str, Array]:
    """For each part, in its own frame: the nearest point of each such neighbour, in each of some postures."""
    random = np.random.default_rng(0)
    ranges = {j.name: (j.lower, j.upper) if j.kind == "revolute" else (-np.pi, np.pi) for j in joints}
    settings = [{name: random.uniform(*ends) for name, ends in ranges.items()} for _ in range(POSTURES)]
    postures = [urdf.poses(setting, urdf.root) for setting in settings]
    surfaces = {part: surface_points(part.triangles, POINTS) for part in parts}
    found = {}
    for part in parts:
        tree, near = KDTree(surfaces[part]), [np.empty((0, 3))]
        for other in (other for other in parts if abs(other.number - part.number) == 2):
            placings = [np.linalg.inv(poses[part.link]) @ poses[other.link] for poses in postures]
            points = np.array([moved(surfaces[other], placing) for placing in placings])
            distances = tree.query(points, distance_upper_bound=NEAR_SHARE * min(part.size_m, other.size_m))[0]
            least, nearest = distances.min(axis=1), points[np.arange(POSTURES), distances.argmin(axis=1)]
            # The nearest quarter of the postures may be collisions, which no capsule can avoid.
            if np.isfinite(least).mean() > 0.5:
                near.append(nearest[np.isfinite(least) & (least >= np.sort(least)[POSTURES // 4])])
        found[part.link] = np.concatenate(near)
    return found
