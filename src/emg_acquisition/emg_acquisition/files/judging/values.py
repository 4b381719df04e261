"""What a column's values say that it is, by themselves and beside those of the others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from teleop_common.signals import MYO_CHANNELS, Array

# A status or a label changes in no more than this share of the rows.
RARELY = 0.02
# Fewer rows may rise by chance, or look unlike each other.
RISING_ROWS, COMPARED_ROWS = 20, 100
# Over this many samples EMG has changed as much as it ever will, and a motion has not. It is prime, to miss the mains.
FAR_SAMPLES = 37
# Columns that differ in so many ways are not of one kind. Electrodes often differ in one.
UNLIKE = 2


class Shape(Enum):
    EMPTY = "is empty"
    TEXT = "has words"
    CONSTANT = "never changes"
    STEPS = "changes in rare steps"
    COUNTER = "counts"
    RISING = "only rises"
    LIVELY = "is lively"


def shape_of(values: Array, least_rows: int = RISING_ROWS) -> Shape:
    """Of finite numbers, in the order of their rows."""
    if not len(values):
        return Shape.EMPTY
    steps, whole = np.diff(values), not (values % 1).any()
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if not rises + falls:
        return Shape.CONSTANT
    if whole and rises + falls <= RARELY * len(values):
        return Shape.STEPS
    # A counter may wrap round, after eight counts or more, and a clock start again.
    wraps = np.count_nonzero(steps < -np.ptp(values) / 2)
    if len(values) < least_rows or rises < 6.5 * falls or falls - wraps > 0.01 * len(steps):
        return Shape.LIVELY
    # Milliseconds at 1 kHz go up by one too, but from some date.
    by_ones = np.mean(steps == 1) > 0.9 and values.max() < 1e9
    wrapping = wraps > 0.01 * len(steps) or (wraps and values.max() < 256)
    seldom = rises < 0.2 * len(steps) and values.max() < 1e6 and np.median(steps[steps > 0]) == 1
    return Shape.COUNTER if whole and (by_ones or wrapping or seldom) else Shape.RISING


@dataclass(frozen=True)
class Texture:
    """What the channels of one sensor share. Neither an offset nor a drift changes `step` or `roughness`."""

    # The mean change from one sample to the next.
    step: float
    # That over the mean change in FAR_SAMPLES: 1 for noise, and near 0 for something smooth.
    roughness: float
    # The share of samples that differ from the last.
    changing: float
    # How far the mean is from zero, in standard deviations.
    offset: float
    whole: bool

    @classmethod
    def of(cls, values: Array) -> "Texture":
        """Of values that change, and number more than FAR_SAMPLES."""
        steps = np.abs(np.diff(values))
        step, far = float(steps.mean()), float(np.abs(values[FAR_SAMPLES:] - values[:-FAR_SAMPLES]).mean())
        offset = abs(float(values.mean())) / (float(values.std()) or step)
        return cls(step, step / max(far, step), float(np.mean(steps > 0)), offset, not (values % 1).any())

    def differences(self, other: "Texture") -> int:
        """In how many ways they differ. A very large difference counts twice."""
        near, far = sorted((self.offset, other.offset))
        return (
            int(abs(math.log10(self.step / other.step)))
            + int(abs(math.log(self.roughness / other.roughness, 3)))
            + int(abs(math.log(self.changing / other.changing, 2)))
            + (near < 1 and far > 10)
            + (self.whole != other.whole)
        )


def differences_from_emg(textures: Mapping[int, Texture]) -> tuple[Texture, dict[int, int]]:
    """The most typical of the EMG, and how much each differs from it. EMG is the largest group of rough columns."""

    def support(one: Texture) -> float:
        alike = [(each, ways) for each in textures.values() if (ways := one.differences(each)) < UNLIKE]
        weight = sum(min(each.roughness, 0.4) * each.changing * (1 - ways / 10) for each, ways in alike)
        return weight * (2 if len(alike) % MYO_CHANNELS == 0 else 1)

    typical = max(list(textures.values())[:: 1 + len(textures) // 32], key=support)
    return typical, {n: typical.differences(each) for n, each in textures.items()}


def unsigned_range(samples: Array) -> int:
    """256 or 65536 if these are signed numbers that were logged without their sign, or else 0.

    Such a signal leaps between the two ends of its range, and grows calm once its upper half is taken as negative.
    """
    if len(samples) < RISING_ROWS or samples.min() < 0 or samples.max() >= 1 << 16 or (samples % 1).any():
        return 0
    size = 1 << 8 if samples.max() < 1 << 8 else 1 << 16
    before, after = (np.abs(np.diff(each, axis=0)).mean() for each in (samples, signed(samples, size)))
    inside = np.mean((samples > 0) & (samples < size - 1))  # A signal that clips leaps too.
    return size if after < before / 2 and inside > 0.25 else 0


def signed(samples: Array, size: int) -> Array:
    return np.where(samples >= size / 2, samples - size, samples) if size else samples


def samples_in_a_row(samples: Array) -> int:
    """More than 1 if the columns' means and levels repeat, as they do where a row holds several samples."""
    if len(samples) < RISING_ROWS or (width := samples.shape[1]) < MYO_CHANNELS:
        return 1
    marks = np.stack([samples.mean(axis=0), samples.std(axis=0)])

    def apart(columns: int) -> float:
        return float(np.abs(marks[:, columns:] - marks[:, :-columns]).mean())

    periods = (n for n in range(2, width // 2 + 1) if width % n == 0 and apart(n) < apart(1) / 5)
    return width // next(periods, width)
