"""Catching gestures in a stream: CUSUM finds the onset, and a rest region after it the end.

After Shin (2016), chapter IV, with three changes that real recordings call for. The sum runs on
the log envelope, against a rest level that follows posture. Rest is judged against the burst's
own peak, since muscles relax slowly. And a short rest already yields a segment: if activity
resumes, the same episode yields a longer one, so that waiting for a release costs no lag.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from gesture_recognizer.envelope import WINDOW_TICKS, tick_samples
from teleop_common.signals import Array, EmgBlock

DRIFT = 0.4  # Log units above rest that add nothing to the sum.
ALARM = 2.0
START_FRACTION = 0.15  # Of the way from rest to the peak.
END_FRACTION = 0.3
END_OVER_REST = 1.4
# In ticks of 25 ms:
LEAD = 10  # Signal kept from before the onset.
PAUSE = 8  # Quiet that ends a segment.
LINK = 28  # Quiet that ends an episode.
REST_SMOOTHING = 8
# A few lost radio packets are stepped over. After more, what was under way is abandoned.
MAX_GAP_S = 0.05


@dataclass(frozen=True)
class BurstLimits:
    """What one operator's gestures look like. Levels are RMS in the sensor's unit."""

    rest_level: float
    min_peak: float
    min_duration_s: float
    max_duration_s: float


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


class CusumSegmenter:
    """Uses past samples only, and gives the same segments however they are chunked."""

    def __init__(self, limits: BurstLimits, rate_hz: float, baseline: Array) -> None:
        self._limits, self._rate_hz, self._baseline = limits, rate_hz, baseline
        self._tick = tick_samples(rate_hz)
        self._min_ticks = limits.min_duration_s * rate_hz / self._tick
        self._max_ticks = math.ceil(limits.max_duration_s * rate_hz / self._tick)
        self._memory = self._max_ticks + LINK + LEAD + PAUSE + 2
        self._episode = 0
        self._next_index: int | None = None
        self._restart()

    def _restart(self) -> None:
        rest = self._limits.rest_level
        self._samples: Array = np.empty((0, len(self._baseline)))
        self._unread = 0
        self._now = -1
        self._powers = deque([rest**2] * WINDOW_TICKS, maxlen=WINDOW_TICKS)
        self._recent = deque([rest] * REST_SMOOTHING, maxlen=REST_SMOOTHING)
        self._levels: deque[float] = deque(maxlen=self._memory)
        self._minima = deque([(-1, rest)])
        self._sum, self._change = 0.0, 0
        self._active, self._peak, self._peak_at, self._quiet = False, 0.0, 0, 0

    def push(self, block: EmgBlock) -> list[Segment]:
        """Segments that end within this block, with the baseline still in their samples."""
        if self._next_index is not None and not 0 <= block.first_index - self._next_index <= MAX_GAP_S * self._rate_hz:
            self._restart()
        self._next_index = block.end_index
        kept = self._samples[-(self._memory * self._tick + self._unread) :]
        self._samples = samples = np.concatenate([kept, block.samples])
        begin = len(kept) - self._unread
        count, self._unread = divmod(len(samples) - begin, self._tick)
        ticks = samples[begin : begin + count * self._tick] - self._baseline
        segments = []
        for n, power in enumerate((ticks**2).reshape(count, self._tick * samples.shape[1]).mean(axis=1).tolist(), 1):
            if (length := self._step(power)) is not None:
                end = begin + n * self._tick
                offset = end - PAUSE * self._tick
                onset = offset - length * self._tick
                first = max(0, onset - LEAD * self._tick)
                cut = EmgBlock(max(0, block.end_index - len(samples) + first), samples[first:end], self._rate_hz)
                segments.append(Segment(cut, onset - first, offset - first, self._episode))
        return segments

    def _step(self, power: float) -> int | None:
        """Take one tick. Returns the length in ticks of a burst that ended PAUSE ticks ago."""
        self._now += 1
        self._powers.append(power)
        level = math.sqrt(sum(self._powers) / WINDOW_TICKS)
        self._levels.append(level)
        rest = self._follow_rest(level)
        if not self._active:
            self._sum = max(0.0, self._sum + math.log(max(level / rest, 1e-6)) - DRIFT)
            if self._sum == 0.0:
                self._change, self._peak = self._now + 1, 0.0
        if level > self._peak and (self._active or self._sum):
            self._peak, self._peak_at = level, self._now
        if not self._active:
            if self._sum > ALARM:
                self._active, self._quiet = True, 0
                self._episode += 1
            return None
        quiet = level < max(rest + END_FRACTION * (self._peak - rest), END_OVER_REST * rest)
        self._quiet = self._quiet + 1 if quiet else 0
        if self._quiet >= LINK:
            self._active, self._sum, self._change, self._peak = False, 0.0, self._now + 1, 0.0
        return self._measure(rest) if self._quiet == PAUSE and self._peak >= self._limits.min_peak else None

    def _follow_rest(self, level: float) -> float:
        """The lowest smoothed level over a span that no gesture can fill."""
        self._recent.append(level)
        smooth = sum(self._recent) / REST_SMOOTHING
        minima = self._minima
        while minima and minima[-1][1] >= smooth:
            minima.pop()
        minima.append((self._now, smooth))
        if minima[0][0] <= self._now - self._memory:
            minima.popleft()
        return max(1.15 * minima[0][1], 0.7 * self._limits.rest_level)  # A minimum lies below the typical level.

    def _measure(self, rest: float) -> int | None:
        """Walk back from the peak, across pauses shorter than LINK, to where the burst began."""
        levels = list(self._levels)
        oldest = self._now - len(levels) + 1
        threshold = rest + START_FRACTION * (self._peak - rest)
        start = self._peak_at
        for tick in range(start - 1, max(self._change, oldest) - 1, -1):
            if start - tick > LINK:
                break
            if levels[tick - oldest] >= threshold:
                start = tick
        length = self._now - PAUSE + 1 - start
        return length if max(1, self._min_ticks) <= length <= self._max_ticks else None
