"""Covariances, whitening and posteriors."""

from functools import lru_cache

import numpy as np

from teleop_common.signals import Array

TINY = 1e-30
# Added to a covariance of unit strength. More hides weak channels, and less lets their noise count.
LOADING = 0.01
# A covariance's own covariance grows with the fourth power of this.
MAX_CHANNELS = 32


def log_covariance(samples: Array) -> Array:
    """The channels' covariance at unit strength, as a vector in which distances are Euclidean. Also of a stack."""
    channels = samples.shape[-1]
    covariance = samples.swapaxes(-1, -2) @ samples
    covariance /= covariance.trace(0, -2, -1)[..., None, None] / channels + TINY
    values, vectors = np.linalg.eigh(covariance + LOADING * np.eye(channels))
    logarithm = (vectors * (0.5 * np.log(values))[..., None, :]) @ vectors.swapaxes(-1, -2)
    return logarithm.reshape(*logarithm.shape[:-2], -1) @ flattening(channels)


@lru_cache
def flattening(size: int) -> Array:
    """Takes a symmetric matrix, as one row, to its diagonal and then what lies above that, keeping distances."""
    cells = np.eye(size**2).reshape(-1, size, size)
    rows, columns = np.triu_indices(size, 1)
    return np.hstack([cells.diagonal(0, 1, 2), np.sqrt(2) * cells[:, rows, columns]])


def spread_of(residuals: Array, shrinkage: float) -> Array:
    """Their covariance, drawn towards a sphere because there are few takes."""
    return shrunk(residuals.T @ residuals / len(residuals), shrinkage)


def shrunk(covariance: Array, shrinkage: float) -> Array:
    size = len(covariance)
    return (1 - shrinkage) * covariance + (shrinkage * np.trace(covariance) / size + 1e-8) * np.eye(size)


def whitener(covariance: Array) -> Array:
    """The matrix after which rows with this covariance have an expected length of 1."""
    values, vectors = np.linalg.eigh(covariance * len(covariance))
    return vectors / np.sqrt(values) @ vectors.T


def softmax(scores: Array) -> Array:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return powers / powers.sum(axis=-1, keepdims=True)


def standardising(points: Array) -> tuple[Array, Array]:
    """The centre and the scale that z-score each column. One that never varies gets a scale of 0."""
    centre, spread = points.mean(axis=0), points.std(axis=0)
    return centre, np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-12 * np.abs(centre))
