"""Taking a few seconds of signal straight from a source, without ROS."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emg_acquisition.sources import Source
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock
from teleop_common.timing import TICK_S

CONNECT_S = 10.0


@dataclass(frozen=True, eq=False)
class Capture:
    samples: Array
    imu_count: int
    duration_s: float
    orientation: tuple[float, ...] | None
    # As the source states it; 0 if nothing came.
    rate_hz: float


def capture(source: Source, duration_s: float) -> Capture:
    blocks, imu_count, orientation, began_s = [], 0, None, time.monotonic()
    while (now_s := time.monotonic()) < began_s + duration_s:
        for _, signal in source.read(now_s):
            if isinstance(signal, EmgBlock):
                blocks.append(signal)
            else:
                imu_count, orientation = imu_count + 1, signal.orientation
        time.sleep(TICK_S)
    return Capture(joined(blocks), imu_count, now_s - began_s, orientation, blocks[-1].rate_hz if blocks else 0.0)


def joined(blocks: Sequence[EmgBlock]) -> Array:
    """Without their gaps. If the sensor changed meanwhile, only the last one's."""
    if not blocks:
        return np.empty((0, 0))
    return np.vstack([block.samples for block in blocks if block.samples.shape[1] == blocks[-1].samples.shape[1]])


def wait_for_signal(source: Source, limit_s: float = CONNECT_S) -> None:
    deadline = time.monotonic() + limit_s
    while not len(capture(source, 0.1).samples):
        if time.monotonic() > deadline:
            raise InputError(source.health().problem or "the armband is connected but sends no EMG; charge it")
