"""What each fitted model makes of feature vectors: a row of posteriors for each. Needs only numpy.

Every function takes the points, then the arrays that its namesake in fitting.py returned.
"""

from collections.abc import Callable

import numpy as np

from gesture_recognizer.signal.statistics import softmax
from teleop_common.signals import Array

NEIGHBOURS = 5
SVM_GAMMA = 0.0313
# Scores that are no likelihoods are turned into posteriors with this sharpness.
SHARPNESS = {"svm": 2.0, "elm": 6.0}


def projected(points: Array, centre: Array, projection: Array) -> Array:
    return (points - centre) @ projection if projection.ndim == 2 else (points - centre) * projection


def squared_distances(points: Array, centres: Array, scales: Array | None = None) -> Array:
    """Shape (points, centres). `scales` stretch the axes for each centre."""
    weights = np.ones_like(centres) if scales is None else scales**2
    return np.maximum(
        points**2 @ weights.T - 2 * points @ (weights * centres).T + (weights * centres**2).sum(axis=1), 0
    )


def _nb(points: Array, means: Array, variances: Array, priors: Array) -> Array:
    spread = squared_distances(points, means, variances**-0.5) + np.log(variances).sum(axis=1)
    return softmax(np.log(priors) - spread / 2)


def _knn(points: Array, known: Array, memberships: Array) -> Array:
    return memberships[np.argsort(squared_distances(points, known), axis=1)[:, :NEIGHBOURS]].mean(axis=1)


def _lda(points: Array, weights: Array, biases: Array) -> Array:
    return softmax(points @ weights + biases)


def _qda(points: Array, means: Array, whiteners: Array, offsets: Array) -> Array:
    whitened = (points - means[:, None]) @ whiteners
    return softmax(offsets - (whitened**2).sum(axis=2).T / 2)


def _mlp(points: Array, first: Array, first_biases: Array, second: Array, second_biases: Array) -> Array:
    return softmax(np.tanh(points @ first + first_biases) @ second + second_biases)


def _svm(points: Array, support: Array, coefficients: Array, biases: Array, gamma: Array) -> Array:
    return softmax(SHARPNESS["svm"] * (np.exp(-gamma * squared_distances(points, support)) @ coefficients + biases))


def _elm(points: Array, first: Array, biases: Array, second: Array) -> Array:
    return softmax(SHARPNESS["elm"] * np.tanh(points @ first + biases) @ second)


def _fuzzy(points: Array, centres: Array, scales: Array, consequents: Array) -> Array:
    """A rule fires as the product of its Gaussian memberships. Rules' conclusions are averaged by their firing."""
    return softmax(-squared_distances(points, centres, scales) / 2) @ consequents


POSTERIORS: dict[str, Callable[..., Array]] = {
    "nb": _nb,
    "knn": _knn,
    "lda": _lda,
    "qda": _qda,
    "mlp": _mlp,
    "svm": _svm,
    "elm": _elm,
    "fuzzy": _fuzzy,
}
