"""An arm of fewer than six joints follows the position first. It tips its tool rather than stop at a straight elbow.

While such an arm keeps the tool's orientation, its elbow is straight long before the tool is as far out as it can go.
"""

import numpy as np

from arm_control.kinematics import Posture
from arm_control.limits.singularity import MIN_DEXTERITY
from teleop_common.signals import Array

# The tool begins to tip at the first dexterity. At the second, it tips just enough to keep the dexterity as it is.
BEGINS, KEEPS = 2 * MIN_DEXTERITY, 1.5 * MIN_DEXTERITY
# Tipping fades out where a radian of the joints' motion gains less dexterity than this, as at the arm's full reach.
USELESS = 0.03


def must_tip(posture: Posture, velocity: Array) -> bool:
    """Whether this velocity of the tool, with its orientation kept, leads towards a singularity that is near."""
    if len(posture.angles) >= 6 or posture.dexterity >= BEGINS:
        return False
    return bool(posture.dexterity_gradient @ posture.inverse[:, :3] @ velocity < 0)


def tipping_inverse(posture: Posture) -> Array:
    """As `Posture.inverse`, but each translation comes with the swing that makes up for the dexterity that it costs."""
    gradient, rates = posture.dexterity_gradient, posture.inverse.copy()
    best_swing = posture.swings @ posture.swings.T @ gradient
    share = (BEGINS - max(posture.dexterity, MIN_DEXTERITY)) / (BEGINS - KEEPS)
    rates[:, :3] -= share * np.outer(best_swing / (best_swing @ best_swing + USELESS**2), gradient @ rates[:, :3])
    return rates
