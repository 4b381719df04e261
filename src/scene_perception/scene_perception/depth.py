"""A depth image as points in the camera's optical frame: Z forward, X to the right, and Y down."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from teleop_common.errors import InputError
from teleop_common.signals import Array, Numbers

Mask = NDArray[np.bool_]
# A larger image is thinned to no more than this many pixels, which bounds a frame's time.
MOST_PIXELS = 110_000
# Depths outside this range are taken for unknown.
NEAREST_M, FARTHEST_M = 0.02, 10.0
# Neighbouring pixels are on one surface if their depths differ by no more than this many times a pixel's width.
STEEPEST = 4.0


@dataclass(frozen=True)
class Intrinsics:
    """The focal lengths and the centre, in pixels."""

    fx: float
    fy: float
    cx: float
    cy: float

    def __post_init__(self) -> None:
        if not all(10 <= focal <= 1e5 for focal in (self.fx, self.fy)):
            raise InputError(f"the focal lengths must be from 10 to 100000 pixels, not {self.fx:g} and {self.fy:g}")
        if not all(abs(centre) <= 1e5 for centre in (self.cx, self.cy)):
            raise InputError(f"the image's centre must be in pixels, not {self.cx:g} and {self.cy:g}")


def shifted(padded: Array, by: int, down: int, right: int) -> Array:
    """Of an image that was padded `by` pixels: for each pixel, the one that is so far from it."""
    rows, columns = padded.shape
    return padded[by + down : rows - by + down, by + right : columns - by + right]


class Depth:
    """Thinned and smoothed. A triangulating camera's noise is even in nearness, 1 / depth, and planes are linear in it.

    Pixels are numbered row by row. `nearness` and `z` are NaN where the depth is unknown.
    """

    def __init__(self, metres: Array, intrinsics: Intrinsics) -> None:
        self._whole_shape, self._stride = metres.shape, max(math.ceil(math.sqrt(metres.size / MOST_PIXELS)), 1)
        z = metres[:: self._stride, :: self._stride]
        self._focals = np.array([intrinsics.fx, intrinsics.fy]) / self._stride
        self._centre = np.array([intrinsics.cx, intrinsics.cy]) / self._stride
        self.shape, self.focal = z.shape, float(self._focals.mean())
        nearness = 1 / np.where((z > NEAREST_M) & (z < FARTHEST_M), z, np.nan).astype(np.float32)
        self.nearness = _smoothed(nearness, STEEPEST / self.focal)
        self.z, self.known = 1 / self.nearness, np.isfinite(self.nearness)

    @cached_property
    def points(self) -> Array:
        """Pixels x 3."""
        across, down = ((np.arange(self.shape[1 - n]) - self._centre[n]) / self._focals[n] for n in (0, 1))
        return np.stack([across * self.z, down[:, None] * self.z, self.z]).reshape(3, -1).T

    def pixels_of(self, points: Array) -> tuple[Numbers, Mask]:
        """The pixel at which each point would be seen, and whether that is in the image at all."""
        ahead = np.maximum(points[:, 2:], NEAREST_M)
        column, row = np.rint(points[:, :2] / ahead * self._focals + self._centre).astype(np.intp).T
        inside = (points[:, 2] > NEAREST_M) & (row >= 0) & (row < self.shape[0])
        inside &= (column >= 0) & (column < self.shape[1])
        return np.where(inside, row * self.shape[1] + column, 0), inside

    def beyond(self, points: Array) -> Array:
        """How far behind each point the camera sees something. It is NaN where the camera cannot tell."""
        pixels, inside = self.pixels_of(points)
        return np.where(inside, self.z.ravel()[pixels] - points[:, 2], np.nan)

    def enlarged(self, image: NDArray[Any]) -> NDArray[Any]:
        """Back to the size that the camera gave."""
        rows, columns = (
            np.minimum((np.arange(whole) + self._stride // 2) // self._stride, thinned - 1)
            for whole, thinned in zip(self._whole_shape, self.shape, strict=True)
        )
        return image[rows][:, columns]


def _smoothed(nearness: Array, step: float) -> Array:
    """The mean of those opposite neighbours that are both on a pixel's own surface, which keeps edges and slopes.

    A pixel that agrees with hardly any neighbour is a stray, and is dropped.
    """
    padded, most = np.pad(nearness, 1, constant_values=np.nan), step * nearness
    total, count, agreeing = np.zeros_like(nearness), np.ones_like(nearness), np.zeros(nearness.shape, np.int8)
    for down, right in list(product((-1, 0, 1), repeat=2))[:4]:
        one, other = shifted(padded, 1, down, right) - nearness, shifted(padded, 1, -down, -right) - nearness
        near_one, near_other = np.abs(one) < most, np.abs(other) < most
        both = near_one & near_other
        total += np.where(both, one + other, 0)
        count += both
        count += both
        agreeing += near_one
        agreeing += near_other
    return np.where(agreeing >= 2, nearness + total / count, np.nan)
