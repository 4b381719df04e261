"""How the band has moved between two wearings, and old takes as they would be recorded now."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gesture_recognizer.lesson import Burst, Rest
from gesture_recognizer.signal import dtw, statistics
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.frames import background, frames
from teleop_common.signals import Array

STEP = 0.125  # Electrodes.
# Nearly symmetric patterns fit a mirrored band too, and turning one over is the rarer event.
MIRROR_PENALTY = 0.08
# The lead that one way round needs over the other. More warns oftener, also in vain.
SURE_BY = 0.05
# Of each electrode's own change in gain. More follows the skin's contact, and the noise of a single take.
CHANNEL_GAIN_TRUST = 0.6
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
    # Whether the other way round fits nearly as well.
    doubtful: bool = False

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
        level = 0.5 * np.log(power + 1e-3 * power.mean() + statistics.TINY)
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
    return np.vstack(
        [np.log(spreads[0]), PART_WEIGHT * np.log(spreads[1:]), CORRELATION_WEIGHT * np.array(correlations)]
    )


def _rings(bursts: Sequence[Burst], rest: Rest, labels: Sequence[str], mirrored: bool) -> Array:
    """Each label's mean description."""
    rings: dict[str, list[Array]] = {label: [] for label in labels}
    for burst in bursts:
        if burst.take.label in rings:
            samples = burst.segment.block.samples[burst.segment.onset : burst.segment.offset] - rest.baseline
            rings[burst.take.label].append(_describe(samples[:, ::-1] if mirrored else samples))
    return np.array([np.mean(found, axis=0) for found in rings.values()])


def estimate(old: Sequence[Burst], old_rest: Rest, new: Sequence[Burst], new_rest: Rest) -> Placement:
    """From the gestures both wearings have: the best rotation either way round, then the better of the two."""
    labels = sorted({burst.take.label for burst in old} & {burst.take.label for burst in new})
    target = _rings(new, new_rest, labels, mirrored=False)
    ways = [_best_rotation(_rings(old, old_rest, labels, mirrored), target, mirrored) for mirrored in (False, True)]
    unmoved = Placement(0.0, False, np.ones(len(new_rest.baseline)))
    wanted = [(burst.take.label, _frames(burst, new_rest, unmoved)) for burst in new]

    def mismatch(way: Placement) -> float:
        offered = [(burst.take.label, _frames(burst, old_rest, way)) for burst in old]
        distances = [dtw.distance(a, b) + 1e-9 for one, a in offered for other, b in wanted if one == other]
        return float(np.log(distances).mean()) + MIRROR_PENALTY * way.mirrored

    lead = mismatch(ways[0]) - mismatch(ways[1])
    return replace(ways[lead > 0], doubtful=abs(lead) < SURE_BY)


def _best_rotation(rings: Array, target: Array, mirrored: bool) -> Placement:
    def error(rotation: float) -> float:
        # The variance round the ring, since how hard each gesture was made says nothing here.
        return float((target - _turned(rings, rotation)).var(axis=2).mean())

    half = target.shape[2] / 2
    rotation = min(np.arange(-half, half, STEP).tolist(), key=error)
    change = (target - _turned(rings, rotation))[:, 0].mean(axis=0)
    return Placement(rotation, mirrored, np.exp(change.mean() + CHANNEL_GAIN_TRUST * (change - change.mean())))


def _frames(burst: Burst, rest: Rest, placement: Placement) -> Array:
    block = burst.segment.block
    samples = placement.moved(block.samples - rest.baseline, block.rate_hz)
    return frames(samples, background(samples, burst.segment.onset, block.rate_hz), block.rate_hz)
