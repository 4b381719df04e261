"""All that has been seen, as one point for each small cube of space, and the boxes that enclose it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scene_perception.box import Box, upright
from scene_perception.depth import Mask
from teleop_common.signals import Array

CUBE_M = 0.02
MOST_POINTS, MOST_BOXES = 40_000, 40
# A box is cut in two only if that frees this much space.
WORTH_M3 = 0.0005
# A surface is smooth, so its box need reach only this far above its points.
SKIN_M = 0.004


class Cloud:
    def __init__(self) -> None:
        self.points: Array = np.empty((0, 3))
        # Whether each was on a supporting surface.
        self.level: Mask = np.empty(0, bool)

    def see(self, points: Array, level: Mask, empty: Callable[[Array], Mask]) -> None:
        """Old points give way to new ones, and go where the camera sees through them."""
        kept = ~empty(self.points)
        points, level = np.vstack([points, self.points[kept]]), np.concatenate([level, self.level[kept]])
        keys = np.floor(points / CUBE_M).astype(np.int64) @ [1 << 41, 1 << 21, 2] + level
        first = np.sort(np.unique(keys, return_index=True)[1])[:MOST_POINTS]
        self.points, self.level = points[first], level[first]

    def keep(self, kept: Mask) -> None:
        self.points, self.level = self.points[kept], self.level[kept]


@dataclass(frozen=True, eq=False)
class _Heap:
    """The lowest and highest corners of the space that each point stands for."""

    lows: Array
    highs: Array

    def best_cut(self) -> tuple[float, list["_Heap"]]:
        """The space that is freed by the best cut along an axis, and the two heaps that it leaves."""
        best: tuple[float, list[_Heap]] = 0.0, []
        for axis in range(3 if len(self.lows) > 1 else 0):
            order = np.argsort(self.highs[:, axis])
            lows, highs = self.lows[order], self.highs[order]
            first, last = (
                (np.maximum.accumulate(highs[::way]) - np.minimum.accumulate(lows[::way])).prod(axis=1)
                for way in (1, -1)
            )
            freed = first[-1] - first[:-1] - last[-2::-1]
            if freed[cut := int(freed.argmax())] > best[0]:
                best = freed[cut], [_Heap(lows[s], highs[s]) for s in (slice(cut + 1), slice(cut + 1, None))]
        return best


def enclosing(points: Array, level: Mask) -> list[Box]:
    """A few boxes along the base's axes. Each point stands for others that were within a cube of it."""
    if not len(points):
        return []
    highs = points + CUBE_M
    highs[level, 2] = points[level, 2] + SKIN_M
    # Surfaces are enclosed apart from the rest, so that what stands on one does not raise its box.
    heaps = [_Heap(points[own] - CUBE_M, highs[own]) for own in (level, ~level) if own.any()]
    cuts = {heap: heap.best_cut() for heap in heaps}
    while len(cuts) < MOST_BOXES and cuts[heap := max(cuts, key=lambda each: cuts[each][0])][0] > WORTH_M3:
        cuts |= {half: half.best_cut() for half in cuts.pop(heap)[1]}
    origin = Box(upright(np.zeros(3)), np.zeros(3))
    return [origin.spanning(heap.lows.min(axis=0), heap.highs.max(axis=0)) for heap in cuts]
