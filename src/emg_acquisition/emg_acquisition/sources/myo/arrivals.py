"""Telling lost packets from late ones, when packets carry no time and no number.

In both cases fewer packets arrive than the band has made. A shortfall counts as loss only on evidence, and otherwise as
delay. One kind of evidence is a pause longer than the band can buffer. The other is the order of the packets: the Myo
sends EMG on four Bluetooth characteristics in rotation, so if one is skipped, a packet was lost.
"""

import math

# Later than any ordinary burst.
BACKLOG_S = 0.1
# The band's clock may run this much slower than ours without its samples seeming late.
CLOCK_SLACK = 0.02
# Longer than the radio pauses by itself. This computer may have stopped reading instead, and lost nothing.
OUTAGE_S = 0.125
# After an outage, a backlog shows as lateness that shrinks. What stays for this long was lost.
DRAINING_S = 0.03
RESYNC_S = 0.2
# What seemed lost may still come in the burst that follows, for this long.
CATCH_UP_S = 0.05
# Turns are believed while this share of the last few dozen packets keeps to them.
ORDERLY = 0.6
ORDER_MEMORY = 32


class SampleClock:
    """When each item of a steady stream was taken, judged from arrivals alone."""

    def __init__(self) -> None:
        self._arrived_s: float | None = None
        self._taken_s = self._fresh_at_s = 0.0
        # Time put down to loss and not yet reported, and since when.
        self._dropped_s = self._dropped_at_s = 0.0
        # Time of outages that is not yet accounted for, and the lateness since.
        self._outage_s = self._steady_since_s = self._first_lag_s = self._least_lag_s = 0.0

    def pause_s(self, now_s: float) -> float:
        return 0.0 if self._arrived_s is None else now_s - self._arrived_s

    @property
    def behind_for_s(self) -> float:
        return 0.0 if self._arrived_s is None else self._arrived_s - self._fresh_at_s

    def place(self, arrived_s: float, duration_s: float, dropped_s: float) -> tuple[float, float]:
        """The time taken of an item due `duration_s` after the last, and the time now found to be missing.

        There is evidence that `dropped_s` of the stream was lost before it.
        """
        if self._arrived_s is None:
            self._taken_s = self._fresh_at_s = arrived_s
        if (pause_s := self.pause_s(arrived_s)) > OUTAGE_S:
            self._outage_s, self._first_lag_s, dropped_s = self._outage_s + pause_s, math.inf, 0.0
            self._fresh_at_s += pause_s
        self._arrived_s = arrived_s
        missing_s = 0.0
        if arrived_s - self._dropped_at_s > CATCH_UP_S:
            missing_s, self._dropped_s = self._dropped_s, 0.0
        if not self._dropped_s:
            self._dropped_at_s = arrived_s
        due_s = self._taken_s + dropped_s + duration_s * (1 + CLOCK_SLACK)
        self._taken_s = min(arrived_s, due_s)
        self._dropped_s = max(0.0, self._dropped_s + dropped_s - (due_s - self._taken_s))
        missing_s += self._resync(arrived_s)
        if arrived_s - self._taken_s <= BACKLOG_S:
            self._fresh_at_s = arrived_s
        return self._taken_s, missing_s

    def _resync(self, arrived_s: float) -> float:
        if not self._outage_s:
            return 0.0
        lag_s = arrived_s - self._taken_s
        self._least_lag_s = min(self._least_lag_s, lag_s)
        if lag_s < self._first_lag_s - DRAINING_S:
            self._steady_since_s, self._first_lag_s, self._least_lag_s = arrived_s, lag_s, lag_s
        if arrived_s - self._steady_since_s <= RESYNC_S:
            return 0.0
        lost_s, self._outage_s = min(self._outage_s, self._least_lag_s), 0.0
        self._taken_s += lost_s
        return lost_s


class Turns:
    """The EMG characteristics usually take turns, but nothing promises it. So a turn that is passed over
    counts as lost only if it is still missing when it comes round again, and only in an orderly stream.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._next: int | None = None
        self._missing: set[int] = set()
        self._order = 1.0

    def lost_before(self, turn: int) -> int:
        """Note a packet. Returns how many earlier ones it shows to be lost."""
        expected = turn if self._next is None else self._next
        self._order += ((turn == expected) - self._order) / ORDER_MEMORY
        if turn != expected and turn in self._missing:
            self._missing.remove(turn)
            return 0
        passed = {(expected + n) % self._count for n in range((turn - expected) % self._count)}
        lost = len(self._missing & (passed | {turn}))
        self._missing = (self._missing - {turn}) | passed
        self._next = (turn + 1) % self._count
        return lost if self._order >= ORDERLY else 0

    @property
    def skipping(self) -> bool:
        """Whether a turn has been passed over, and not yet settled either way."""
        return bool(self._missing) and self._order >= ORDERLY
