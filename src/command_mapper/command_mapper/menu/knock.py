"""What opens the menu: a rhythm of the clutch that neither driving nor everyday activity is likely to have."""

import math

# This many brief holds, and then a long one.
BRIEF_HOLDS = 2
BRIEF_S, LONG_S = 1.0, 1.5
# The longest time with the clutch open between two of them.
GAP_S = 1.5


class Knock:
    """Every hold of it is made with the forearm and the arm standing still."""

    def __init__(self) -> None:
        self._brief, self._ended_s = 0, -math.inf

    def spoil(self) -> None:
        self._brief = 0

    def begin_hold(self, time_s: float) -> None:
        if time_s - self._ended_s > GAP_S:
            self.spoil()

    def end_hold(self, lasted_s: float, time_s: float) -> None:
        self._brief, self._ended_s = self._brief + 1 if lasted_s <= BRIEF_S else 0, time_s

    def completed_by(self, lasted_s: float) -> bool:
        """Whether the present hold, which has lasted this long, opens the menu."""
        return self._brief >= BRIEF_HOLDS and lasted_s >= LONG_S
