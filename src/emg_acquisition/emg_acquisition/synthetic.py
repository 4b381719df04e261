"""A synthetic forearm wearing a Myo: noise shaped by a few made-up muscles. No person's data is in it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from emg_acquisition.source import Reading, Source
from teleop_common.errors import no_such
from teleop_common.signals import (
    GRAVITY,
    MYO_CHANNELS,
    MYO_RATE_HZ,
    REST,
    SQUEEZE,
    Array,
    EmgBlock,
    ImuSample,
    Origin,
    Take,
)

# Each muscle lies under one electrode and reaches its neighbours less and less.
_RING = np.arange(MYO_CHANNELS)
_REACH = np.exp(-0.8 * np.minimum(abs(_RING[:, None] - _RING), MYO_CHANNELS - abs(_RING[:, None] - _RING)) ** 2)
_REST_RMS = 2.0
_SQUEEZE_RMS = np.array([24.0, 8, 26, 26, 6, 28, 26, 8])
# A gesture is a few twitches: middle and width in seconds, then each muscle's RMS.
GESTURES: dict[str, list[tuple[float, float, list[int]]]] = {
    "snap": [(0.2, 0.07, [0, 0, 0, 5, 22, 10, 0, 0]), (0.42, 0.08, [10, 45, 30, 0, 25, 0, 0, 8])],
    "flexion": [(0.45, 0.18, [30, 5, 0, 0, 0, 10, 45, 50]), (0.9, 0.08, [0, 8, 14, 10, 0, 0, 0, 0])],
    "finger_gun": [(0.3, 0.1, [0, 10, 20, 45, 40, 5, 0, 0]), (0.62, 0.15, [0, 25, 5, 30, 35, 0, 0, 15])],
}
_GESTURE_S = 1.3
# The resting heading is just short of 180°, so that steering left crosses the wrap.
_POSTURE = np.array([0.4, 0.1, math.radians(172)])
_MUSCLE_LAG_S = 0.05
_LIMB_LAG_S = 0.1
INTENT_TIMEOUT_S = 0.5
SQUEEZE_S = 1.3
# The cue to point the forearm up. No label has a space.
RAISE = "point up"


class Forearm:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self.squeezing = False
        self.wanted_tilt: Array = np.zeros(3)
        self._grip = 0.0
        self._tilt: Array = np.zeros(3)
        self._twitches: list[tuple[float, float, Array]] = []
        self._gesture_clock_s = math.inf

    def start_gesture(self, label: str) -> None:
        """No two are alike in pace, strength or pattern."""
        if label not in GESTURES:
            raise no_such("synthetic gesture", label, GESTURES)
        pace, strength = self._random.uniform(0.88, 1.12), self._random.uniform(0.8, 1.2)
        self._twitches = [
            (pace * middle, pace * width, strength * np.array(muscles) * self._random.uniform(0.88, 1.12, MYO_CHANNELS))
            for middle, width, muscles in GESTURES[label]
        ]
        self._gesture_clock_s = 0.0

    def emg(self, count: int) -> Array:
        elapsed_s = np.arange(1, count + 1) / MYO_RATE_HZ
        grip = self.squeezing + (self._grip - self.squeezing) * np.exp(-elapsed_s / _MUSCLE_LAG_S)
        self._grip = float(grip[-1])
        drive = np.outer(grip, _SQUEEZE_RMS)
        if self._gesture_clock_s < _GESTURE_S:
            for middle, width, muscles in self._twitches:
                drive += np.outer(np.exp(-0.5 * ((self._gesture_clock_s + elapsed_s - middle) / width) ** 2), muscles)
            self._gesture_clock_s += float(elapsed_s[-1])
        fibres, noise = self._random.standard_normal((2, count, MYO_CHANNELS))
        return np.clip(np.round((drive * fibres) @ _REACH + _REST_RMS * noise), -128, 127)

    def imu(self, elapsed_s: float) -> ImuSample:
        change = (self.wanted_tilt - self._tilt) * (1 - math.exp(-elapsed_s / _LIMB_LAG_S))
        self._tilt = self._tilt + change
        shake = 0.02 if self._gesture_clock_s < _GESTURE_S else 0.002
        roll, pitch, yaw = _POSTURE + self._tilt + self._random.normal(0, shake, 3)
        orientation = quaternion_from_euler(roll, pitch, math.remainder(yaw, math.tau))
        to_band = quaternion_matrix(orientation)[:3, :3].T
        axes = np.column_stack([[1, 0, 0], [0, math.cos(roll), -math.sin(roll)], to_band[:, 2]])
        rate = axes @ change / max(elapsed_s, 1e-3) + self._random.normal(0, 0.01, 3)
        acceleration = GRAVITY * to_band[:, 2] + self._random.normal(0, 0.05, 3)
        return ImuSample(*(tuple(map(float, part)) for part in (orientation, rate, acceleration)))


def record_takes(count: int = 5, seed: int = 0) -> list[Take]:
    """A training session: rest, squeezes and every gesture, `count` takes of each."""
    forearm, takes = Forearm(seed), []
    for label in (REST, SQUEEZE, *GESTURES):
        for number in range(count):
            before = forearm.emg(80)
            forearm.squeezing = label == SQUEEZE
            if label in GESTURES:
                forearm.start_gesture(label)
            during = forearm.emg(300)
            forearm.squeezing = False
            samples = np.vstack([before, during, forearm.emg(80)])
            takes.append(Take(label, f"synthetic {label} {number + 1}", samples, MYO_RATE_HZ))
    return takes


def answer_to(cue: str) -> tuple[bool, tuple[float, float, float], str]:
    """The squeeze, tilt and gesture with which a person would answer a cue in training."""
    return cue == SQUEEZE, (0.0, -1.0 * (cue == RAISE), 0.0), "" if cue in (REST, SQUEEZE, RAISE) else cue


class SyntheticSource(Source):
    origin = Origin.SYNTHETIC

    def __init__(self, seed: int) -> None:
        self._forearm = Forearm(seed)
        self._start_s: float | None = None
        self._index = 0
        self._now_s = self._relax_at_s = -math.inf

    def intend(self, now_s: float, squeeze: bool, tilt: Sequence[float], gesture: str = "") -> None:
        self._relax_at_s = now_s + INTENT_TIMEOUT_S
        self._forearm.squeezing = squeeze
        self._forearm.wanted_tilt = np.nan_to_num(np.array(tilt, dtype=float), posinf=0, neginf=0)
        if gesture:
            self._forearm.start_gesture(gesture)

    def perform(self, label: str) -> None:
        """Answer a cue for a take, as a person would."""
        self.intend(self._now_s, *answer_to(label))
        self._relax_at_s = self._now_s + SQUEEZE_S

    def read(self, now_s: float) -> list[Reading]:
        if self._start_s is None:
            self._start_s = now_s
        self._now_s = now_s
        if now_s > self._relax_at_s:
            self._forearm.squeezing = False
        count = int((now_s - self._start_s) * MYO_RATE_HZ) + 1 - self._index
        if count <= 0:
            return []
        block = EmgBlock(self._index, self._forearm.emg(count), MYO_RATE_HZ)
        self._index = block.end_index
        taken_s = self._start_s + (block.end_index - 1) / MYO_RATE_HZ
        return [(taken_s, block), (now_s, self._forearm.imu(count / MYO_RATE_HZ))]
