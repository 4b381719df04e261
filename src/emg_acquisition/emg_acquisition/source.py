"""The seam between the armband node and wherever its signals come from."""

from __future__ import annotations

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

    def close(self) -> None:
        """Let go of the device, if there is one."""
