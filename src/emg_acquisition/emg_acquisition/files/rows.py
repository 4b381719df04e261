"""Which rows of samples can be used, from a file of any kind."""

import numpy as np
from numpy.typing import NDArray

from teleop_common.signals import Array

MAX_VALUE = 1e12


def usable(samples: Array) -> NDArray[np.bool_]:
    """For each row, whether its values are finite and of a size that a sensor could give."""
    return np.asarray((np.abs(samples) <= MAX_VALUE).all(axis=1))
