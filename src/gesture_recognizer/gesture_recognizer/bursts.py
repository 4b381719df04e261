"""Finding the rest level in rest takes, and the burst in each gesture take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gesture_recognizer.cusum import BurstLimits, CusumSegmenter, Segment
from gesture_recognizer.envelope import envelope
from teleop_common.errors import InputError
from teleop_common.signals import REST, Array, EmgBlock, Take

MIN_REST_S = 0.5
MAX_TAKE_S = 60.0


@dataclass(frozen=True, eq=False)
class Rest:
    baseline: Array
    level: float
    # The quietest stretch, to put round takes that begin or end abruptly.
    padding: Array


@dataclass(frozen=True, eq=False)
class Burst:
    take: Take
    segment: Segment
    peak: float


def measure_rest(takes: Sequence[Take]) -> Rest:
    """Medians throughout, since a rest take often holds a stray movement."""
    rests = [take for take in takes if take.label == REST and len(take.samples) >= MIN_REST_S * take.rate_hz]
    if not rests:
        raise InputError(
            f"there is no take labelled {REST!r} that lasts at least {MIN_REST_S} s; record the relaxed arm"
        )
    rate_hz = rests[0].rate_hz
    baseline = np.median([take.samples.mean(axis=0) for take in rests], axis=0)
    level = float(np.median(np.concatenate([envelope(take.samples - baseline, rate_hz) for take in rests])))
    if level <= 1e-9 * np.abs(baseline).max():
        raise InputError("the rest takes are flat, which no real electrode is; check that the armband was streaming")
    size = int(MIN_REST_S * rate_hz)
    stretches = [t.samples[n : n + size] for t in rests for n in range(0, len(t.samples) - size + 1, size)]
    stretches.sort(key=lambda stretch: float(envelope(stretch - baseline, rate_hz).max()))
    return Rest(baseline, level, np.tile(stretches[len(stretches) // 4], (2, 1)))


def find_burst(take: Take, rest: Rest) -> Burst | None:
    """Cut as the live segmenter would: its first segment that holds the take's strongest moment."""
    if len(take.samples) > MAX_TAKE_S * take.rate_hz:
        raise InputError(f"{take.name} lasts over {MAX_TAKE_S:g} s; a take is one repetition of one gesture")
    samples = np.vstack([rest.padding, take.samples, rest.padding])
    limits = BurstLimits(rest.level, 0.0, 0.0, len(samples) / take.rate_hz)
    segments = CusumSegmenter(limits, take.rate_hz, rest.baseline).push(EmgBlock(0, samples, take.rate_hz))
    bursts = [Burst(take, s, float(envelope(s.block.samples - rest.baseline, take.rate_hz).max())) for s in segments]
    return max(bursts, key=lambda burst: burst.peak, default=None)
