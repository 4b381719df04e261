"""Widening capsules until they hold every triangle of a shape. The promise that they enclose it rests on this alone."""

from dataclasses import dataclass

import numpy as np

from teleop_common.signals import Array

# Every point ends at least half this far inside a capsule, which covers the rounding of the file's figures.
SLACK_M = 0.0005


@dataclass(frozen=True, eq=False)
class Capsules:
    # Capsules x 2 x 3.
    ends: Array
    radii: Array

    def outside(self, points: Array) -> Array:
        """Points x capsules: how far each is outside each, and negative for inside."""
        return np.linalg.norm(from_axes(points, self.ends)[0], axis=2) - self.radii


def from_axes(points: Array, ends: Array) -> tuple[Array, Array]:
    """To each point from the nearest point of each capsule's axis; and how far along that axis it is, from 0 to 1."""
    axes, offsets = ends[:, 1] - ends[:, 0], points[:, None] - ends[:, 0]
    along = np.clip(np.einsum("nck,ck->nc", offsets, axes) / ((axes**2).sum(axis=1) + 1e-18), 0.0, 1.0)
    return offsets - along[..., None] * axes, along


def enclosing(capsules: Capsules, triangles: Array) -> Capsules:
    """The same capsules, widened until they hold every triangle.

    A capsule is convex, so it holds a triangle if it holds its corners. A triangle that no one capsule holds is cut in
    four, until each piece is held. That ends at the latest when the pieces are smaller than the slack.
    """
    while len(triangles):
        outside = capsules.outside(triangles.reshape(-1, 3))
        widening = np.zeros(len(capsules.radii))
        np.maximum.at(widening, outside.argmin(axis=1), outside.min(axis=1) + SLACK_M)
        capsules = Capsules(capsules.ends, capsules.radii + widening)
        held = ((outside - widening).reshape(len(triangles), 3, -1).max(axis=1) <= -SLACK_M / 2).any(axis=1)
        a, b, c = triangles[~held].transpose(1, 0, 2)
        ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
        triangles = np.concatenate([np.stack(t, axis=1) for t in ((a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca))])
    return capsules
