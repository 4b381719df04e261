"""A raw amplifier of 16 channels at 2 kHz on the synthetic forearm, as two real LSL outlets."""

import math
import threading
import time
from dataclasses import replace

import numpy as np
import psutil

from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.realtime import set_priority
from teleop_common.signals import MYO_RATE_HZ, Array, Take
from teleop_simulation.band.board import Board
from teleop_simulation.band.virtual_myo import PERIOD_S, PRIORITY
from teleop_simulation.person.forearm import Forearm

RATE_HZ, CHANNELS = 2000, 16
_MOTION = ("qx", "qy", "qz", "qw", "gx", "gy", "gz", "ax", "ay", "az")


def only_loopback() -> bool:
    return [name for name, state in psutil.net_if_stats().items() if state.isup] == ["lo"]


class Amplifier:
    """One stream of raw counts."""

    def __init__(self, seed: int) -> None:
        self._random, self._board, self._index = np.random.default_rng(seed), Board(RATE_HZ), 0
        self._draws = self._random.uniform(-1, 1, (5, CHANNELS))

    def counts(self, myo: Array) -> Array:
        """Noise as strong as these samples of a Myo, with another electrode between each two of its."""
        between = (myo + np.roll(myo, 1, axis=1)) / 2
        strength = np.repeat(np.stack([between, myo], axis=2).reshape(-1, CHANNELS), round(RATE_HZ / MYO_RATE_HZ), 0)
        times_s, self._index = (self._index + np.arange(len(strength))) / RATE_HZ, self._index + len(strength)
        emg = (np.abs(strength) + 0.5) * self._random.standard_normal(strength.shape)
        return np.round(2 * (emg + self._board.noise(times_s, self._draws)))

    def take(self, take: Take) -> Take:
        return replace(take, samples=self.counts(take.samples), rate_hz=float(RATE_HZ))


class LslAmplifier:
    """It passes for a live one, and LSL announces itself to every network, so it needs a namespace without any."""

    def __init__(self, forearm: Forearm, name: str = "Bench amplifier") -> None:
        if not only_loopback():
            raise InputError("this needs a network namespace with only loopback; docs/results.md has the command")
        lsl, self._forearm = extra("pylsl", "an LSL outlet"), forearm
        motion = lsl.StreamInfo(f"{name} motion", "IMU", len(_MOTION), 1 / PERIOD_S, source_id="motion")
        motion.set_channel_labels(list(_MOTION))
        emg = lsl.StreamInfo(name, "EMG", CHANNELS, RATE_HZ, source_id="emg")
        self._outlets = [lsl.StreamOutlet(emg), lsl.StreamOutlet(motion)]
        self.imu_sent_s = -math.inf
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._send, daemon=True)
        self._thread.start()

    def _send(self) -> None:
        set_priority(PRIORITY, inherited=False)
        amplifier, due_s = Amplifier(1), time.monotonic()
        while not self._over.wait(max(0.0, (due_s := due_s + PERIOD_S) - time.monotonic())):
            emg, imu = self._forearm.emg(round(PERIOD_S * MYO_RATE_HZ)), self._forearm.imu(PERIOD_S)
            self._outlets[0].push_chunk(amplifier.counts(emg).astype(np.float32))
            self.imu_sent_s = time.monotonic()
            self._outlets[1].push_sample([*imu.orientation, *imu.angular_velocity, *imu.acceleration])

    def unplug(self) -> None:
        self._over.set()
        self._thread.join()
        self._outlets.clear()
