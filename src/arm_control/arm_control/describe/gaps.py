"""The gaps between an arm's capsules, in many postures at once."""

import itertools
from collections.abc import Sequence

import numpy as np

from arm_control.kinematics import Posture
from arm_control.model import Arm
from teleop_common.signals import Array

Pair = tuple[str, str]


def capsule_ends(arm: Arm, postures: Sequence[Posture], closures: Array) -> Array:
    """Capsules x postures x 2 x 3, in the base's frame."""
    frames, placed = np.array([posture.frames for posture in postures]), []
    by_closure, which = np.unique(closures, return_inverse=True)
    for capsule in arm.capsules:
        ends = np.array([capsule.ends_at(closure) for closure in by_closure])[which]
        frame = frames[:, capsule.link]
        placed.append(ends @ frame[:, :3, :3].transpose(0, 2, 1) + frame[:, None, :3, 3])
    return np.array(placed)


def watched_gaps(arm: Arm, ends: Array) -> dict[Pair, Array]:
    """For each pair of parts that the guard watches, the least gap between their capsules in each posture."""
    gaps: dict[Pair, Array] = {}
    for (one, its_ends), (other, other_ends) in itertools.combinations(zip(arm.capsules, ends, strict=True), 2):
        if arm.may_touch(one, other):
            gap = _between_segments(its_ends, other_ends) - one.radius - other.radius
            gaps[one.part, other.part] = np.minimum(gaps.get((one.part, other.part), np.inf), gap)
    return gaps


def _between_segments(one: Array, other: Array) -> Array:
    """Take the point of one that is nearest to the other's line, then the other's nearest to that, and so back."""

    def dot(a: Array, b: Array) -> Array:
        return np.einsum("nk,nk->n", a, b)[:, None]

    u, v, apart = one[:, 1] - one[:, 0], other[:, 1] - other[:, 0], one[:, 0] - other[:, 0]
    uu, uv, vv, tiny = dot(u, u), dot(u, v), dot(v, v), 1e-18
    s = np.clip((uv * dot(v, apart) - vv * dot(u, apart)) / (np.abs(uu * vv - uv**2) + tiny), 0, 1)
    t = np.clip(dot(v, apart + s * u) / (vv + tiny), 0, 1)
    s = np.clip(dot(u, t * v - apart) / (uu + tiny), 0, 1)
    return np.asarray(np.linalg.norm(apart + s * u - t * v, axis=1))
