"""From packets, which carry no time or number and arrive in bursts, to numbered and stamped samples."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from emg_acquisition.sources import Reading
from emg_acquisition.sources.myo import protocol
from emg_acquisition.sources.myo.arrivals import BACKLOG_S, SampleClock, Turns
from teleop_common.signals import MYO_RATE_HZ, Array, EmgBlock, ImuSample

IMU_PERIOD_S = 0.02
# Packets arrive on a grid of 7.5 ms, so a pause may be nearly this much shorter than the turns it spans.
JITTER_S = 0.0075
# Through a pause in the radio a band keeps about 45 ms of EMG, and drops the rest. Less here keeps a
# lossy link further from a needless stop; more notices a backlog that arrives in bursts sooner.
KEPT_S = 0.04
# EMG goes out with the next IMU sample, unless that is this slow to come.
OVERDUE_S = 0.025
_TURNS = {characteristic.handle: turn for turn, characteristic in enumerate(protocol.EMG)}


class MyoStream:
    """A link's thread puts packets in and the node's thread takes readings out."""

    def __init__(self, wake: Callable[[], None] = lambda: None) -> None:
        self._wake = wake
        self._ready: deque[Reading] = deque(maxlen=1000)
        self._index = 0
        self._read_at_s = self._numbered_s = -math.inf
        self.emg_at_s = self.imu_at_s = -math.inf
        self.start_over()
        self.battery_percent: int | None = None
        self.lost = self.malformed = self.late = 0

    def start_over(self) -> None:
        """Before a new connection, which has no backlog. The numbering skips the time between."""
        self._emg_clock, self._imu_clock, self._turns = SampleClock(), SampleClock(), Turns(len(protocol.EMG))
        self._resuming = self._index > 0

    def connected(self, now_s: float) -> None:
        self.emg_at_s = self.imu_at_s = now_s

    @property
    def behind_for_s(self) -> float:
        """How long what arrives has been too late to use."""
        return max(self._emg_clock.behind_for_s, self._imu_clock.behind_for_s)

    def notification(self, handle: int, packet: bytes, now_s: float) -> None:
        if handle in _TURNS:
            self._emg_packet(_TURNS[handle], packet, now_s)
        elif handle == protocol.IMU.handle:
            self.imu(protocol.decode_imu(packet), now_s)
        elif handle == protocol.BATTERY.handle and packet:
            self.battery_percent = packet[0]

    def _emg_packet(self, turn: int, packet: bytes, now_s: float) -> None:
        if (samples := protocol.decode_emg(packet)) is None:
            self.malformed += 1
        else:
            lost = self._turns.lost_before(turn)
            self.emg(samples, now_s, lost * len(samples), self._turns.skipping)

    def emg(self, samples: Array, now_s: float, skipped: int = 0, skipping: bool = False) -> None:
        """`skipped` samples are known to be lost. `skipping` is whether turns have just been missed."""
        if self._resuming:
            self._index, self._resuming = self._index + round((now_s - self._numbered_s) * MYO_RATE_HZ), False
        self.emg_at_s, dropped_s = now_s, skipped / MYO_RATE_HZ
        if (pause_s := self._emg_clock.pause_s(now_s)) > KEPT_S:
            dropped_s += pause_s if skipping else pause_s - KEPT_S
        taken_s, missing_s = self._emg_clock.place(now_s, len(samples) / MYO_RATE_HZ, dropped_s)
        lost = round(missing_s * MYO_RATE_HZ / 2)
        self.lost += lost
        block = EmgBlock(self._index + 2 * lost, samples, MYO_RATE_HZ)
        self._index, self._numbered_s = block.end_index, now_s
        self._ready.append((taken_s, block))
        if now_s - self._read_at_s > OVERDUE_S:
            self._wake()

    def imu(self, sample: ImuSample | None, now_s: float) -> None:
        if sample is None:
            self.malformed += 1
            return
        # The band keeps no queue of these, so a turn that passes without one is one lost.
        dropped_s = max(0.0, (self._imu_clock.pause_s(now_s) + JITTER_S) // IMU_PERIOD_S - 1) * IMU_PERIOD_S
        self.imu_at_s = now_s
        self._ready.append((self._imu_clock.place(now_s, IMU_PERIOD_S, dropped_s)[0], sample))
        self._wake()

    def read(self, now_s: float) -> list[Reading]:
        """Fresh readings, with consecutive EMG joined. A backlog is dropped, never played."""
        self._read_at_s = now_s
        emg: list[tuple[float, EmgBlock]] = []
        imu: list[Reading] = []
        while self._ready:
            taken_s, signal = self._ready.popleft()
            if now_s - taken_s > BACKLOG_S:
                self.late += 1
            elif isinstance(signal, ImuSample):
                imu.append((taken_s, signal))
            elif emg and (last := emg[-1][1]).end_index == signal.first_index:
                joined = np.concatenate([last.samples, signal.samples])
                emg[-1] = taken_s, EmgBlock(last.first_index, joined, MYO_RATE_HZ)
            else:
                emg.append((taken_s, signal))
        return [*imu, *emg]  # Orientation first, since the arm follows it.
