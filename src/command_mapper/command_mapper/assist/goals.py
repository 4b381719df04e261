"""The poses that the operator may be making for, whether they can be trusted, and the way in to each."""

import numpy as np

from teleop_common.poses import pose_from
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

MAX_GOALS = 100
TIMEOUT_S = 1.0
FARTHEST_M = 100.0
# The last of the way is straight, from this far off: along the tool's Z to grasp, and from above to set down.
STAND_OFF_M = 0.1
# The way leads into that line through a funnel this many times as long as it is wide.
FUNNEL = 2.5
# Between the way in and the straight line. More would tell directions apart more finely than anyone aims.
_FAN = np.linspace(0, 1, 5)[:, None, None]


def flaw_of(values: Array) -> str:
    if not 0 < len(values) <= MAX_GOALS:
        return f"there are {len(values)} goals, and there must be from 1 to {MAX_GOALS}"
    if not (np.abs(values) < FARTHEST_M).all():
        return "a goal is not finite, or is not in metres"
    return "" if (np.abs(np.linalg.norm(values[:, 3:], axis=1) - 1) < 0.1).all() else "a goal has no orientation"


class Goals:
    def __init__(self, frame: str, max_clock_offset_s: float) -> None:
        self._frame, self._heard = frame, Freshness(TIMEOUT_S, max_clock_offset_s, grace_s=0.0)
        self._flaw = ""
        # A row each: position and quaternion; and the same as 4 x 4 matrices.
        self.values: Array = np.empty((0, 7))
        self.poses: Array = np.empty((0, 4, 4))

    def take(self, values: Array, frame: str, stamp_s: float, now: Instant) -> None:
        self._heard.admit(stamp_s, now)
        self._flaw = (
            flaw_of(values) if frame == self._frame else f"the goals are in the frame {frame[:40]!r}, not {self._frame}"
        )
        self.values = np.empty((0, 7)) if self._flaw else values
        self.poses = np.array([pose_from(row) for row in self.values]).reshape(-1, 4, 4)

    def refuse(self, flaw: str, now: Instant) -> None:
        self._heard.touch(now)
        self._flaw, self.values, self.poses = flaw, np.empty((0, 7)), np.empty((0, 4, 4))

    def problem(self, now: Instant) -> str:
        if not (silence := self._heard.problem(now, Stop.DISARMED)):
            return self._flaw
        return "no goals are arriving" if silence is Stop.DISARMED else "the goals' stamps are stale, or in the future"

    def ways(self, position: Array, carrying: bool) -> Array:
        """For each, from the tool to the point that it should make for next."""
        offsets = self.poses[:, :3, 3] - position
        axes = np.broadcast_to([0.0, 0.0, -1.0], offsets.shape) if carrying else self.poses[:, :3, 2]
        ahead = (offsets * axes).sum(axis=1)
        aside = np.linalg.norm(offsets - ahead[:, None] * axes, axis=1)
        # What is carried may not be guarded, so it keeps its height until it is over the place.
        back = np.minimum(FUNNEL * aside, np.maximum(ahead, STAND_OFF_M) if carrying else STAND_OFF_M)
        return offsets - back[:, None] * axes

    def cosines(self, position: Array, ways: Array, direction: Array) -> Array:
        """Of how far `direction` misses each. People make straight for a goal, or for its way in, or between."""
        fan = ways + _FAN * (self.values[:, :3] - position - ways)
        return (fan.dot(direction) / (np.linalg.norm(fan, axis=2) + 1e-9)).max(axis=0)
