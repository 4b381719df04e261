"""Compares the tool's measured motion with the twists that were sent.

Each measured displacement is added to a vector of unexplained motion. That vector is then shortened by as much as a
recent twist could have moved the tool in its direction. So noise cancels out, a late or slow arm leaves nothing
unexplained, and even a slow motion that nobody commanded adds up.
"""

from collections import deque

import numpy as np

from teleop_common.poses import capped, norm, pose_error
from teleop_common.signals import Array
from teleop_common.stops import Stop

# Turning counts as the motion of a point this far from the tool, in metres, so that one distance covers both.
LEVER_M = 0.15
# The most motion that may go unexplained: 4 mm, or a turn of 1.5°. Unexplained motion decays at FORGIVEN m/s.
TOLERANCE_M, FORGIVEN = 0.004, 0.0002
# The tool may move this many times as fast as commanded. At the commanded speed, that allows 30° off course instead.
ALLOWANCE = 1.15
# The arm's own settings may slow it, but not to less than this share of what it was told.
LEAST_SHARE = 0.2
WEIGHTS = np.repeat([1.0, LEVER_M], 3)
_TWISTS_KEPT = 200


def _shortened(vector: Array, by: float) -> Array:
    return capped(vector, max(norm(vector) - by, 0.0))


class MotionWatch:
    """Twists are SI in the base frame, and times are on the steady clock."""

    def __init__(self, delay_s: float, lag_s: float) -> None:
        """A twist may show for `delay_s` after it was replaced, and then fade with the time constant `lag_s`."""
        self._delay_s, self._lag_s = delay_s, lag_s
        self._twist: Array = np.zeros(6)
        self._told_s = 0.0
        # Earlier twists, each with the time at which it was replaced.
        self._earlier: deque[tuple[float, Array]] = deque(maxlen=_TWISTS_KEPT)
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forgets the measured motion, as when joint states were missing or another program had the arm."""
        self._seen: tuple[Array, float] | None = None
        self._unexplained: Array = np.zeros(6)
        # The commanded and the measured motion since the tool last moved by TOLERANCE_M.
        self._asked: Array = np.zeros(6)
        self._made: Array = np.zeros(6)

    def told(self, twist: Array, time_s: float) -> None:
        if norm(self._twist):
            self._earlier.append((time_s, self._twist))
            self._asked = self._asked + self._twist * (time_s - self._told_s)
        self._twist, self._told_s = twist * WEIGHTS, time_s

    def saw(self, tool: Array, time_s: float) -> Stop | None:
        """Notes the tool's measured pose at this time. Returns what is wrong with its motion, if anything is."""
        before, before_s = self._seen or (tool, time_s)
        self._seen = tool, max(time_s, before_s)
        moved, forgiven = pose_error(before, tool) * WEIGHTS, FORGIVEN * (self._seen[1] - before_s)
        self._unexplained = self._unexplained + moved
        self._unexplained = _shortened(self._unexplained, self._explained(before_s, self._seen[1]) + forgiven)
        self._asked, self._made = _shortened(self._asked, forgiven), self._made + moved
        if norm(self._made) > TOLERANCE_M:
            self._asked, self._made = np.zeros(6), np.zeros(6)
        if verdict := self._verdict():
            self.start_afresh()
        return verdict

    def _explained(self, from_s: float, to_s: float) -> float:
        """How far any one recent twist can have moved the tool between these times, along the unexplained motion."""
        while self._earlier and self._earlier[0][0] < from_s - self._delay_s - 6 * self._lag_s:
            self._earlier.popleft()
        replaced_s, twists = map(np.array, zip(*self._earlier, (to_s, self._twist), strict=True))
        seconds = self._acted_for(to_s - replaced_s) - self._acted_for(from_s - replaced_s)
        speeds = twists.dot(self._unexplained) / max(norm(self._unexplained), 1e-12)
        return ALLOWANCE * max(float((speeds * seconds).max()), 0.0)

    def _acted_for(self, ages_s: Array) -> Array:
        """How long a twist may have gone on acting, at its full speed, by this long after it was replaced."""
        fading_s = np.maximum(ages_s - self._delay_s, 0.0)
        return np.minimum(ages_s, self._delay_s) + self._lag_s * (1 - np.exp(-fading_s / self._lag_s))

    def _verdict(self) -> Stop | None:
        speed, unexplained = norm(self._twist), norm(self._unexplained)
        if unexplained > TOLERANCE_M:
            off_course = ALLOWANCE * self._unexplained.dot(self._twist) < unexplained * speed
            return Stop.WRONG_WAY if off_course else Stop.UNCOMMANDED_MOTION
        on_its_way = speed * (self._delay_s + self._lag_s)
        return Stop.NOT_FOLLOWING if speed and LEAST_SHARE * (norm(self._asked) - on_its_way) > TOLERANCE_M else None
