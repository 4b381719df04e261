"""The things that have been seen, each under one number for as long as nothing shows that it has gone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from scene_perception.box import Box
from scene_perception.depth import Mask
from scene_perception.shapes import ERROR_M, Shape
from teleop_common.signals import Array

MOST_THINGS = 50
# It takes so many images in a row to show that a thing has gone, or is of another size.
IMAGES = 3
# Its place is empty if this share of it is seen through.
EMPTY_SHARE = 0.6
# Two sizes or distances are alike if the lesser is this share of the greater.
ALIKE = 0.75


@dataclass(eq=False)
class Thing:
    number: int
    shape: Shape
    in_view: bool = True
    # For how many images in a row its place has looked empty, and it has looked of another size.
    misses: int = 0
    doubts: int = 0
    # In how many more of the last images it looked round than not. One image cannot be sure.
    roundness: int = 0

    @property
    def box(self) -> Box:
        return self.shape.box

    def move(self, motion: Array) -> None:
        self.shape = self.shape.moved(motion)

    def see(self, new: Shape, gone: bool) -> None:
        """Believes the new view, unless it shows only a part. `gone` is whether the old shape is seen through."""
        old = self.shape
        ratios = [np.linalg.norm(new.box.size[s]) / (np.linalg.norm(old.box.size[s]) + 1e-9) for s in (slice(2), 2)]
        smaller, larger = min(ratios) < ALIKE, max(ratios) > 1 / ALIKE
        # A camera that has come nearer may have lost a part of it to its near limit.
        cut = old.whole and not new.whole
        partial = (cut or (smaller and new.distance_m < ALIKE * old.distance_m)) and not gone
        self.in_view, self.misses = True, 0
        self.doubts = self.doubts + 1 if (cut or smaller or (larger and old.whole)) and not partial else 0
        if not partial and self.doubts in (0, IMAGES):
            self.roundness = min(max(self.roundness + (1 if new.round else -1), -IMAGES), IMAGES)
            self.shape, self.doubts = replace(new, round=self.roundness > 0 if self.roundness else old.round), 0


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
            thing.see(seen[n], _seen_through(thing.shape, empty))
        shown = list(matched.values())
        for thing in self.all:
            if not thing.in_view:
                gone = _seen_through(thing.shape, empty) or any(_within(thing.shape, other.box, 0.0) for other in shown)
                thing.misses = thing.misses + 1 if gone else 0
        self.all = [thing for thing in self.all if thing.misses < IMAGES]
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


def _seen_through(shape: Shape, empty: Callable[[Array], Mask]) -> bool:
    return bool(empty(shape.points).mean() > EMPTY_SHARE)


def _within(shape: Shape, box: Box, by_m: float) -> bool:
    return bool((box.outside(shape.points) < by_m).mean() > EMPTY_SHARE)
