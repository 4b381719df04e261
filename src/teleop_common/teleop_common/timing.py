"""Judging whether input is fresh and whether time itself can be trusted."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from teleop_common.parameters import Settings, parameter
from teleop_common.stops import Stop

TICK_S = 0.02
# A node answers each input at once. After this long without one, it publishes anyway. Three such intervals are just
# longer than the silence that holds the arm still.
FILL_S = 0.026
# Input older than this is not acted on. Real radio pauses for up to 107 ms.
TIMEOUT_S = 0.13
# Silence holds the arm still HOLD_LEAD_S before the timeout, and disarms GRACE_S after it. In between, the arm goes on
# by itself if the input comes back. A longer grace rides out more hiccups, but lets the arm restart after a longer
# halt.
HOLD_LEAD_S = 0.055
GRACE_S = 0.12
_OFFSET_MEMORY_S = 5.0


class Instant(NamedTuple):
    """One moment on two clocks: one that never jumps, and the one that messages are stamped by."""

    steady_s: float
    clock_s: float


@dataclass(frozen=True)
class TimingSettings(Settings):
    timeout_s: float = parameter(
        TIMEOUT_S,
        "The greatest age of an input message that is acted on. Older input stops the arm, and the robot is "
        "disarmed if fresh input does not return soon",
        "s",
        (0.05, 1.0),
    )
    max_clock_offset_s: float = parameter(
        0.0,
        "The largest difference to allow for between this computer's clock and the clock that stamps incoming "
        "messages. Set it if two computers' clocks cannot be synchronised",
        "s",
        (0.0, 3600.0),
    )


def hold_after_s(timeout_s: float) -> float:
    """Returns how long a silence must last to hold the arm still.

    It is never shorter than the default, unless the timeout itself is, since ordinary jitter must not hold the arm.
    """
    return max(timeout_s - HOLD_LEAD_S, min(timeout_s, TIMEOUT_S - HOLD_LEAD_S))


class Freshness:
    """Tracks the age of the newest message of one stream.

    The smallest recent delay is taken to be the offset of the sender's clock, up to `max_clock_offset_s`.
    """

    def __init__(self, timeout_s: float = TIMEOUT_S, max_clock_offset_s: float = 0.0, grace_s: float = GRACE_S) -> None:
        self._timeout_s, self._hold_s, self._grace_s = timeout_s, hold_after_s(timeout_s), grace_s
        self._max_offset_s = max_clock_offset_s
        self._least_delays = [math.inf, math.inf]
        self._rotated_at = -math.inf
        self._made_at = self._heard_at = -math.inf
        self._refused_at = -math.inf
        self._refusal = Stop.LATE_INPUT

    def admit(self, stamp_s: float, now: Instant) -> bool:
        """Note a message, and say whether it is recent enough to act on."""
        delay = now.clock_s - stamp_s
        least = min(self._least_delays)
        offset = min(max(delay if math.isinf(least) else least, -self._max_offset_s), self._max_offset_s)
        if now.steady_s - self._rotated_at > _OFFSET_MEMORY_S:
            self._least_delays, self._rotated_at = [self._least_delays[1], delay], now.steady_s
        self._least_delays[1] = min(self._least_delays[1], delay)
        age = delay - offset
        if abs(age) > self._timeout_s:
            self._refusal = Stop.LATE_INPUT if age > 0 else Stop.CLOCK_JUMP
            self._refused_at = now.steady_s
            return False
        self._made_at, self._heard_at = now.steady_s - max(age, 0.0), now.steady_s
        return True

    def touch(self, now: Instant) -> None:
        """Note a message that has no stamp."""
        self._made_at = self._heard_at = now.steady_s

    def paused(self, now: Instant) -> bool:
        """Whether nothing has come for long enough to hold the arm still, if not yet to disarm."""
        return now.steady_s - self._heard_at > self._hold_s or self.stale(now)

    def stale(self, now: Instant) -> bool:
        return self.age_s(now) > self._timeout_s

    @property
    def ever_heard(self) -> bool:
        return self._made_at > -math.inf

    def age_s(self, now: Instant) -> float:
        return now.steady_s - self._made_at

    def problem(self, now: Instant, silent: Stop) -> Stop | None:
        """Returns None until the grace is over; then `silent`, or the reason why arriving messages are refused."""
        refusing = now.steady_s - self._refused_at <= self._timeout_s
        if refusing and self._refusal is Stop.CLOCK_JUMP:
            return Stop.CLOCK_JUMP
        if self.age_s(now) <= self._timeout_s + self._grace_s:
            return None
        return self._refusal if refusing else silent


class ClockWatch:
    """Notices that the clock was set, or that this process did not run for a while."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._last: Instant | None = None

    def step(self, now: Instant) -> tuple[float, Stop | None]:
        """Returns the time since the last call, and a stop if this process stalled or the clock jumped meanwhile."""
        last, self._last = self._last or now, now
        elapsed = now.steady_s - last.steady_s
        if elapsed > self._timeout_s + GRACE_S:
            return 0.0, Stop.STALLED
        if abs(now.clock_s - last.clock_s - elapsed) > self._timeout_s:
            return 0.0, Stop.CLOCK_JUMP
        return elapsed, None
