"""What is learnt from: the rest level in rest takes, and the burst in each gesture take."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gesture_recognizer.lesson import MIN_REST_S, Burst, Rest
from gesture_recognizer.method import Detector
from gesture_recognizer.segmenters import cusum
from gesture_recognizer.signal.envelope import envelope
from gesture_recognizer.signal.segments import Segment
from teleop_common.errors import InputError
from teleop_common.signals import REST, EmgBlock, Take

MAX_TAKE_S = 60.0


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


def find_burst(take: Take, rest: Rest, detector: Detector | None = None) -> Burst | None:
    """Cut as the live segmenter would: its first segment that holds the take's strongest moment."""
    if len(take.samples) > MAX_TAKE_S * take.rate_hz:
        raise InputError(f"{take.name} lasts over {MAX_TAKE_S:g} s; a take is one repetition of one gesture")
    samples = np.vstack([rest.padding, take.samples, rest.padding])
    detector = detector or cusum.Detector(rest.level, 0.0, 0.0, len(samples) / take.rate_hz)
    segments = detector.start(take.rate_hz, rest.baseline).push(EmgBlock(0, samples, take.rate_hz))
    return max((burst_of(take, segment, rest) for segment in segments), key=lambda burst: burst.peak, default=None)


def cued_burst(take: Take, rest: Rest) -> Burst | None:
    """All that bore the label, whatever the muscles did."""
    if take.cue is None:
        return None
    block = EmgBlock(0, np.vstack([rest.padding, take.samples]), take.rate_hz)
    return burst_of(take, Segment(block, *(len(rest.padding) + at for at in take.cue)), rest)


def with_tail(burst: Burst, rest: Rest) -> Burst:
    """With all that follows it in its take, such as its release, as a capture of fixed length has."""
    block = burst.segment.block
    samples = np.vstack([rest.padding, burst.take.samples, rest.padding])[block.first_index :]
    return replace(burst, segment=replace(burst.segment, block=replace(block, samples=samples)))


def burst_of(take: Take, segment: Segment, rest: Rest) -> Burst:
    return Burst(take, segment, float(envelope(segment.block.samples - rest.baseline, take.rate_hz).max()))
