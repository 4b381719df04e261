"""A forearm whose EMG is spliced, as it is asked for, from one real person's recorded holds."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from gesture_recognizer.signal.envelope import envelope, tick_samples
from teleop_common.cues import POSTURES
from teleop_common.errors import InputError
from teleop_common.signals import (
    EVERYDAY,
    MYO_CHANNELS,
    MYO_RATE_HZ,
    POSTURE,
    REST,
    SQUEEZE,
    Array,
    ImuSample,
    Take,
    runs_of,
)
from teleop_simulation.person.forearm import Forearm

RATE = round(MYO_RATE_HZ)
FIST = "fist"
# The recordings have no brief gestures, so each is a real posture's onset joined to its release.
GESTURES = {"flexion": "flexion", "snap": "radial"}
OTHERS = ("extension", "ulnar", "pronation", "supination")
TRAINED = 3
# In samples: what is played before an onset, of a gesture after it, before an end, and after an end.
LEAD, BRIEF, CLOSING, AFTER = RATE // 2, 110, RATE // 4, 3 * RATE // 2
# The forearm stays tilted for this long after a hold, so that a clutch that fails to let go moves the arm.
LINGER_S = 1.0


@dataclass(frozen=True, eq=False)
class RecordedHold:
    samples: Array
    onset: int
    end: int

    @property
    def whole(self) -> Array:
        return self.samples[self.onset - LEAD : self.end + RATE]

    @property
    def brief(self) -> Array:
        return np.vstack([self.whole[: LEAD + BRIEF], self.whole[-RATE - CLOSING :]])


def _change(levels: Array, near: int, rising: bool) -> int:
    """The sample, within two seconds of `near`, that best splits the levels into a low and a high part."""
    tick = tick_samples(RATE)
    first = max(near - 2 * RATE, RATE) // tick
    part = levels[first : (near + 2 * RATE) // tick]

    def contrast(n: int) -> float:
        return float(part[n:].mean() - part[:n].mean()) * math.sqrt(n * (len(part) - n)) * (1 if rising else -1)

    return (first + max(range(1, len(part)), key=contrast) + 2) * tick  # A level is of the four ticks from its own.


def _holds_in(table: Array) -> list[RecordedHold]:
    samples = table[:, :MYO_CHANNELS]
    levels = envelope(samples, RATE)
    return [
        RecordedHold(samples, _change(levels, on, True), _change(np.log(levels + 0.5), off, False))
        for on, off in runs_of(table[:, MYO_CHANNELS] > 0)
        if off - on >= 3 * RATE and off + 2 * RATE + AFTER <= len(table)
    ]


class Person:
    """The first holds of each posture are for training, and the rest are never trained on."""

    def __init__(self, tables: Mapping[str, Array]) -> None:
        """Each table, under the key `session1/<posture>`, has eight Myo channels and a ninth column, the cue."""
        names = (FIST, *GESTURES.values(), *OTHERS)
        self.holds = {name: _holds_in(tables[f"session1/{name}"].astype(float)) for name in names}
        self.rest = tables["session1/rest"][:, :MYO_CHANNELS].astype(float)
        if min(map(len, self.holds.values())) <= TRAINED:
            raise InputError(f"each person needs more than {TRAINED} holds of each posture")

    def takes(self, postures: bool = False) -> list[Take]:
        labelled = [(REST, holds[0].samples[RATE : 3 * RATE]) for holds in self.holds.values()]
        labelled += [(SQUEEZE, hold.whole) for hold in self.holds[FIST][:TRAINED]]
        offered = [name for name in self.holds if postures and POSTURE + name in POSTURES]
        labelled += [(EVERYDAY, self.holds[name][0].whole) for name in OTHERS if name not in offered]
        labelled += [(POSTURE + name, hold.whole) for name in offered for hold in self.holds[name][:TRAINED]]
        labelled += [(label, hold.brief) for label, name in GESTURES.items() for hold in self.holds[name][:TRAINED]]
        return [Take(label, f"{label} {n}", samples, MYO_RATE_HZ) for n, (label, samples) in enumerate(labelled)]


class SplicedForearm(Forearm):
    """Its orientation is still the synthetic forearm's. No hold lasts longer than the real one did."""

    def __init__(self, person: Person, seed: int = 1) -> None:
        super().__init__(seed)
        self._rest = cycle(person.rest)
        self._unseen = {name: cycle(holds[TRAINED:]) for name, holds in person.holds.items()}
        self._gesture = ""
        self._stream = self._splice()
        self._kept_tilt: Array | None = None
        # When each hold began and ended, on the steady clock.
        self.holds: list[list[float]] = []

    def start_gesture(self, label: str) -> None:
        self._gesture = label

    def emg(self, count: int) -> Array:
        return np.array([next(self._stream) for _ in range(count)])

    def imu(self, elapsed_s: float) -> ImuSample:
        if self._kept_tilt is not None:
            self.wanted_tilt = self._kept_tilt
        return super().imu(elapsed_s)

    def _splice(self) -> Iterator[Array]:
        while True:
            if self._gesture:
                label, self._gesture = self._gesture, ""
                yield from next(self._unseen[GESTURES[label]]).brief
            elif self.squeezing:
                yield from self._hold(
                    next(self._unseen[FIST if self.posture == SQUEEZE else self.posture.removeprefix(POSTURE)])
                )
            else:
                yield next(self._rest)

    def _hold(self, hold: RecordedHold) -> Iterator[Array]:
        posture = self.posture
        yield from hold.samples[hold.onset - CLOSING : hold.onset]
        self.holds.append([time.monotonic(), math.inf])
        for sample in hold.samples[hold.onset : hold.end - CLOSING]:
            if not self.squeezing or self.posture != posture:
                break
            yield sample
        self._kept_tilt = self._tilt
        yield from hold.samples[hold.end - CLOSING : hold.end]
        self.holds[-1][1] = time.monotonic()
        lingered = hold.end + round(LINGER_S * RATE)
        yield from hold.samples[hold.end : lingered]
        self._kept_tilt, self.wanted_tilt = None, np.zeros(3)
        yield from hold.samples[lingered : hold.end + AFTER]
