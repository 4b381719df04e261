"""What the sources share that read a vendor's library: threads that connect, stream, and connect again."""

import threading
from collections import deque
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from emg_acquisition.files.recording import warn
from emg_acquisition.sources import Health, Reading, Source
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock, ImuSample, Origin, runs_of

# No signal is passed on more often than this, since each message wakes every node.
PACE_S = 0.017
RETRY_S, SILENCE_S = 0.5, 1.5
# What nobody has read for this many messages is dropped.
KEPT = 400


class ListeningSource(Source):
    origin = Origin.LIVE

    def __init__(self, link: str, wake: Callable[[], None]) -> None:
        self.link, self._wake = link, wake
        self.closing = threading.Event()
        # Of each thread, by its name.
        self.problems: dict[str, str] = {}
        self._doubts: tuple[str, ...] = ()
        self._threads: list[threading.Thread] = []
        self._readings: deque[Reading] = deque(maxlen=KEPT)
        self._index = self._lost = self._malformed = 0
        self._last_taken_s: float | None = None

    def listen(self, name: str, stream: Callable[[], None]) -> None:
        """`stream` connects and delivers until `closing` is set, or raises."""

        def keep_connected() -> None:
            while not self.closing.is_set():
                try:
                    stream()
                except InputError as error:
                    self.problems[name] = str(error)
                except Exception as error:  # Each library has its own kinds.
                    self.problems[name] = f"the {name} link failed with {error!r}"
                self.closing.wait(RETRY_S)

        self.problems[name] = "connecting"
        self._threads.append(threading.Thread(target=keep_connected, name=name, daemon=True))
        self._threads[-1].start()

    def doubt(self, doubts: tuple[str, ...]) -> None:
        """What could be read in another way. Each is warned of once."""
        for new in (each for each in doubts if each not in self._doubts):
            warn(new)
        self._doubts = doubts

    def deliver_emg(self, samples: Array, missing: Array, rate_hz: float, taken_s: float) -> None:
        """`missing` has how many were lost before each sample. One that is not finite is lost too."""
        if self._last_taken_s is not None and taken_s - self._last_taken_s > SILENCE_S:
            missing[0] = max(1, (taken_s - self._last_taken_s) * rate_hz - len(samples))
        self._last_taken_s, self._lost = taken_s, self._lost + int(np.count_nonzero(missing))
        indices = self._index + np.cumsum(missing.astype(int) + 1) - 1
        sound, self._index = np.asarray(np.isfinite(samples).all(axis=1)), int(indices[-1]) + 1
        self._malformed += int(np.count_nonzero(~sound))
        for start, end in runs_of(sound).tolist():
            cuts = [start, *(np.flatnonzero(missing[start + 1 : end]) + start + 1).tolist(), end]
            for first, last in pairwise(cuts):
                block = EmgBlock(int(indices[first]), samples[first:last], rate_hz)
                self._readings.append((taken_s - (self._index - block.end_index) / rate_hz, block))
        self._wake()

    def deliver_imu(self, sample: ImuSample | None, taken_s: float) -> None:
        if sample:
            self._readings.append((taken_s, sample))
            self._wake()

    def read(self, now_s: float) -> list[Reading]:
        return [self._readings.popleft() for _ in range(len(self._readings))]

    def health(self) -> Health:
        problem = "; ".join(dict.fromkeys(filter(None, self.problems.values())))
        return Health(problem, self.link, None, self._lost, self._malformed, doubts=self._doubts)

    def close(self) -> None:
        self.closing.set()
        for thread in self._threads:
            thread.join(SILENCE_S)
