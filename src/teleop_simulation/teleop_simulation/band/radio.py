"""A virtual Myo whose packets arrive, and are lost, as those of a recorded stream did."""

import heapq
import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from emg_acquisition.files.archive import open_archive
from emg_acquisition.sources.myo.arrivals import BACKLOG_S
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_simulation.band.virtual_myo import VirtualMyo
from teleop_simulation.person.forearm import Forearm

# A real band's clock, which is not quite the nominal one. They err on the quick side.
PERIODS_S = {"emg": 1 / 99.9, "imu": 1 / 50.25}


@dataclass(frozen=True, order=True)
class Passage:
    """Of one packet. A lost one never arrives."""

    taken_s: float
    stream: str
    arrives_s: float = math.inf


def passages(arrivals: dict[str, Array]) -> list[Passage]:
    """From each stream's arrival times. Nobody recorded when the packets were taken, so that is inferred
    with hindsight: lateness that is made up later was delay, and the rest was loss.
    """
    found = []
    for stream, arrived_s in arrivals.items():
        period_s = PERIODS_S[stream]
        lateness_s = arrived_s - period_s * np.arange(len(arrived_s))
        lasting_s = np.minimum.accumulate(lateness_s[::-1])[::-1]
        lost = np.floor(np.diff(lasting_s, prepend=lasting_s[0]) / period_s + 0.5).astype(int)
        taken_s = arrived_s - (lateness_s - lasting_s)
        for taken, arrives, before in zip(taken_s.tolist(), arrived_s.tolist(), lost.tolist(), strict=True):
            found += [Passage(taken - period_s * n / 2, stream) for n in range(before, 0, -1)]
            found.append(Passage(taken, stream, arrives))
    return sorted(found)


def read_arrivals(path: Path) -> dict[str, dict[str, Array]]:
    """By recording, the seconds at which each EMG packet and IMU sample arrived.

    The file has arrays `<recording>/emg` and `<recording>/imu` of microseconds from one sample to the next.
    """
    with open_archive(path, "file of arrival times") as file:
        recordings = {
            name: {
                "emg": np.cumsum(file[f"{name}/emg"], dtype=float)[1::2] / 1e6,
                "imu": np.cumsum(file[f"{name}/imu"], dtype=float) / 1e6,
            }
            for name in sorted({key.partition("/")[0] for key in file})
        }
    if not recordings or any(
        len(times_s) < 2 or times_s[-1] <= 0 for each in recordings.values() for times_s in each.values()
    ):
        raise InputError(f"{path} is no file of arrival times: it is empty, or a recording in it is")
    return recordings


def worst_first(path: Path) -> list[dict[str, Array]]:
    """By the most time that a hundred EMG packets took to arrive."""
    return sorted(
        read_arrivals(path).values(), key=lambda each: -(each["emg"][100:] - each["emg"][:-100]).max(initial=0)
    )


def end_to_end(recordings: Iterable[dict[str, Array]]) -> Iterator[Passage]:
    offset_s = 0.0
    for arrivals in recordings:
        end_s = min(times_s[-1] for times_s in arrivals.values())
        for each in passages(arrivals):
            if 0 <= each.taken_s < end_s:
                yield Passage(each.taken_s + offset_s, each.stream, each.arrives_s + offset_s)
        offset_s += end_s


def perfect() -> Iterator[Passage]:
    """A link that loses and delays nothing."""
    return (Passage(n / 100, stream, n / 100) for n in count() for stream in ("emg", "imu")[: 2 - n % 2])


class RadioMyo(VirtualMyo):
    """A packet holds the forearm's signal of when it was taken, so a late one is really stale."""

    # Half of the link's connection interval.
    period_s = 0.00375

    def __init__(self, schedule: Iterable[Passage], forearm: Forearm | None = None) -> None:
        super().__init__(forearm=forearm)
        self.time_s = 0.0
        # When it last took a packet that will come too late to use.
        self.stale_at_s = -math.inf
        self._order = count()
        self._on_air: list[tuple[float, int, tuple[int, bytes]]] = []
        self._began_s, self._passing = 0.0, iter(schedule)
        self._coming = next(self._passing, None)
        self._next_schedules: deque[Iterable[Passage]] = deque()

    def play(self, schedule: Iterable[Passage]) -> None:
        """From now on, in place of the schedule so far. It may be called from another thread."""
        self._next_schedules.append(schedule)

    def notifications(self) -> list[tuple[int, bytes]]:
        if self._next_schedules:
            self._began_s, self._passing = self.time_s, iter(self._next_schedules.popleft())
            self._coming = next(self._passing, None)
        self.time_s += self.period_s
        while (coming := self._coming) and self._began_s + coming.taken_s <= self.time_s:
            for packet in self.make_emg() if coming.stream == "emg" else self.make_imu():
                if coming.arrives_s < math.inf:
                    heapq.heappush(self._on_air, (self._began_s + coming.arrives_s, next(self._order), packet))
            if BACKLOG_S < coming.arrives_s - coming.taken_s < math.inf:
                self.stale_at_s = self.time_s
            self._coming = next(self._passing, None)
        due = []
        while self._on_air and self._on_air[0][0] <= self.time_s:
            due.append(heapq.heappop(self._on_air)[2])
        return due
