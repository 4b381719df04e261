"""How far the sensor's idea of level may have drifted during one hold."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from tf_transformations import quaternion_multiply

from command_mapper.band.gyro import MOST_BIAS
from teleop_common.signals import Array

# Level follows the heading with this delay, so that the start of a deliberate swing does not shift it.
WAIT_S = 0.5
# The heading is smoothed over this long. A tremor may fill the dead zone, and must not pass for a swing.
TREMOR_S = 0.12


class Drift:
    """Tracks drift. Turns are rotation vectors in the world's frame.

    A turn of the orientation that the gyro does not show is drift. But gravity corrects only roll and pitch, so the
    gyro's own bias turns the heading in both signals alike. Level therefore also follows a heading that creeps away
    from it.
    """

    def __init__(self, dead_zone: float) -> None:
        # A heading further from level than this is taken as deliberate steering, and is not followed.
        self._reach = dead_zone / 2
        self._unshown: Array = np.zeros(3)
        self._crept = self._time_s = self._smoothed = 0.0
        # The times and headings that level has yet to follow, since the heading last came within `_reach`.
        self._near_level: deque[tuple[float, float]] = deque()

    @property
    def _heading(self) -> float:
        return float(self._unshown[2]) + self._crept

    def note_unshown(self, turn: Array) -> None:
        self._unshown = self._unshown + turn

    def follow(self, heading: float, elapsed_s: float) -> None:
        """Lets level follow a creeping heading. `heading` must be that of the orientation that `undone` returned."""
        self._time_s += elapsed_s
        self._smoothed += (heading + self._crept - self._smoothed) * (1 - math.exp(-elapsed_s / TREMOR_S))
        if abs(self._smoothed - self._crept) >= self._reach:
            self._near_level.clear()
            return
        self._near_level.append((self._time_s, self._smoothed))
        settled = self._crept
        while self._near_level[0][0] < self._time_s - WAIT_S:
            _, settled = self._near_level.popleft()
        self._crept += min(max(settled - self._crept, -MOST_BIAS * elapsed_s), MOST_BIAS * elapsed_s)

    def undone(self, orientation: Sequence[float]) -> Sequence[float]:
        """Returns the orientation without the heading's drift, so that roll and pitch keep to the forearm's axes."""
        half = self._heading / 2
        return quaternion_multiply((0.0, 0.0, -math.sin(half), math.cos(half)), orientation).tolist()

    @property
    def levels(self) -> Array:
        """The turns at which the forearm may really be level, one in each row, whichever of the signals is wrong."""
        x, y, _ = self._unshown.tolist()
        return np.array([[x, y, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, -self._crept], [0.0, 0.0, -self._heading]])
