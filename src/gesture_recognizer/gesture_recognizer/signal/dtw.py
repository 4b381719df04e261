"""Multichannel dynamic time warping on dtaidistance's C code. Series have shape (frames, features)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from dtaidistance import dtw_cc

from teleop_common.errors import InputError
from teleop_common.signals import Array

if dtw_cc is None:
    raise InputError(
        "dtaidistance's C extension is missing, and its Python fallback is too slow to drive a robot by; "
        "run `pip install --force-reinstall --only-binary :all: dtaidistance`"
    )

# For each step that is not diagonal, in whitened units. Less forgives pace, and makes gestures more alike.
PENALTY = 0.45


def distance(a: Array, b: Array) -> float:
    """Normalised by length, so that short and long gestures compare."""
    return dtw_cc.distance_ndim(a, b, penalty=PENALTY) / math.sqrt(len(a) + len(b))


def summed_distance(a: Array, b: Array, beyond: float = math.inf) -> float:
    """The least sum of Euclidean distances along a path. Gives up, with infinity, once it must exceed `beyond`."""
    return dtw_cc.distance_ndim(a, b, inner_dist="euclidean", max_dist=beyond if 0 < beyond < math.inf else 0)


def path(a: Array, b: Array, penalty: float = PENALTY) -> Any:
    """The rows of `a`, and the rows of `b` they are paired with."""
    return np.array(dtw_cc.warping_path_ndim(a, b, a.shape[1], penalty=penalty)).T


def aligned(series: Array, template: Array, penalty: float = PENALTY) -> Array:
    """`series` warped onto the template's frames."""
    rows, columns = path(series, template, penalty)
    total = np.zeros_like(template)
    np.add.at(total, columns, series[rows])
    return total / np.bincount(columns)[:, None]


def stretched(series: Array, length: int) -> Array:
    positions = np.linspace(0, len(series) - 1, length)
    return np.column_stack([np.interp(positions, np.arange(len(series)), column) for column in series.T])


def average(takes: Sequence[Array], weights: Sequence[float], penalty: float = PENALTY) -> Array:
    """DTW barycentre averaging (Petitjean 2011). Unlike dtaidistance's own, it weighs the takes."""
    length = int(np.median([len(take) for take in takes]))
    template = np.average([stretched(take, length) for take in takes], axis=0, weights=weights)
    for _ in range(2):
        template = np.average([aligned(take, template, penalty) for take in takes], axis=0, weights=weights)
    return template
