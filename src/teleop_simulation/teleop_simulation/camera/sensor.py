"""What a stereo depth camera makes of the true depth. The figures are guesses from the kind of camera, not measured."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from teleop_common.signals import Array

NEAR_M, FAR_M = 0.18, 3.0
# The standard deviation at 1 m, of errors that neighbouring pixels share and of each pixel's own. Both grow with the
# square of the depth.
WAVES_M, GRAIN_M = 0.003, 0.0015
# Errors are shared, and holes are as wide, over this many pixels.
PATCH = 6
# The share of patches that give no depth for no reason.
HOLES = 0.01
# Nothing is measured where the depth changes by this share from one pixel to the next: at edges and grazing angles.
STEEPEST = 0.03


def measured(depth: Array, chance: np.random.Generator) -> NDArray[np.uint16]:
    """Millimetres, with 0 for no reading."""
    height, width = depth.shape
    lost = (depth < NEAR_M) | (depth > FAR_M)
    depth = np.minimum(depth, 2 * FAR_M)
    lost[:, :-1] |= np.abs(np.diff(depth, axis=1)) > STEEPEST * depth[:, :-1]
    lost[:-1] |= np.abs(np.diff(depth, axis=0)) > STEEPEST * depth[:-1]
    patches = height // PATCH + 1, width // PATCH + 1

    def spread(values: Array) -> Array:
        return values.repeat(PATCH, axis=0).repeat(PATCH, axis=1)[:height, :width]

    lost |= spread(chance.random(patches)) < HOLES
    # Smoothing over a patch leaves two thirds of the deviation.
    waves = 1.5 * ndimage.uniform_filter(spread(chance.standard_normal(patches)), PATCH)
    error = WAVES_M * waves + GRAIN_M * chance.standard_normal(depth.shape, np.float32)
    return np.where(lost, 0, np.rint(1000 * (depth + depth * depth * error))).astype(np.uint16)
