"""The armband's signals as plain data. EMG arrays are always float64 of shape (samples, channels)."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Places in other arrays.
Numbers = NDArray[np.intp]

MIN_RATE_HZ = 40.0
MYO_RATE_HZ = 200.0
MYO_CHANNELS = 8
GRAVITY = 9.80665

# Labels with a meaning of their own, which no gesture may have.
REST = "rest"
SQUEEZE = "squeeze"
EVERYDAY = "everyday"
UNKNOWN = "unknown"
# What the label of a held posture, other than the fist, begins with.
POSTURE = "posture_"


class Origin(IntEnum):
    """The ORIGIN_ constants of gesture_msgs/Emg."""

    UNKNOWN = 0
    LIVE = 1
    REPLAY = 2
    SYNTHETIC = 3


@dataclass(frozen=True, eq=False)
class EmgBlock:
    """Consecutive samples. `first_index` skips ahead where samples were lost."""

    first_index: int
    samples: Array
    rate_hz: float

    @property
    def end_index(self) -> int:
        return self.first_index + len(self.samples)


@dataclass(frozen=True)
class ImuSample:
    """Orientation (x, y, z, w) in a world whose Z is up; rad/s and m/s² in the band's frame."""

    orientation: tuple[float, ...]
    angular_velocity: tuple[float, ...]
    acceleration: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Take:
    """One repetition of a gesture, or a stretch of rest. `name` says where it came from."""

    label: str
    name: str
    samples: Array
    rate_hz: float
    # The samples that bore the label, if the take was cut from a continuous recording.
    cue: tuple[int, int] | None = None
    # The day or limb position, where a data set has several.
    session: str = ""


def same_rate(a_hz: float, b_hz: float) -> bool:
    """A rate measured from timestamps is never exactly the nominal one."""
    return abs(a_hz - b_hz) <= 0.03 * b_hz


def like_a_myo(samples: Array) -> bool:
    """Whole numbers of either sign, in a byte."""
    return (
        samples.shape[-1] % MYO_CHANNELS == 0
        and -128 <= samples.min() < 0
        and samples.max() <= 128
        and not (samples % 1).any()
    )


def runs_of(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """A row for each run of true values: its first index, and the one past its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def label_from(text: str) -> str:
    """One spelling for a label however it was typed: " Finger gun" becomes "finger_gun"."""
    text = text.encode(errors="surrogateescape").decode(errors="replace")  # A folder's name, in an ASCII locale.
    return "_".join(text.casefold().split())
