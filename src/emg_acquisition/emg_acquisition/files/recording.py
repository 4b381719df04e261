"""A recording, whatever kind of file it came from."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock, ImuSample

MAX_CHANNELS = 256
# Of what cannot be streamed: a MATLAB file, or the takes of one input as 8-byte numbers.
MAX_HELD_BYTES = 1 << 30
# Bluetooth delivers in bursts up to about 60 ms apart. A longer pause means samples are missing.
GAP_S = 0.25


def warn(message: str) -> None:
    logging.getLogger(__name__).warning("%s", message)


@dataclass(frozen=True)
class ReadOptions:
    # For a file that does not tell its own rate; 0 if not given.
    rate_hz: float = 0.0
    # Part of an EMG topic's name, to choose in a bag that has several.
    topic: str = ""
    skip_damaged: bool = False
    # The label that means rest, where it is neither "rest" nor 0.
    rest: str = ""
    # Of a table: its columns of EMG, by heading or number; and how many samples follow each other in a row.
    columns: str = ""
    samples_per_row: int = 1

    def __post_init__(self) -> None:
        if type(self.samples_per_row) is not int or self.samples_per_row < 1:
            raise InputError(f"samples_per_row must be a whole number from 1, not {self.samples_per_row!r}")

    def damage(self, message: str) -> None:
        if not self.skip_damaged:
            raise InputError(f"{message}; mend it, or pass --skip-damaged to leave a gap there")
        warn(f"{message}; leaving a gap there")


@dataclass(frozen=True, eq=False)
class Chunk:
    block: EmgBlock
    # One for each sample, if the recording is labelled.
    labels: list[str] | None = None


@dataclass(frozen=True)
class Recording:
    """Read as it is iterated, so its length costs no memory. IMU times count from the first EMG sample."""

    path: Path
    rate_hz: float
    channels: int
    chunks: Callable[[], Iterator[Chunk]]
    imu: Callable[[], Iterator[tuple[float, ImuSample]]] | None = None
    labelled: bool = False
    # The first sample's time on the recording's own clock.
    start_s: float = 0.0
    # What was taken for what, and why, as pairs for `inspect` to show.
    findings: tuple[tuple[str, str], ...] = ()

    def blocks(self) -> Iterator[EmgBlock]:
        return (chunk.block for chunk in self.chunks())

    def motion(self) -> Iterator[tuple[float, ImuSample]]:
        """Empty for a recording without it."""
        return self.imu() if self.imu else iter(())


def measured_rate(times_s: Array, path: Path) -> float:
    """Samples a second, leaving out gaps, and rounded where jitter alone explains the difference."""
    steps = times_s[1:] - times_s[:-1]
    steps = steps[(steps >= 0) & (steps <= GAP_S)]
    if not steps.sum():
        raise InputError(f"{path}: its timestamps do not advance evenly enough to tell its rate; pass --rate")
    rate_hz = float(len(steps) / steps.sum())
    # What was buffered before the recording began arrives all at once, and says nothing of the rate.
    later = steps[np.cumsum(steps) > steps.sum() / 4][1:]
    if later.sum() > GAP_S and len(later) / later.sum() < 0.9 * rate_hz:
        rate_hz = float(len(later) / later.sum())
    nominal = float(f"{rate_hz:.1g}")
    return nominal if abs(nominal - rate_hz) <= 0.03 * nominal else round(rate_hz, 1)
