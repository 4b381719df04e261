"""The statistics that LeRobot normalises with, in bounded memory."""

from typing import Any

import numpy as np

from teleop_common.signals import Array

QUANTILES = {"q01": 0.01, "q10": 0.1, "q50": 0.5, "q90": 0.9, "q99": 0.99}
# The quantiles come from a random sample of the rows, of at most this size.
MAX_SAMPLE = 20000


class Tally:
    def __init__(self) -> None:
        self._count, self._share, self._chance = 0, 1.0, np.random.default_rng(0)
        self._sums: Any = 0.0
        self._squares: Any = 0.0
        self._least: Any = np.inf
        self._most: Any = -np.inf
        self._sample: list[Array] = []
        self._sampled = 0

    def add(self, rows: Array) -> None:
        rows = rows.astype(float)
        self._count += len(rows)
        self._sums, self._squares = self._sums + rows.sum(axis=0), self._squares + (rows**2).sum(axis=0)
        self._least, self._most = np.minimum(self._least, rows.min(axis=0)), np.maximum(self._most, rows.max(axis=0))
        self._keep(rows, self._share)

    def join(self, other: "Tally") -> None:
        self._count += other._count
        self._sums, self._squares = self._sums + other._sums, self._squares + other._squares
        self._least, self._most = np.minimum(self._least, other._least), np.maximum(self._most, other._most)
        while self._share > other._share:
            self._halve()
        self._keep(np.vstack(other._sample), self._share / other._share)

    def _keep(self, rows: Array, share: float) -> None:
        self._sample.append(rows[self._chance.random(len(rows)) < share])
        self._sampled += len(self._sample[-1])
        while self._sampled > MAX_SAMPLE:
            self._halve()

    def _halve(self) -> None:
        self._share /= 2
        if self._sample:
            rows = np.vstack(self._sample)
            self._sample = [rows[self._chance.random(len(rows)) < 0.5]]
            self._sampled = len(self._sample[0])

    def figures(self) -> dict[str, Array]:
        """Each has one value a column."""
        mean = self._sums / self._count
        spread = np.sqrt(np.maximum(self._squares / self._count - mean**2, 0))
        quantiles = np.quantile(np.vstack(self._sample), list(QUANTILES.values()), axis=0)
        figures = {"min": self._least, "max": self._most, "mean": mean, "std": spread}
        return figures | dict(zip(QUANTILES, quantiles, strict=True))
