"""Fitting reductions and models, and taking out of them the plain arrays that models.py runs on.

Sizes are those of Shin (2016), section 2.2.4. Targets number the classes from 0.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from gesture_recognizer.classifiers.pattern.models import SVM_GAMMA, squared_distances
from gesture_recognizer.signal.statistics import softmax, standardising
from teleop_common.signals import Array

MLP_NEURONS = 15
ELM_NEURONS = 100
SVM_C = 32.0
PCA_VARIANCE = 0.95
# Covariances are drawn this far towards a sphere: mav and iemg, for one, are the same feature.
SHRINKAGE = 1e-3
RULES_A_CLASS = 2
FUZZY_ITERATIONS = 40

Arrays = Sequence[Any]


def _one_hot(targets: Any) -> Array:
    return np.eye(targets.max() + 1)[targets]


def _discriminant(points: Array, targets: Any) -> Any:
    """With few windows for the features, as a Myo's brief gestures give, the covariance is shrunk much further."""
    shrinkage = SHRINKAGE / 100 if len(points) > 4 * points.shape[1] else 0.2
    return LinearDiscriminantAnalysis(solver="eigen", shrinkage=shrinkage).fit(points, targets)


def reduction(points: Array, targets: Any, kind: str) -> tuple[Array, Array]:
    """The centre and the projection. Features are z-scored first, since their units differ."""
    centre, scale = standardising(points)
    scored = (points - centre) * scale
    if kind == "none":
        return centre, scale
    if kind == "pca":
        return centre, scale[:, None] * PCA(PCA_VARIANCE, svd_solver="full").fit(scored).components_.T
    return centre, scale[:, None] * _discriminant(scored, targets).scalings_[:, : targets.max()]


def _nb(points: Array, targets: Any) -> Arrays:
    model = GaussianNB(var_smoothing=1e-6).fit(points, targets)
    return model.theta_, model.var_, model.class_prior_


def _knn(points: Array, targets: Any) -> Arrays:
    return points, _one_hot(targets)


def _with_first_class(weights: Array, biases: Array) -> tuple[Array, Array]:
    """For two classes scikit-learn keeps one score, that of the second against the first."""
    return (np.hstack([0 * weights, weights]), np.append(0.0, biases)) if len(biases) == 1 else (weights, biases)


def _lda(points: Array, targets: Any) -> Arrays:
    model = _discriminant(points, targets)
    return _with_first_class(model.coef_.T, model.intercept_)


def _qda(points: Array, targets: Any) -> Arrays:
    """scikit-learn's refuses a class with fewer windows than features, which is Shin's own case."""
    means, whiteners, offsets = [], [], []
    for group in (points[targets == target] for target in range(targets.max() + 1)):
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(group, rowvar=False)))
        variances = variances + 10 * SHRINKAGE * variances.mean() + 1e-9
        means.append(group.mean(axis=0))
        whiteners.append(axes / np.sqrt(variances))
        offsets.append(np.log(len(group)) - np.log(variances).sum() / 2)
    return means, whiteners, offsets


def _mlp(points: Array, targets: Any) -> Arrays:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # The limit on iterations is the early stopping.
        model = MLPClassifier(
            (MLP_NEURONS,), activation="tanh", solver="lbfgs", alpha=0.3, max_iter=200, random_state=0
        )
        model.fit(points, targets)
    return model.coefs_[0], model.intercepts_[0], *_with_first_class(model.coefs_[1], model.intercepts_[1])


def _svm(points: Array, targets: Any) -> Arrays:
    """Each class against the rest. Shin's gamma is for features in [0, 1], so it shrinks here as they spread wider."""
    gamma = min(SVM_GAMMA, 0.25 / points.var(axis=0).sum())
    coefficients, biases = np.zeros((len(points), targets.max() + 1)), []
    for target in range(targets.max() + 1):
        model = SVC(C=SVM_C, gamma=gamma).fit(points, targets == target)
        coefficients[model.support_, target] = model.dual_coef_[0]
        biases.append(model.intercept_[0])
    used = coefficients.any(axis=1)
    return points[used], coefficients[used], biases, [gamma]


def _elm(points: Array, targets: Any) -> Arrays:
    """Huang's extreme learning machine: a random hidden layer, and output weights by least squares."""
    chance = np.random.default_rng(0)
    first = chance.normal(size=(points.shape[1], ELM_NEURONS)) / np.sqrt(points.var(axis=0).sum())
    biases = chance.normal(size=ELM_NEURONS)
    hidden = np.tanh(points @ first + biases)
    ridge = 1e-4 * len(points) * np.eye(ELM_NEURONS)
    return first, biases, np.linalg.solve(hidden.T @ hidden + ridge, hidden.T @ _one_hot(targets))


def fuzzy_loss(flat: Array, points: Array, wanted: Array) -> tuple[float, Array]:
    """The cross-entropy and its gradient. `flat` has the rules' centres, then the logarithms of their scales.

    `wanted` says, for each point and rule, whether the rule concludes the point's class.
    """
    centres, logarithms = flat.reshape(2, wanted.shape[1], -1)
    scales = np.exp(np.clip(logarithms, -30, 30))
    firing = softmax(-squared_distances(points, centres, scales) / 2)
    right = (firing * wanted).sum(axis=1, keepdims=True) + 1e-6
    pull = firing * ((right - 1e-6) - wanted) / right / len(points)
    total, first, second = pull.sum(axis=0)[:, None], pull.T @ points, pull.T @ points**2
    by_centre = scales**2 * (first - total * centres)
    by_scale = -(scales**2) * (second - 2 * centres * first + total * centres**2)
    return float(-np.log(right).mean()), np.concatenate([by_centre.ravel(), by_scale.ravel()])


def _fuzzy(points: Array, targets: Any) -> Arrays:
    """As Chan et al. (2000) do: clustering gives the rules, and gradient descent tunes their fuzzy sets."""
    centres, classes, residuals = [], [], []
    for target in range(targets.max() + 1):
        group = points[targets == target]
        clusters = KMeans(min(RULES_A_CLASS, len(np.unique(group, axis=0))), n_init=1, random_state=0).fit(group)
        centres += list(clusters.cluster_centers_)
        classes += [target] * clusters.n_clusters
        residuals.append(group - group.mean(axis=0))
    width = (np.vstack(residuals).std(axis=0) + 1e-3) * points.shape[1] ** 0.25
    start = np.concatenate([np.ravel(centres), np.tile(-np.log(width), len(centres))])
    wanted = (targets[:, None] == classes).astype(float)

    def penalised(flat: Array) -> tuple[float, Array]:
        loss, gradient = fuzzy_loss(flat, points, wanted)
        return loss + 0.005 * float((flat - start) @ (flat - start)), gradient + 0.01 * (flat - start)

    tuned = minimize(penalised, start, jac=True, method="L-BFGS-B", options={"maxiter": FUZZY_ITERATIONS}).x
    tuned_centres, logarithms = tuned.reshape(2, len(centres), -1)
    return tuned_centres, np.exp(logarithms), _one_hot(np.array(classes))


FITS: dict[str, Callable[[Array, Any], Arrays]] = {
    "nb": _nb,
    "knn": _knn,
    "lda": _lda,
    "qda": _qda,
    "mlp": _mlp,
    "svm": _svm,
    "elm": _elm,
    "fuzzy": _fuzzy,
}
