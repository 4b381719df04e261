"""The arm's capsules in the base frame, and rows of balls that cover them. A ball's distances are simple to find."""

import math

import numpy as np

from arm_control.kinematics import Posture
from arm_control.model import Arm, Capsule, between_stages
from teleop_common.signals import Array

# A ball may stand out of its capsule by this share of the radius, or else by this many metres. Less needs more balls.
BULGE, LEAST_BULGE_M = 0.06, 0.0015


class Body:
    def __init__(self, arm: Arm) -> None:
        self.capsules = sorted(arm.capsules, key=lambda capsule: capsule.link)
        self.links = np.array([capsule.link for capsule in self.capsules])
        self.radii = np.array([capsule.radius for capsule in self.capsules])
        closures = np.linspace(0, 1, max(len(capsule.ends) for capsule in self.capsules))
        self._stages = np.array([[capsule.ends_at(closure) for capsule in self.capsules] for closure in closures])

    def ends(self, posture: Posture, closure: float) -> Array:
        """Capsules x 2 x 3."""
        frames = posture.frames[self.links]
        return between_stages(self._stages, closure) @ frames[:, :3, :3].transpose(0, 2, 1) + frames[:, None, :3, 3]


class Balls:
    """They are in the order of their links."""

    def __init__(self, body: Body) -> None:
        rows = [(n, *ball) for n, capsule in enumerate(body.capsules) for ball in _cover(capsule)]
        self.capsules, along, self.radii = map(np.array, zip(*rows, strict=True))
        self.links = body.links[self.capsules]
        # Each ball's centre is a weighted sum of all the capsules' ends.
        self._weights = np.zeros((2 * len(body.capsules), len(rows)))
        self._weights[2 * self.capsules, range(len(rows))] = 1 - along
        self._weights[2 * self.capsules + 1, range(len(rows))] = along

    def centres(self, ends: Array) -> Array:
        """3 x balls, from `Body.ends`."""
        return ends.reshape(-1, 3).T @ self._weights


def _cover(capsule: Capsule) -> list[tuple[float, float]]:
    """Each ball's place along the capsule, from 0 to 1, and its radius."""
    length, radius = math.dist(*capsule.ends[0]), capsule.radius
    widest = radius + max(BULGE * radius, LEAST_BULGE_M)
    steps = math.ceil(length / (2 * math.sqrt(widest**2 - radius**2)))
    return [(along, math.hypot(radius, length / max(steps, 1) / 2)) for along in np.linspace(0, 1, steps + 1)]
