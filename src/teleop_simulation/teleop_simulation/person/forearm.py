"""A synthetic forearm wearing a Myo: noise shaped by a few made-up muscles. No person's data is in it."""

import math
from collections.abc import Sequence

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from emg_acquisition.settings import ArmbandSettings
from emg_acquisition.sources import Reading, Source
from teleop_common import cues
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
# What is held in place of a fist.
_POSTURE_RMS = dict(
    zip(
        cues.POSTURES,
        np.array(
            [
                [26.0, 4, 0, 0, 0, 8, 34, 40],
                [2, 12, 34, 30, 22, 4, 0, 0],
                [20, 26, 10, 2, 0, 0, 2, 6],
                [2, 0, 2, 10, 32, 34, 12, 2],
            ]
        ),
        strict=True,
    )
)
# As in real people, a fist sags from its first peak to a share of it, and opening the hand is a twitch of its own.
_SAGS_TO, _SAG_S = (0.45, 0.8), 1.0
_OPENING = (0.1, 0.05, [4, 30, 12, 4, 28, 10, 4, 4])
# What a radian of roll, pitch and yaw costs, to one side and to the other.
_STEERING_RMS = np.array(
    [
        [[0, 0, 0, 4, 12, 4, 0, 0], [2, 0, 0, 0, 0, 2, 3, 0], [0, 2, 3, 0, 0, 0, 0, 0]],
        [[10, 5, 0, 0, 0, 0, 0, 6], [0, 4, 5, 4, 0, 0, 0, 0], [0, 0, 0, 0, 2, 3, 0, 0]],
    ]
)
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


class Forearm:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        # Whether the hand is held, and in which posture if not the fist.
        self.squeezing, self.posture = False, SQUEEZE
        # Multiplies all that the muscles do.
        self.strength = 1.0
        self.wanted_tilt: Array = np.zeros(3)
        self.tremor: Array = np.zeros(3)
        self._last_tremor = self.tremor
        self._grip: Array = np.zeros(MYO_CHANNELS)
        self._held = SQUEEZE
        self._tilt: Array = np.zeros(3)
        self._held_s, self._sags_to = 0.0, 1.0
        self._twitches: list[tuple[float, float, Array]] = []
        self._gesture_clock_s = self._opening_clock_s = math.inf
        self._opening: list[tuple[float, float, Array]] = []

    def start_gesture(self, label: str) -> None:
        if label not in GESTURES:
            raise no_such("synthetic gesture", label, GESTURES)
        self._twitches, self._gesture_clock_s = self._varied(GESTURES[label]), 0.0

    def _varied(self, twitches: list[tuple[float, float, list[int]]]) -> list[tuple[float, float, Array]]:
        """No two are alike in pace, strength or pattern."""
        pace, strength = self._random.uniform(0.88, 1.12), self._random.uniform(0.8, 1.2)
        return [
            (pace * middle, pace * width, strength * np.array(muscles) * self._random.uniform(0.88, 1.12, MYO_CHANNELS))
            for middle, width, muscles in twitches
        ]

    def _fist(self, elapsed_s: Array) -> Array:
        if self._held_s and (not self.squeezing or self.posture != self._held):
            if self._held == SQUEEZE:
                self._opening, self._opening_clock_s = self._varied([_OPENING]), 0.0
            self._held_s = 0.0
        if self.squeezing and not self._held_s:
            self._sags_to, self._held = self._random.uniform(*_SAGS_TO), self.posture
        muscles = _POSTURE_RMS.get(self._held, _SQUEEZE_RMS)
        wanted = self.squeezing * (self._sags_to + (1 - self._sags_to) * np.exp(-(self._held_s + elapsed_s) / _SAG_S))
        first = self.squeezing * (self._sags_to + (1 - self._sags_to) * math.exp(-self._held_s / _SAG_S))
        grip = np.outer(wanted, muscles) + np.outer(np.exp(-elapsed_s / _MUSCLE_LAG_S), self._grip - first * muscles)
        self._grip, self._held_s = grip[-1].copy(), self.squeezing * (self._held_s + float(elapsed_s[-1]))
        return grip

    def emg(self, count: int) -> Array:
        elapsed_s = np.arange(1, count + 1) / MYO_RATE_HZ
        drive = self._fist(elapsed_s)
        drive += np.maximum(self._tilt, 0) @ _STEERING_RMS[0] - np.minimum(self._tilt, 0) @ _STEERING_RMS[1]
        for clock_s, twitches in ((self._gesture_clock_s, self._twitches), (self._opening_clock_s, self._opening)):
            for middle, width, muscles in twitches if clock_s < _GESTURE_S else []:
                drive += np.outer(np.exp(-0.5 * ((clock_s + elapsed_s - middle) / width) ** 2), muscles)
        self._gesture_clock_s += float(elapsed_s[-1])
        self._opening_clock_s += float(elapsed_s[-1])
        fibres, noise = self._random.standard_normal((2, count, MYO_CHANNELS))
        return np.clip(np.round((self.strength * drive * fibres) @ _REACH + _REST_RMS * noise), -128, 127)

    def answer(self, cue: str, seconds: float) -> Array:
        """A whole take, with no clock to wait for."""
        if cue in GESTURES:
            self.start_gesture(cue)
        parts, self.posture = [], cue if cue in cues.POSTURES else SQUEEZE
        for step in range(round(seconds / 0.1)):
            self.squeezing, tilt = answer_to(cue, 0.1 * step)
            self.wanted_tilt = np.array(tilt)
            self.imu(0.1)
            parts.append(self.emg(round(0.1 * MYO_RATE_HZ)))
        self.squeezing, self.wanted_tilt, self._tilt = False, np.zeros(3), np.zeros(3)
        self.posture = SQUEEZE
        return np.vstack(parts)

    def imu(self, elapsed_s: float) -> ImuSample:
        change = (self.wanted_tilt - self._tilt) * (1 - math.exp(-elapsed_s / _LIMB_LAG_S))
        self._tilt = self._tilt + change
        shake = 0.02 if self._gesture_clock_s < _GESTURE_S else 0.002
        roll, pitch, yaw = _POSTURE + self._tilt + self.tremor + self._random.normal(0, shake, 3)
        orientation = quaternion_from_euler(roll, pitch, math.remainder(yaw, math.tau))
        to_band = quaternion_matrix(orientation)[:3, :3].T
        axes = np.column_stack([[1, 0, 0], [0, math.cos(roll), -math.sin(roll)], to_band[:, 2]])
        change, self._last_tremor = change + self.tremor - self._last_tremor, self.tremor
        rate = axes @ change / max(elapsed_s, 1e-3) + self._random.normal(0, 0.01, 3)
        acceleration = GRAVITY * to_band[:, 2] + self._random.normal(0, 0.05, 3)
        return ImuSample(*(tuple(map(float, part)) for part in (orientation, rate, acceleration)))


