"""What is wrong with a recording's signal: gaps, clipping and mains hum."""

from dataclasses import dataclass

import numpy as np

from emg_acquisition.files.recording import Recording
from emg_acquisition.hum import hum_in
from teleop_common.signals import Array

KEPT_S = 60.0
# A channel clips if it is at its own least or greatest value for more than this share of its samples.
CLIPPED_SHARE = 0.002


@dataclass(frozen=True, eq=False)
class Quality:
    samples: int
    gaps: int
    missing: int
    labels: list[str]
    # Channels, counted from 1.
    flat: list[int]
    clipped: list[int]
    # For the mains and each harmonic that stands out, by how many times.
    hum: dict[float, float]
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
        gaps, index = gaps + bool(chunk.lost_after), index + chunk.lost_after
        labels |= dict.fromkeys(chunk.labels or ())
    flat, beginning = ends.sum(axis=0) == 0, np.vstack(kept)
    clipped = (at_ends.max(axis=0) > max(10, CLIPPED_SHARE * samples)) & ~flat
    flats, clips = ((np.flatnonzero(flags) + 1).tolist() for flags in (flat, clipped))
    return Quality(
        samples, gaps, index - samples, list(labels), flats, clips, hum_in([beginning], recording.rate_hz), beginning
    )
