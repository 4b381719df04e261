"""From one depth image to the supporting surface and the things on it, all in the camera's frame."""

from dataclasses import dataclass

import numpy as np

from scene_perception.depth import Depth, Mask
from scene_perception.faces import SIGMAS, find_faces
from scene_perception.joining import Joiner
from scene_perception.surface import Surface, find_surface
from teleop_common.signals import Array, Numbers

# Nothing lower than this is told from the surface, however calm the camera.
LOWEST_M = 0.006
# A thing shows the camera at least this area.
LEAST_AREA_M2 = 0.0003
# What is longer than the first is a wall or furniture. What is further than the second past the surface is not on it.
LONGEST_M, PAST_EDGE_M = 0.8, 0.25


@dataclass(frozen=True, eq=False)
class Found:
    surface: Surface | None
    on_surface: Mask
    # For each pixel, 0 or the number of its thing, from 1; and the pixels of each thing in turn.
    labels: Numbers
    things: list[Numbers]


def find(depth: Depth, usable: Mask | None = None, up: Array | None = None) -> Found:
    """Only the `usable` pixels are looked at. `up` is a unit vector in the camera's frame, if it is known."""
    usable = depth.known if usable is None else usable
    labels = np.zeros(depth.shape, np.intp)
    if not (surface := find_surface(depth, usable, up)):
        return Found(None, np.zeros(depth.shape, bool), labels, [])
    heights = surface.plane.heights(depth.points).reshape(depth.shape)
    least = np.maximum(LOWEST_M, SIGMAS * surface.roughness_m * depth.z**2)
    on_surface = usable & (np.abs(heights) <= least)
    joined = Joiner(depth, find_faces(depth, usable & (heights > least), on_surface), surface.plane).things().ravel()
    pixels = np.flatnonzero(joined)
    parts = (pixels[joined[pixels] == number] for number in np.unique(joined[pixels]))
    things = [part for part in parts if _is_thing(depth, surface, part)]
    for number, thing in enumerate(things, 1):
        labels.flat[thing] = number
    return Found(surface, on_surface & (labels == 0), labels, things)


def _is_thing(depth: Depth, surface: Surface, pixels: Numbers) -> bool:
    points = depth.points[pixels[:: len(pixels) // 200 + 1]]
    middle = points.mean(axis=0)
    foot = middle - surface.plane.heights(middle) * surface.plane.normal
    return bool(
        len(pixels) * (middle[2] / depth.focal) ** 2 > LEAST_AREA_M2
        and np.ptp(points, axis=0).max() < LONGEST_M
        and np.linalg.norm(surface.points - foot, axis=1).min() < PAST_EDGE_M
    )
