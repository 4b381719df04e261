"""Taking a few seconds of signal straight from a source, without ROS."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emg_acquisition.sources import Source
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock, like_a_myo
from teleop_common.timing import TICK_S

CONNECT_S = 10.0
# Gaps up to the first length are bridged, by what came the second earlier: whole cycles of 50 Hz and of 60 Hz.
BRIDGED_S, MAINS_S = 0.05, 0.1


@dataclass(frozen=True, eq=False)
class Capture:
    samples: Array
    imu_count: int
    duration_s: float
    orientation: tuple[float, ...] | None
    # As the source states it; 0 if nothing came.
    rate_hz: float
    # How many of the samples only bridge a gap.
    bridged: int = 0


def capture(source: Source, duration_s: float) -> Capture:
    blocks, imu_count, orientation, began_s = [], 0, None, time.monotonic()
    while (now_s := time.monotonic()) < began_s + duration_s:
        for _, signal in source.read(now_s):
            if isinstance(signal, EmgBlock):
                blocks.append(signal)
            else:
                imu_count, orientation = imu_count + 1, signal.orientation
        time.sleep(TICK_S)
    samples, rate_hz = joined(blocks), blocks[-1].rate_hz if blocks else 0.0
    bridged = max(0, len(samples) - sum(len(block.samples) for block in blocks))
    return Capture(samples, imu_count, now_s - began_s, orientation, rate_hz, bridged)


def joined(blocks: Sequence[EmgBlock]) -> Array:
    """Without their gaps. If the sensor changed meanwhile, only the last one's.

    Closing a gap would put a raw board's hum out of step, and so past the notches. A short one is bridged instead.
    """
    if not blocks:
        return np.empty((0, 0))
    blocks = [block for block in blocks if block.samples.shape[1] == blocks[-1].samples.shape[1]]
    samples, rate_hz = np.vstack([block.samples for block in blocks]), blocks[-1].rate_hz
    if not len(samples) or like_a_myo(samples):
        return samples
    period, end = round(MAINS_S * rate_hz), 0
    for block, following in pairwise(blocks):
        end, missing = end + len(block.samples), following.first_index - block.end_index
        if 0 < missing <= BRIDGED_S * rate_hz and end > period:
            stand_ins = samples[end - period :][:missing] + samples[end - 1] - samples[end - 1 - period]
            samples, end = np.insert(samples, end, stand_ins, axis=0), end + missing
    return samples


def wait_for_signal(source: Source, limit_s: float = CONNECT_S) -> None:
    deadline = time.monotonic() + limit_s
    while not len(capture(source, 0.1).samples):
        if time.monotonic() > deadline:
            raise InputError(source.health().problem or "the armband is connected but sends no EMG; charge it")
