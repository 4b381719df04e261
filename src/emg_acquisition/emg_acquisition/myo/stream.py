"""From packets, which carry no time or number and arrive in bursts, to numbered and stamped samples."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from emg_acquisition.myo import protocol
from emg_acquisition.source import Reading
from teleop_common.signals import MYO_RATE_HZ, Array, EmgBlock, ImuSample

# Later than any ordinary burst.
BACKLOG_S = 0.1
IMU_PERIOD_S = 0.02
# The band's clock may run this much slower than ours without its samples seeming late.
CLOCK_SLACK = 0.02
# Samples that stay late but come at their ordinary pace are fresh: the ones before them were lost.
# A backlog shows as lateness that shrinks, and a burst as lateness that is soon gone.
ON_TIME_S = 0.015
DRAINING_S = 0.03
RESYNC_S = 0.2


class SampleClock:
    """When each item of a steady stream was taken, judged from arrivals alone."""

    def __init__(self) -> None:
        self._taken_s = -math.inf
        self._behind_since_s = self._first_lag_s = self._least_lag_s = math.inf

    def place(self, arrived_s: float, duration_s: float) -> tuple[float, float]:
        """The time taken of an item due `duration_s` after the last, and the time found to be missing."""
        due_s = self._taken_s + duration_s * (1 + CLOCK_SLACK)
        self._taken_s = arrived_s if math.isinf(due_s) else min(arrived_s, due_s)
        lag_s = arrived_s - self._taken_s
        self._least_lag_s = min(self._least_lag_s, lag_s)
        if lag_s < ON_TIME_S:
            self._first_lag_s = math.inf
        elif lag_s < self._first_lag_s - DRAINING_S:
            self._behind_since_s, self._first_lag_s, self._least_lag_s = arrived_s, lag_s, lag_s
        elif arrived_s - self._behind_since_s > RESYNC_S:
            self._taken_s += self._least_lag_s
            self._first_lag_s = math.inf
            return self._taken_s, self._least_lag_s
        return self._taken_s, 0.0


class MyoStream:
    """A link's thread puts packets in and the node's thread takes readings out."""

    def __init__(self, wake: Callable[[], None] = lambda: None) -> None:
        self._wake = wake
        self._ready: deque[Reading] = deque(maxlen=1000)
        self._emg_clock, self._imu_clock = SampleClock(), SampleClock()
        self._index = 0
        self._turn: int | None = None
        self.emg_at_s = self.imu_at_s = -math.inf
        self.battery_percent: int | None = None
        self.lost = self.malformed = self.late = 0

    def connected(self, now_s: float) -> None:
        self._turn = None
        self.emg_at_s = self.imu_at_s = now_s

    def notification(self, handle: int, packet: bytes, now_s: float) -> None:
        turn = next((n for n, characteristic in enumerate(protocol.EMG) if characteristic.handle == handle), None)
        if turn is not None:
            self._emg_packet(turn, packet, now_s)
        elif handle == protocol.IMU.handle:
            self.imu(protocol.decode_imu(packet), now_s)
        elif handle == protocol.BATTERY.handle and packet:
            self.battery_percent = packet[0]

    def _emg_packet(self, turn: int, packet: bytes, now_s: float) -> None:
        # The four characteristics take turns, so a turn passed over is a packet lost.
        skipped = 0 if self._turn is None else (turn - self._turn - 1) % len(protocol.EMG)
        if (samples := protocol.decode_emg(packet)) is None:
            self.malformed += 1
            return
        self._turn = turn
        self.lost += skipped
        self.emg(samples, now_s, 2 * skipped)

    def emg(self, samples: Array, now_s: float, skipped: int = 0) -> None:
        self.emg_at_s = now_s
        taken_s, missing_s = self._emg_clock.place(now_s, (skipped + len(samples)) / MYO_RATE_HZ)
        missing = round(missing_s * MYO_RATE_HZ)
        self.lost += missing // 2
        block = EmgBlock(self._index + skipped + missing, samples, MYO_RATE_HZ)
        self._index = block.end_index
        self._ready.append((taken_s, block))

    def imu(self, sample: ImuSample | None, now_s: float) -> None:
        if sample is None:
            self.malformed += 1
            return
        self.imu_at_s = now_s
        self._ready.append((self._imu_clock.place(now_s, IMU_PERIOD_S)[0], sample))
        self._wake()

    def read(self, now_s: float) -> list[Reading]:
        """Fresh readings, with consecutive EMG joined. A backlog is dropped, never played."""
        emg: list[tuple[float, EmgBlock]] = []
        imu: list[Reading] = []
        while self._ready:
            taken_s, signal = self._ready.popleft()
            if now_s - taken_s > BACKLOG_S:
                self.late += 1
            elif isinstance(signal, ImuSample):
                imu.append((taken_s, signal))
            elif emg and (last := emg[-1][1]).end_index == signal.first_index:
                emg[-1] = taken_s, EmgBlock(last.first_index, np.vstack([last.samples, signal.samples]), MYO_RATE_HZ)
            else:
                emg.append((taken_s, signal))
        return [*imu, *emg]  # Orientation first, since the arm follows it.
