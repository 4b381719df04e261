"""How gestures differ between wearers, and one wearer's own gestures estimated from unlabelled bursts.

A random-effects model: a burst is its gesture's mean, plus an offset that all the wearer's gestures
share, plus an offset of that gesture's own, plus noise. On the axes used here all three are diagonal.
"""

from dataclasses import dataclass

import numpy as np

from gesture_recognizer.signal.statistics import whitener
from teleop_common.signals import Array

SHRINKAGE = 0.3
# Of the variance between wearers, the part that moves all of a wearer's gestures alike.
SHARED = 0.4
# Against the noise. Takes of one person show no variance between wearers, but the next will differ.
LEAST_BETWEEN = 0.3
# For takes too few to show their own. Descriptions are logarithms and correlations.
LEAST_VARIANCE = 0.005


@dataclass(frozen=True, eq=False)
class Wearer:
    """Where this wearer's next burst of each gesture is expected."""

    means: Array
    variances: Array

    def misfits(self, points: Array) -> Array:
        """Squared distances in standard deviations, of shape (points, gestures)."""
        points, means = points / np.sqrt(self.variances), self.means / np.sqrt(self.variances)
        return (points**2).sum(axis=1)[:, None] - 2 * points @ means.T + (means**2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Population:
    # From a burst's description to a point, such that the noise has unit variance.
    axes: Array
    # A point for each gesture.
    means: Array
    # The variance between wearers along each axis.
    between: Array

    @property
    def stranger(self) -> Wearer:
        return Wearer(self.means, 1 + self.between)

    def wearer(self, points: Array, shares: Array) -> Wearer:
        """`shares` says how far each point counts as each gesture."""
        counts = shares.sum(axis=0)[:, None]
        excess = shares.T @ points - counts * self.means
        own = (1 - SHARED) * self.between
        unlearnt = 1 / (1 + counts * own)
        doubt = 1 / ((counts * unlearnt).sum(axis=0) + 1 / (SHARED * self.between))
        offset = doubt * (excess * unlearnt).sum(axis=0)
        # One variance for all gestures, or the one seen most would draw in the others' bursts.
        variances = 1 + (unlearnt * (own + doubt * unlearnt)).mean(axis=0)
        return Wearer(self.means + unlearnt * (offset + own * excess), variances)


def _shrunk(covariance: Array) -> Array:
    level = max(float(np.trace(covariance)) / len(covariance), LEAST_VARIANCE)
    return (1 - SHRINKAGE) * covariance + SHRINKAGE * level * np.eye(len(covariance))


def fit(groups: list[Array]) -> Population:
    """From each gesture's descriptions, a row a take, with each wearing's takes together.

    Neighbouring takes nearly always share a wearing, so their differences give the noise, and
    nobody needs to say whose takes are whose.
    """
    means = np.array([group.mean(axis=0) for group in groups])
    spread = np.vstack([group - mean for group, mean in zip(groups, means, strict=True)])
    steps = np.vstack([np.diff(group, axis=0) for group in groups])
    noise = steps.T @ steps / max(2 * len(steps), 1)
    unit = whitener(_shrunk(noise)) * np.sqrt(len(noise))
    between, turn = np.linalg.eigh(unit @ _shrunk(spread.T @ spread / len(spread) - noise) @ unit)
    return Population(unit @ turn, means @ unit @ turn, np.maximum(between, LEAST_BETWEEN))


def usual_misfit(groups: list[Array]) -> float:
    """The median of each half of the takes against the other half, which is other people's if there are several."""
    halves = [g[: max(len(g) // 2, 1)] for g in groups], [g[len(g) // 2 :] for g in groups]
    misfits: list[float] = []
    for known, unknown in (halves, halves[::-1]):
        model = fit(known)
        misfits += model.stranger.misfits(np.vstack(unknown) @ model.axes).min(axis=1).tolist()
    return max(float(np.median(misfits)), groups[0].shape[1] / 2)
