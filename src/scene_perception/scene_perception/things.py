"""The things that have been seen, each under one number for as long as nothing shows that it has gone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from scene_perception.box import Box, placed
from scene_perception.depth import Mask
from scene_perception.shapes import ERROR_M, Shape
from teleop_common.signals import Array

MOST_THINGS = 50
# A thing is forgotten when this share of it has been seen through in so many images in a row.
EMPTY_SHARE, EMPTY_IMAGES = 0.6, 3
# A view that shows a thing smaller than this share of its known size shows only a part, as near the camera's limit.
PARTIAL = 0.75


@dataclass(eq=False)
class Thing:
    number: int
    shape: Shape
    in_view: bool = True
    misses: int = 0

    @property
    def box(self) -> Box:
        return self.shape.box

    def move(self, motion: Array) -> None:
        self.shape = replace(self.shape, box=self.box.moved(motion), points=placed(motion, self.shape.points))


class Things:
    def __init__(self) -> None:
        self.all: list[Thing] = []
        self._numbers = count(1)

    def see(self, shapes: Sequence[Shape | None], empty: Callable[[Array], Mask]) -> list[int]:
        """Each shape's number, or 0. `empty` tells at which points the image shows that there is nothing."""
        seen = {n: shape for n, shape in enumerate(shapes) if shape}
        matched = self._matched(seen)
        for thing in self.all:
            thing.in_view = False
        for n, thing in matched.items():
            thing.in_view, thing.misses = True, 0
            if _better(seen[n], thing.shape, empty):
                thing.shape = seen[n]
        shown = list(matched.values())
        for thing in self.all:
            if not thing.in_view:
                gone = _seen_through(thing.shape, empty) or any(_within(thing.shape, other.box, 0.0) for other in shown)
                thing.misses = thing.misses + 1 if gone else 0
        self.all = [thing for thing in self.all if thing.misses < EMPTY_IMAGES]
        for n, shape in seen.items():
            if n not in matched:
                matched[n] = next((t for t in shown if _within(shape, t.box, ERROR_M / 3)), None) or self._new(shape)
        return [matched[n].number if n in matched else 0 for n in range(len(shapes))]

    def _matched(self, seen: dict[int, Shape]) -> dict[int, Thing]:
        """The nearest pairs first, of those where one's centre is in or near the other."""
        pairs = [
            (float(np.linalg.norm(shape.box.centre - thing.box.centre)), n, thing)
            for n, shape in seen.items()
            for thing in self.all
        ]
        matched: dict[int, Thing] = {}
        for _, n, thing in sorted(pairs, key=lambda pair: pair[0]):
            if n in matched or thing in matched.values():
                continue
            if min(thing.box.outside(seen[n].box.centre), seen[n].box.outside(thing.box.centre)) < ERROR_M:
                matched[n] = thing
        return matched

    def _new(self, shape: Shape) -> Thing:
        if len(self.all) >= MOST_THINGS:
            self.all.remove(min(self.all, key=lambda thing: thing.in_view))
        self.all.append(Thing(next(self._numbers), shape))
        return self.all[-1]


def _better(new: Shape, old: Shape, empty: Callable[[Array], Mask]) -> bool:
    """Whether to believe the new view in place of the old."""
    smaller = any(np.linalg.norm(new.box.size[s]) < PARTIAL * np.linalg.norm(old.box.size[s]) for s in (slice(2), 2))
    return (not smaller and (new.whole or not old.whole)) or (new.whole and _seen_through(old, empty))


def _seen_through(shape: Shape, empty: Callable[[Array], Mask]) -> bool:
    return bool(empty(shape.points).mean() > EMPTY_SHARE)


def _within(shape: Shape, box: Box, by_m: float) -> bool:
    return bool((box.outside(shape.points) < by_m).mean() > EMPTY_SHARE)
