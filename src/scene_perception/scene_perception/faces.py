"""Cutting what stands above the surface into smooth faces, along creases and jumps in depth."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from scene_perception.depth import STEEPEST, Depth, Mask, shifted
from scene_perception.surface import PER_MEDIAN
from teleop_common.signals import Array, Numbers

# A bend is measured between the pixels this far to either side. Depth cameras blur an edge about so much.
REACH = 3
# A crease bends by more than this, in radians, and by more than so many standard deviations of the camera's noise.
CREASE, SIGMAS = 0.35, 3.0
# On a steep face the noise is greater, since a depth may belong this many pixels to one side.
JITTER = 1.0
# A face has at least this many smooth pixels. Each frame keeps no more than the largest so many faces.
LEAST_PIXELS, MOST_FACES = 10, 150
# A face grows across a valley as unwillingly as over this many times the distance.
VALLEY_COST = 4.0
DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


@dataclass(frozen=True, eq=False)
class Faces:
    # For each pixel, 0 or its face's number.
    labels: Numbers
    # The pixels that are well inside a face, and those in a concave crease or just behind an edge.
    smooth: Mask
    valleys: Mask
    # The standard deviation of a bend on a flat surface, in nearness.
    noise: float


def find_faces(depth: Depth, above: Mask, flat: Mask) -> Faces:
    """`flat` marks pixels of a plane, which show how noisy the camera is."""
    valleys, ridges, noise = _creases(depth, flat)
    cores = _patches(above & ~valleys & ~ridges, MOST_FACES)
    # A small or thin thing is all ridge. So a ridge that leads to no face is a face itself.
    rises = ndimage.label(above & ~valleys)[0]
    thin = _patches((rises > 0) & ~np.isin(rises, rises[cores > 0]), MOST_FACES - cores.max())
    cores = np.where(thin, thin + cores.max(), cores)
    return Faces(_grown(depth, cores, above, valleys), cores > 0, valleys, noise)


def _patches(mask: Mask, most: int) -> Numbers:
    """Its largest connected parts, numbered from 1."""
    labels, count = ndimage.label(mask)
    sizes = np.bincount(labels[mask], minlength=1)
    kept = np.argsort(-sizes, kind="stable")[: min(most, int((sizes >= LEAST_PIXELS).sum()))]
    numbers = np.zeros(count + 1, np.intp)
    numbers[kept] = np.arange(1, len(kept) + 1)
    return numbers[labels]


def _creases(depth: Depth, flat: Mask) -> tuple[Mask, Mask, float]:
    """A pixel in a valley lies behind the line between its two neighbours, and one on a ridge lies before it."""
    nearness, padded = depth.nearness, np.pad(depth.nearness, REACH, constant_values=np.nan)
    valleys, ridges, noise = np.zeros(depth.shape, bool), np.zeros(depth.shape, bool), 0.0
    steps = [[shifted(padded, REACH, way * d, way * r) - nearness for way in (REACH, -REACH)] for d, r in DIRECTIONS]
    # The lesser side's, so that an edge is not taken for a slope.
    slope = np.hypot(*(np.fmin(np.abs(one), np.abs(other)) for one, other in steps[:2])) / REACH
    for (down, right), (one, other) in zip(DIRECTIONS, steps, strict=True):
        bend = one + other
        if len(calm := np.abs(bend[::3, ::3][flat[::3, ::3] & np.isfinite(bend[::3, ::3])])):
            noise = PER_MEDIAN * float(np.median(calm))
        # The step sideways, in the same units as the steps in nearness, gives each side's slope.
        aside = nearness * np.float32(REACH * np.hypot(down, right) / depth.focal)
        angle = np.arctan(one / aside) + np.arctan(other / aside)
        creased = (np.abs(angle) > CREASE) & (np.abs(bend) > np.fmax(SIGMAS * noise, JITTER * slope))
        valleys |= creased & (bend > 0)
        ridges |= creased & (bend < 0)
        if not (down and right):  # Beside a hole there is no bend to measure, and a face must not leak along there.
            ridges |= np.isnan(bend) & (np.fmax(np.abs(one), np.abs(other)) > STEEPEST / 2 * aside)
    return valleys, ridges, noise


def neighbours(mask: Mask) -> tuple[Numbers, Numbers]:
    """The pairs of marked pixels that are side by side, or one above the other."""
    beside = np.flatnonzero(np.pad(mask[:, :-1] & mask[:, 1:], ((0, 0), (0, 1))))
    over = np.flatnonzero(mask[:-1] & mask[1:])
    return np.concatenate([beside, over]), np.concatenate([beside + 1, over + mask.shape[1]])


def distances(depth: Depth, one: Numbers, other: Numbers) -> Array:
    return np.sqrt(sum((axis[one] - axis[other]) ** 2 for axis in depth.points.T))


def _grown(depth: Depth, cores: Numbers, above: Mask, valleys: Mask) -> Numbers:
    """Each pixel of a crease goes to the face that is nearest along the surface."""
    labels, (one, other) = cores.flatten(), neighbours(above)
    unsettled = (labels[one] == 0) | (labels[other] == 0)
    one, other = one[unsettled], other[unsettled]
    lengths = distances(depth, one, other)
    joined = lengths < 2 * STEEPEST * depth.z.ravel()[one] / depth.focal
    costs = lengths * np.where(valleys.ravel()[one] | valleys.ravel()[other], VALLEY_COST, 1.0)
    pixels, ends = np.unique(np.concatenate([one[joined], other[joined]]), return_inverse=True)
    if len(starts := np.flatnonzero(labels[pixels])):
        graph = csr_matrix((costs[joined], tuple(ends.reshape(2, -1))), (len(pixels), len(pixels)))
        sources = dijkstra(graph, directed=False, indices=starts, return_predecessors=True, min_only=True)[2]
        labels[pixels[sources >= 0]] = labels[pixels[sources[sources >= 0]]]
    return labels.reshape(depth.shape)
