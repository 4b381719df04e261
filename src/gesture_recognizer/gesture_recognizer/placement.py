"""How the band has moved between two wearings, and old takes as they would be recorded now."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gesture_recognizer import features
from gesture_recognizer.bursts import Burst, Rest
from gesture_recognizer.envelope import WINDOW_TICKS, tick_samples
from teleop_common.signals import Array

STEP = 0.125  # Electrodes.
# Nearly symmetric patterns fit a mirrored band too, and turning one over is the rarer event.
MIRROR_PENALTY = 1.2
CHANNEL_GAIN_TRUST = 0.8
CORRELATION_WEIGHT = 0.7
NEIGHBOURS = (1, 2)
PARTS = 3
PART_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Placement:
    """What was on channel c (counted backwards if mirrored) is now on channel c + rotation, times a gain."""

    rotation: float
    mirrored: bool
    gains: Array

    @property
    def gain(self) -> float:
        return float(np.exp(np.log(self.gains).mean()))

    def moved(self, samples: Array, rate_hz: float) -> Array:
        """Samples without their baseline, as the band would record them now.

        Each channel keeps the waveform of the nearest old electrode and takes the amplitude from
        between two. Mixing the waveforms would cancel them in part.
        """
        samples = samples[:, ::-1] if self.mirrored else samples
        size = min(len(samples), 2 * WINDOW_TICKS * tick_samples(rate_hz))
        power = np.column_stack([np.convolve(column**2, np.full(size, 1 / size), "same") for column in samples.T])
        level = 0.5 * np.log(power + 1e-3 * power.mean() + features.TINY)
        nearest = round(self.rotation)
        correction = np.exp(_turned(level, self.rotation) - np.roll(level, nearest, axis=1))
        return np.roll(samples, nearest, axis=1) * correction * self.gains


def _turned(values: Array, rotation: float) -> Array:
    whole = math.floor(rotation)
    part = rotation - whole
    return (1 - part) * np.roll(values, whole, axis=-1) + part * np.roll(values, whole + 1, axis=-1)


def _describe(samples: Array) -> Array:
    """Shape (rings, channels): log amplitude over the whole burst and in each part, then correlations."""
    parts = [samples, *np.array_split(samples, min(PARTS, len(samples)))]
    powers = np.array([(part**2).mean(axis=0) for part in parts + parts[-1:] * (PARTS + 1 - len(parts))])
    spreads = np.sqrt(powers + 0.02 * powers[0].mean())
    unit = samples / spreads[0]
    correlations = [(unit * np.roll(unit, -apart, axis=1)).mean(axis=0) for apart in NEIGHBOURS]
    return np.vstack([np.log(spreads[0]), PART_WEIGHT * np.log(spreads[1:]), CORRELATION_WEIGHT * np.array(correlations)])


def _rings(bursts: Sequence[Burst], rest: Rest, labels: Sequence[str], mirrored: bool) -> Array:
    """Each label's mean description."""
    rings: dict[str, list[Array]] = {label: [] for label in labels}
    for burst in bursts:
        if burst.take.label in rings:
            samples = burst.segment.block.samples[burst.segment.onset : burst.segment.offset] - rest.baseline
            rings[burst.take.label].append(_describe(samples[:, ::-1] if mirrored else samples))
    return np.array([np.mean(found, axis=0) for found in rings.values()])


def estimate(old: Sequence[Burst], old_rest: Rest, new: Sequence[Burst], new_rest: Rest) -> Placement:
    """Try every rotation, either way round, on the gestures both wearings have."""
    labels = sorted({burst.take.label for burst in old} & {burst.take.label for burst in new})
    target = _rings(new, new_rest, labels, mirrored=False)
    channels = target.shape[2]
    trials = []
    for mirrored in (False, True):
        rings = _rings(old, old_rest, labels, mirrored)
        for rotation in np.arange(-channels / 2, channels / 2, STEP):
            error = target - _turned(rings, rotation)
            error -= error.mean(axis=2, keepdims=True)  # How hard each gesture was made says nothing here.
            trials.append(((error**2).mean() * (MIRROR_PENALTY if mirrored else 1), mirrored, float(rotation)))
    _, mirrored, rotation = min(trials)
    change = (target - _turned(_rings(old, old_rest, labels, mirrored), rotation))[:, 0].mean(axis=0)
    return Placement(rotation, mirrored, np.exp(change.mean() + CHANNEL_GAIN_TRUST * (change - change.mean())))
