"""Taking a few seconds of signal straight from a source, without ROS."""

import time
from dataclasses import dataclass

import numpy as np

from emg_acquisition.sources import Source
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, Array, EmgBlock
from teleop_common.timing import TICK_S

CONNECT_S = 10.0


@dataclass(frozen=True, eq=False)
class Capture:
    samples: Array
    imu_count: int
    duration_s: float
    orientation: tuple[float, ...] | None = None


def capture(source: Source, duration_s: float) -> Capture:
    blocks, imu_count, orientation, began_s = [], 0, None, time.monotonic()
    while (now_s := time.monotonic()) < began_s + duration_s:
        for _, signal in source.read(now_s):
            if isinstance(signal, EmgBlock):
                blocks.append(signal.samples)
            else:
                imu_count, orientation = imu_count + 1, signal.orientation
        time.sleep(TICK_S)
    return Capture(
        np.vstack(blocks) if blocks else np.empty((0, MYO_CHANNELS)), imu_count, now_s - began_s, orientation
    )


def wait_for_signal(source: Source, limit_s: float = CONNECT_S) -> None:
    deadline = time.monotonic() + limit_s
    while not len(capture(source, 0.1).samples):
        if time.monotonic() > deadline:
            raise InputError(source.health().problem or "the armband is connected but sends no EMG; charge it")
