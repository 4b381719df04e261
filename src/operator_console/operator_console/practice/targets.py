"""The multi-directional tapping test of ISO 9241-411, with the tool as the pointer and letting go as the click.

Throughput is that of Soukoreff and MacKenzie (2004): from the distance really moved, and the scatter of the ends.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from operator_console.practice.activity import Look
from teleop_common.signals import Array

# Each ring's distance and its targets' width, in metres: 2.3 and 3.2 bits.
RINGS = ((0.16, 0.04), (0.24, 0.03))
TARGETS = 9
# Letting go further from the centre than this many widths is a pause, and no click.
CLICK_WIDTHS = 2.0
# Of a normal scatter, so many standard deviations hold 96%.
SPREAD = 4.133


@dataclass(frozen=True)
class Movement:
    distance_m: float
    width_m: float
    seconds: float
    # Along the line between the two targets: how far the tool went, and how far past the centre it ended.
    travelled_m: float
    overshoot_m: float
    hit: bool


def throughput(movements: Sequence[Movement]) -> float:
    """Bits a second: the mean over the rings."""
    rates = []
    for _, group in groupby(movements, lambda movement: (movement.distance_m, movement.width_m)):
        travelled, overshoots, seconds = np.array([(m.travelled_m, m.overshoot_m, m.seconds) for m in group]).T
        width = max(SPREAD * overshoots.std(ddof=1), 1e-4)
        rates.append(math.log2(max(travelled.mean(), 0.0) / width + 1) / seconds.mean())
    return float(np.mean(rates))


def _ring(distance_m: float) -> Array:
    """The targets in the order of play, each nearly opposite the last, and the first again. Left, then up."""
    angles = math.tau / TARGETS * (TARGETS + 1) / 2 * np.arange(TARGETS + 1)
    radius = distance_m / (2 * math.cos(math.pi / (2 * TARGETS)))
    return radius * np.column_stack([-np.sin(angles), np.cos(angles)])


class TargetTest:
    """In the upright plane across the robot's front, about where the tool starts. A ring's first target is untimed."""

    def __init__(self) -> None:
        self._centre: Array | None = None
        self._ring = self._target = 0
        self._clicked: tuple[float, Array] = (0.0, np.zeros(2))
        self._holding = False
        self.movements: list[Movement] = []
        self.result: dict[str, float] | None = None

    @property
    def timing(self) -> bool:
        return bool(self._ring or self._target)

    def watch(self, look: Look) -> dict[str, Any]:
        self._centre = look.tool[1:3] if self._centre is None else self._centre
        (distance_m, width_m), at = RINGS[self._ring], look.tool[1:3] - self._centre
        targets, let_go = _ring(distance_m), self._holding and look.armed and not look.holding
        shown = {"targets": targets[:-1].tolist(), "next": self._target % TARGETS, "width": width_m, "at": at.tolist()}
        shown |= {"number": self._ring * (TARGETS + 1) + self._target + 1, "total": len(RINGS) * (TARGETS + 1)}
        self._holding = look.holding
        if let_go and math.dist(at, targets[self._target]) <= CLICK_WIDTHS * width_m:
            self._click(look.time_s, at, targets)
        return shown

    def _click(self, time_s: float, at: Array, targets: Array) -> None:
        (distance_m, width_m), (before_s, before), goal = RINGS[self._ring], self._clicked, targets[self._target]
        if self._target:
            line, hit = (goal - targets[self._target - 1]) / distance_m, math.dist(at, goal) <= width_m / 2
            travelled_m, overshoot_m = (float((at - point).dot(line)) for point in (before, goal))
            self.movements.append(Movement(distance_m, width_m, time_s - before_s, travelled_m, overshoot_m, hit))
        self._clicked, self._target = (time_s, at), (self._target + 1) % len(targets)
        if len(self.movements) == len(RINGS) * TARGETS:
            self.result = {
                "seconds": round(sum(movement.seconds for movement in self.movements), 1),
                "bits_per_second": round(throughput(self.movements), 3),
                "missed": sum(not movement.hit for movement in self.movements),
            }
        elif not self._target:
            self._ring += 1
