"""What is wrong with a recording's signal: gaps, clipping and mains hum."""

from dataclasses import dataclass

import numpy as np

from emg_acquisition.files.recording import Recording
from teleop_common.signals import Array

KEPT_S = 60.0
MAINS_HZ = (50, 60)
# A channel clips if it is at its own least or greatest value for more than this share of its samples.
CLIPPED_SHARE = 0.002
# Hum stands out if it has this many times the power of the frequencies round it.
HUM_RATIO = 10.0


@dataclass(frozen=True, eq=False)
class Quality:
    samples: int
    gaps: int
    missing: int
    labels: list[str]
    # Channels, counted from 1.
    flat: list[int]
    clipped: list[int]
    # For each mains frequency that stands out, by how many times.
    hum: dict[int, float]
    beginning: Array


def examine(recording: Recording) -> Quality:
    """Hum is looked for in the first minute, and all else throughout."""
    ends, at_ends = np.full((2, recording.channels), -np.inf), np.zeros((2, recording.channels))
    samples = gaps = index = 0
    labels: dict[str, None] = {}
    kept: list[Array] = []
    for chunk in recording.chunks():
        block = chunk.block
        both = np.stack([block.samples, -block.samples])
        further = np.maximum(ends, both.max(axis=1))
        ends, at_ends = further, at_ends * (further == ends) + (both == further[:, None]).sum(axis=1)
        kept += [block.samples] * (samples < KEPT_S * recording.rate_hz)
        samples, gaps, index = samples + len(block.samples), gaps + (block.first_index > index), block.end_index
        labels |= dict.fromkeys(chunk.labels or ())
    flat, beginning = ends.sum(axis=0) == 0, np.vstack(kept)
    clipped = (at_ends.max(axis=0) > max(10, CLIPPED_SHARE * samples)) & ~flat
    flats, clips = ((np.flatnonzero(flags) + 1).tolist() for flags in (flat, clipped))
    return Quality(
        samples, gaps, index - samples, list(labels), flats, clips, _hum(beginning, recording.rate_hz), beginning
    )


def _hum(samples: Array, rate_hz: float) -> dict[int, float]:
    from scipy.signal import welch

    if len(samples) < 2 * rate_hz:
        return {}
    frequencies, powers = welch(samples, rate_hz, nperseg=round(rate_hz), detrend="linear", axis=0)
    ratios = {}
    for mains in (mains for mains in MAINS_HZ if mains + 8 < rate_hz / 2):
        off = np.abs(frequencies - mains)
        around = np.median(powers[(off > 2) & (off < 8)], axis=0)
        ratios[mains] = float(np.max(powers[off < 1.5].max(axis=0) / (around + 1e-300) * (around > 0)))
    return {mains: ratio for mains, ratio in ratios.items() if ratio > HUM_RATIO}
