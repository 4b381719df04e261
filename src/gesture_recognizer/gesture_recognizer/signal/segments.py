"""Segments, and the part of cutting them from a stream that every segmenter shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from teleop_common.signals import Array, EmgBlock

# Signal kept from before an onset.
LEAD_S = 0.25
# A few lost radio packets are stepped over. After more, what was under way is abandoned.
MAX_GAP_S = 0.05


@dataclass(frozen=True, eq=False)
class Segment:
    """A burst, `samples[onset:offset]`, with the signal around it. It ends at the newest sample."""

    block: EmgBlock
    onset: int
    offset: int
    episode: int = 0

    @property
    def duration_s(self) -> float:
        return (self.offset - self.onset) / self.block.rate_hz

    def around(self, margin_s: float) -> slice:
        """The burst, widened on both sides as far as there is signal."""
        margin = round(margin_s * self.block.rate_hz)
        return slice(max(0, self.onset - margin), self.offset + margin)


class Segmenter:
    """Works in ticks of a few samples. Uses past samples only, and gives the same segments however they are chunked."""

    def __init__(self, rate_hz: float, baseline: Array, tick: int, memory_ticks: int, lead_ticks: int = 0) -> None:
        """No burst may begin more than `memory_ticks` before it is reported."""
        self._rate_hz, self._baseline, self._tick = rate_hz, baseline, tick
        self._lead = lead_ticks or round(LEAD_S * rate_hz / tick)
        self._kept = (memory_ticks + self._lead + 1) * tick
        self._episode = 0
        self._next_index: int | None = None
        # How often the wearer should have been buzzed.
        self.cues = 0
        self._restart()

    def _restart(self) -> None:
        """Forget the stream so far."""
        self._samples: Array = np.empty((0, len(self._baseline)))
        self._unread = 0

    def _measure(self, ticks: Array) -> Sequence[Any]:
        """A value for each of these ticks, of shape (ticks, samples, channels) with the baseline removed."""
        raise NotImplementedError

    def _step(self, value: Any) -> tuple[int, int] | None:
        """Take one tick's value. Returns a burst's length, and how long ago it ended, in ticks."""
        raise NotImplementedError

    def _scan(self, ticks: Array) -> Iterator[tuple[int, tuple[int, int]]]:
        """Each burst, with the number of these ticks that it took to find. Override this, or the two above."""
        return ((n, found) for n, value in enumerate(self._measure(ticks), 1) if (found := self._step(value)))

    def _soonest(self) -> int:
        """The fewest ticks in which it could find a burst, whatever they hold."""
        return 1

    @property
    def undecided_for_s(self) -> float:
        """Less signal than this cannot bring a segment, so it need not be pushed piece by piece."""
        return (self._soonest() * self._tick - self._unread) / self._rate_hz

    def push(self, block: EmgBlock) -> list[Segment]:
        """Segments that end within this block, with the baseline still in their samples."""
        if self._next_index is not None and not 0 <= block.first_index - self._next_index <= MAX_GAP_S * self._rate_hz:
            self._restart()
        self._next_index = block.end_index
        kept = self._samples[-(self._kept + self._unread) :]
        self._samples = samples = np.concatenate([kept, block.samples])
        begin = len(kept) - self._unread
        count, self._unread = divmod(len(samples) - begin, self._tick)
        if not count:
            return []
        ticks = (samples[begin : begin + count * self._tick] - self._baseline).reshape(count, self._tick, -1)
        segments = []
        for n, (length, ago) in self._scan(ticks):
            end = begin + n * self._tick
            offset = end - ago * self._tick
            onset = max(0, offset - length * self._tick)
            first = max(0, onset - self._lead * self._tick)
            cut = EmgBlock(max(0, block.end_index - len(samples) + first), samples[first:end], self._rate_hz)
            segments.append(Segment(cut, onset - first, offset - first, self._episode))
        return segments


class MovingMean:
    """Of the last `length` rows, over a stream that arrives in pieces. The first row stands for those before it."""

    def __init__(self, length: int) -> None:
        self._length = max(1, length)
        self._history: Array | None = None

    def __call__(self, rows: Array) -> Array:
        before = np.repeat(rows[:1], self._length - 1, axis=0) if self._history is None else self._history
        joined = np.concatenate([before, rows])
        self._history = joined[len(rows) :]
        # Summed in one fixed order, so that rounding does not depend on the pieces.
        return sum((joined[n : n + len(rows)] for n in range(1, self._length)), joined[: len(rows)]) / self._length


def in_ticks(samples: Array, tick: int) -> Array:
    """Shape (whole ticks, samples, channels)."""
    return samples[: len(samples) // tick * tick].reshape(-1, tick, samples.shape[1])
