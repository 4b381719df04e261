"""What the gripper holds, as capsules on the last link."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from arm_control.kinematics import Posture
from arm_control.model import Capsule
from arm_control.solids import USUAL_MARGIN, Solid
from teleop_common.errors import InputError
from teleop_common.signals import Array

PART = "held object"
# The object's bounding box is cut lengthwise into rods about ROD_M wide, with at most MOST_RODS each way.
ROD_M, MOST_RODS = 0.025, 3
# These bound the number of balls that cover the rods, and so the time of a step.
THINNEST_M, LONGEST_M = 0.02, 0.6
# The object may return to where it was picked up, with SPARE_M to spare, even if its shape overlaps what it stood on.
# It may never go deeper into an obstacle than DEEPEST_M.
SPARE_M, DEEPEST_M = 0.006, 0.04
# The capsules begin this far above the object's underside. The guard stops nearly this far short of an obstacle, and
# the underside must be able to touch one.
FOOT_M = 0.01


@dataclass(frozen=True, eq=False)
class Load:
    capsules: tuple[Capsule, ...]
    # The arm's posture when it picked the object up.
    taken_at: Posture

    def margins(self, usual: Array, gaps_when_taken: Array) -> Array:
        """Returns the margin from each obstacle. Only the excess over the default is kept, so it can be set down."""
        return np.maximum(np.minimum(np.maximum(usual - USUAL_MARGIN, 0.0), gaps_when_taken - SPARE_M), -DEEPEST_M)


def load_of(solid: Solid, posture: Posture) -> Load:
    """Covers the bounding box of `solid`, which is given in the base frame with the arm in this posture."""
    if solid.shape == "plane" or solid.size.max() > LONGEST_M:
        raise InputError(f"what is held must be a box, cylinder or sphere of at most {LONGEST_M:g} m")
    size, pose = np.maximum(solid.size, THINNEST_M), np.linalg.inv(posture.frames[-1]) @ solid.pose
    *across, along = order = np.argsort(size)
    counts = np.minimum(np.ceil(size[across] / ROD_M), MOST_RODS)
    widths = size[across] / counts
    inset = widths.min() / 2
    radius, reach = math.hypot(*widths / 2, inset), size[along] / 2 - inset
    places = ((np.arange(count) - (count - 1) / 2) * width for count, width in zip(counts, widths, strict=True))
    local = np.array([[[a, b, -reach], [a, b, reach]] for a, b in product(*places)])
    below_foot_m = radius - (local @ solid.pose[2, order]).min() - size @ np.abs(solid.pose[2, :3]) / 2
    rods = local @ pose[:3, order].T + pose[:3, 3] + (below_foot_m + FOOT_M) * posture.frames[-1, 2, :3]
    return Load(tuple(Capsule(PART, len(posture.angles), ends[None], radius) for ends in rods), posture)