def record_takes(count: int = 5, seed: int = 0, postures: bool = False, forearm: Forearm | None = None) -> list[Take]:
    """A training session: rest, squeezes and every gesture, `count` takes of each; and maybe three of each posture."""
    forearm, takes = forearm or Forearm(seed), []
    for label in (REST, SQUEEZE, *GESTURES):
        for number in range(count):
            cue = cues.TILTING if label == SQUEEZE and number % 2 else label
            seconds = cues.HOLD_S + 0.4 if label == SQUEEZE else 1.9
            samples = np.vstack([forearm.emg(80), forearm.answer(cue, seconds)])
            takes.append(Take(label, f"synthetic {label} {number + 1}", samples, MYO_RATE_HZ))
    for label in list(cues.POSTURES) * 3 * postures:
        samples = np.vstack([forearm.emg(80), forearm.answer(label, cues.HOLD_S + 0.4)])
        takes.append(Take(label, f"synthetic {label} {len(takes)}", samples, MYO_RATE_HZ))
    return takes


def answer_to(cue: str, elapsed_s: float) -> tuple[bool, tuple[float, float, float]]:
    """The squeeze and tilt with which a person answers a cue in training, so long after it."""
    swing, turn = (0.5 * wave(math.tau * elapsed_s / 2) for wave in (math.sin, math.cos))
    steering = (swing, turn, swing) if 1 < elapsed_s < cues.HOLD_S else (0.0, 0.0, 0.0)
    held = dict.fromkeys((cues.TILTING, *cues.POSTURES), steering)
    tilts = {
        cues.RAISE: (0.0, -1.0, 0.0),
        **held,
        cues.ROLLING: (2 * swing, 0.0, 0.0),
        cues.SWINGING: (0.0, turn, swing),
    }
    return cue in (SQUEEZE, *held) and elapsed_s < cues.HOLD_S, tilts.get(cue, (0.0, 0.0, 0.0))


class SyntheticSource(Source):
    origin = Origin.SYNTHETIC

    def __init__(self, settings: ArmbandSettings) -> None:
        self._forearm = Forearm(settings.seed)
        self._start_s: float | None = None
        self._index = 0
        self._now_s = self._relax_at_s = self._cued_s = self._cue_ends_s = -math.inf
        self._cue = ""

    def intend(self, now_s: float, squeeze: bool, tilt: Sequence[float], gesture: str = "") -> None:
        self._relax_at_s = now_s + INTENT_TIMEOUT_S
        self._forearm.squeezing = squeeze
        self._forearm.wanted_tilt = np.nan_to_num(np.array(tilt, dtype=float), posinf=0, neginf=0)
        self._forearm.posture = gesture if gesture in cues.POSTURES else SQUEEZE
        if gesture and gesture not in cues.POSTURES:
            self._forearm.start_gesture(gesture)

    def perform(self, cue: str, seconds: float) -> None:
        self._cue, self._cued_s, self._cue_ends_s = cue, self._now_s, self._now_s + seconds
        if cue in GESTURES:
            self._forearm.start_gesture(cue)

    def read(self, now_s: float) -> list[Reading]:
        if self._start_s is None:
            self._start_s = now_s
        self._now_s = now_s
        if self._cue:
            self._cue = self._cue if now_s < self._cue_ends_s else ""
            self.intend(now_s, *answer_to(self._cue, now_s - self._cued_s), self._cue * (self._cue in cues.POSTURES))
        if now_s > self._relax_at_s:
            self._forearm.squeezing = False
        count = int((now_s - self._start_s) * MYO_RATE_HZ) + 1 - self._index
        if count <= 0:
            return []
        block = EmgBlock(self._index, self._forearm.emg(count), MYO_RATE_HZ)
        self._index = block.end_index
        taken_s = self._start_s + (block.end_index - 1) / MYO_RATE_HZ
        return [(taken_s, block), (now_s, self._forearm.imu(count / MYO_RATE_HZ))]
