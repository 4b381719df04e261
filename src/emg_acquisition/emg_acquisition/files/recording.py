"""A recording, whatever kind of file it came from."""

import logging
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, fields
from pathlib import Path

from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, ImuSample

MAX_CHANNELS = 256
# Of what cannot be streamed: a MATLAB file, or the takes of one input as 8-byte numbers.
MAX_HELD_BYTES = 1 << 30
# Bluetooth delivers in bursts up to about 60 ms apart. A longer pause means samples are missing.
GAP_S = 0.25
MAX_WARNINGS = 10


def warn(message: str) -> None:
    logging.getLogger(__name__).warning("%s", message)


class NoSignal(InputError):
    """The file is sound, but no recording: perhaps a data set's notes."""


@dataclass(frozen=True)
class ReadOptions:
    # For a file that does not tell its own rate; 0 if not given.
    rate_hz: float = 0.0
    # Part of an EMG topic's name, to choose in a bag that has several.
    topic: str = ""
    skip_damaged: bool = False
    # The label that means rest, where it is neither "rest" nor 0.
    rest: str = ""
    # The columns of EMG, by heading or number; and how many samples follow each other in a row or a message.
    columns: str = ""
    samples_per_row: int = 1
    # The pattern of the paths in a folder of takes.
    names: str = ""
    # The column, variable or stream of markers that has the labels.
    labels: str = ""
    # What each channel of a stream of motion is, in place of its own labels.
    motion_columns: str = ""

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self) if each.type is str):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"{name} must be text, not {getattr(self, name)!r}")
        if not (isinstance(self.skip_damaged, Hashable) and self.skip_damaged in (False, True)):
            raise InputError(f"skip_damaged must be True or False, not {self.skip_damaged!r}")
        if type(self.samples_per_row) is not int or self.samples_per_row < 1:
            raise InputError(f"samples_per_row must be a whole number from 1, not {self.samples_per_row!r}")

    def damage(self, message: str) -> None:
        if not self.skip_damaged:
            raise InputError(f"{message}; mend it, or pass --skip-damaged to leave a gap there")
        warn(f"{message}; leaving a gap there")


class Damage:
    """Of one reading of one file. Only the first few places are warned of."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self._path, self._options, self._count = path, options, 0

    def report(self, place: str, cause: str) -> None:
        self._count += 1
        if self._count <= MAX_WARNINGS:
            self._options.damage(f"{self._path}, {place}: {cause}")

    def sum_up(self) -> None:
        if self._count > MAX_WARNINGS:
            warn(f"{self._path} has {self._count - MAX_WARNINGS} more such gaps")


@dataclass(frozen=True, eq=False)
class Chunk:
    block: EmgBlock
    # One for each sample, if the recording is labelled.
    labels: list[str] | None = None
    # The damaged samples that end the recording, if this is its last chunk. No later block can show that gap.
    lost_after: int = 0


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
    # Of a table: what is equal for tables that are laid out alike, and its EMG as --columns would name it.
    choice: tuple[Hashable, str] = (None, "")

    def blocks(self) -> Iterator[EmgBlock]:
        return (chunk.block for chunk in self.chunks())

    def motion(self) -> Iterator[tuple[float, ImuSample]]:
        """Empty for a recording without it."""
        return self.imu() if self.imu else iter(())
