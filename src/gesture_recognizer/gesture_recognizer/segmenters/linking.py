"""Turning "active" and "not active" into bursts, and the statistics of rest that thresholds come from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gesture_recognizer.lesson import BurstLimits
from gesture_recognizer.signal.segments import Segmenter
from teleop_common.signals import Array, runs_of

# Rest takes hold stray movements, so only this quietest share of them counts.
QUIET_SHARE = 0.6


def rest_statistics(levels: Sequence[Array]) -> tuple[Array, Array]:
    """Each column's mean and standard deviation, from the levels of each rest take."""
    rows = np.vstack(levels)
    quiet = rows[np.argsort(rows.mean(axis=1))[: math.ceil(QUIET_SHARE * len(rows))]]
    floor = 1e-3 * quiet.mean() + 1e-30  # A dead or coarsely quantised channel has no spread.
    return np.maximum(quiet.mean(axis=0), floor), np.maximum(quiet.std(axis=0), floor)


@dataclass(frozen=True)
class Timing:
    # Unbroken activity that makes a burst, and unbroken quiet that ends it.
    active_s: float
    link_s: float
    max_duration_s: float

    @classmethod
    def for_gestures(cls, paper_s: float, limits: BurstLimits) -> Timing:
        """The papers' people took seconds over a gesture. A brisker operator's must not be too short to count."""
        return cls(min(paper_s, limits.min_duration_s), paper_s, limits.max_duration_s + 2 * paper_s)

    def ticks(self, tick_s: float) -> list[int]:
        return [max(1, round(span_s / tick_s)) for span_s in (self.active_s, self.link_s, self.max_duration_s)]


class LinkingSegmenter(Segmenter):
    """A subclass's `_measure` says whether each tick is active."""

    def __init__(self, timing: Timing, rate_hz: float, baseline: Array, tick: int) -> None:
        self._needed, self._link, self._longest = timing.ticks(tick / rate_hz)
        super().__init__(rate_hz, baseline, tick, self._longest + self._link)

    def _restart(self) -> None:
        super()._restart()
        self._run = self._length = self._quiet = 0

    def _step(self, active: bool) -> tuple[int, int] | None:
        self._run, self._quiet = (self._run + 1, 0) if active else (0, self._quiet + 1)
        if not self._length:
            self._length = self._run if self._run >= self._needed else 0
            return None
        self._length += 1
        if self._quiet < self._link:
            return None
        length, self._length = self._length - self._link, 0
        self._episode += 1
        return (length, self._link) if length <= self._longest else None


def burst_spans(active: Any, timing: Timing, tick_s: float) -> Any:
    """The first and past-the-last tick of each burst that LinkingSegmenter finds, all at once."""
    needed, link, longest = timing.ticks(tick_s)
    starts, ends = runs_of(active).T
    if not len(starts):
        return np.empty((0, 2), int)
    chains = np.flatnonzero(np.concatenate([[True], starts[1:] - ends[:-1] >= link]))
    onsets = np.minimum.reduceat(np.where(ends - starts >= needed, starts, len(active)), chains)
    offsets = np.maximum.reduceat(ends, chains)
    return np.column_stack([onsets, offsets])[(onsets < offsets) & (offsets - onsets <= longest)]
