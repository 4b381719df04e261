"""Where the armband node's signals come from. Other packages add a source by an entry point."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from teleop_common.signals import EmgBlock, ImuSample, Origin

# A signal, with the steady-clock time at which it (or its last sample) was taken.
Reading = tuple[float, EmgBlock | ImuSample]


class Buzz(IntEnum):
    """The values are the Myo's own."""

    SHORT = 1
    MEDIUM = 2
    LONG = 3


@dataclass(frozen=True)
class Health:
    problem: str = ""
    link: str = ""
    battery_percent: int | None = None
    lost_packets: int = 0
    malformed_packets: int = 0
    dropped_as_late: int = 0
    # Where the signal is passed on, but could be read in another way. Each names the flag that chooses.
    doubts: tuple[str, ...] = ()


class Source:
    origin = Origin.UNKNOWN
    finished = False

    def read(self, now_s: float) -> list[Reading]:
        """Whatever is new. Never waits."""
        raise NotImplementedError

    def health(self) -> Health:
        return Health(link=self.origin.name.lower())

    def buzz(self, length: Buzz) -> None:
        """Vibrate the band, if there is one."""

    def intend(self, now_s: float, squeeze: bool, tilt: Sequence[float], gesture: str = "") -> None:
        """Tell a synthetic forearm what to do."""

    def perform(self, cue: str, seconds: float) -> None:
        """Have a synthetic forearm answer a cue for a take, as a person would."""

    def close(self) -> None:
        """Let go of the device, if there is one."""
