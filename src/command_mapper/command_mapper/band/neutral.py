"""The posture from which a tilt is measured."""

from collections import deque
from collections.abc import Sequence
from operator import mul

from command_mapper.band.drift import Drift
from command_mapper.band.tilt import Tilt

# A squeeze may have begun this long before the muscles show it.
LEAD_S = 0.2
# A hold's neutral is remembered until the clutch has been open for this long in all. Longer covers
# a slower recovery from a dropped hold; shorter lets the operator take up a new posture sooner.
MEMORY_S = 5.0
# Another job may engage with the forearm still on its way back. For this long, its neutral follows it back.
# Longer leaves less of a gap between the two neutrals, and forgets more of the postures on the way.
SETTLE_S = 0.2


class Neutral:
    """A clutch may engage late, or drop a hold and engage again, with the forearm already tilted. So
    the operator may take any of several postures for level: the one at this engagement, the one in
    which the hand was last relaxed, or those of the holds just before. Tilt counts only beyond all
    of them, so that going back to any of them stands still.

    The sensor's idea of a posture drifts, too. So each of them may also lie where the drift has taken it.
    """

    def __init__(self, dead_zone: float) -> None:
        self._dead_zone, self.drift = dead_zone, Drift(dead_zone)
        self._last_s = self._open_s = self._settled_s = 0.0
        # Orientations with their times. Those times are on a clock that runs only while the clutch is open.
        self._relaxing: deque[tuple[float, Sequence[float]]] = deque()
        self._rested: list[tuple[float, Sequence[float]]] = []
        self._earlier: list[tuple[float, Sequence[float]]] = []
        self._spans = [(0.0, 0.0)] * 3
        self._job = 0
        # The tilt since the clutch engaged; None while it is open.
        self.tilt: Tilt | None = None

    def forget(self) -> None:
        """Forgets the earlier holds, as when the operator arms again."""
        self._earlier = []

    def release(self) -> None:
        self.tilt = None

    def note_open(self, orientation: Sequence[float], relaxed: bool, time_s: float) -> None:
        self._open_s += min(time_s - self._last_s, LEAD_S)
        self._last_s = time_s
        if not relaxed:
            self._relaxing.clear()
            return
        self._relaxing.append((self._open_s, orientation))
        while self._relaxing[0][0] <= self._open_s - LEAD_S:
            self._rested = [self._relaxing.popleft()]

    def note_engaged(self, orientation: Sequence[float], direction: int, time_s: float, job: int = 0) -> None:
        """Notes an orientation during a hold.

        A new `job` forgets all holds but the last, to which the forearm may return.
        """
        elapsed_s, self._last_s = min(time_s - self._last_s, LEAD_S), time_s
        if self.tilt and time_s < self._settled_s and self._coming_back(orientation):
            self._earlier, self.tilt = self._earlier[:-1], None
        if self.tilt is None:
            if job != self._job:
                self._job, self._earlier, self._settled_s = job, self._earlier[-1:], time_s + SETTLE_S
            self._earlier = [entry for entry in self._earlier + self._rested if self._open_s - entry[0] < MEMORY_S]
            offsets = [[0.0, 0.0, 0.0]]
            for _, posture in self._earlier:
                (turn := Tilt(orientation, direction)).update(posture)
                offsets.append(turn.angles)
            self._spans = [(min(axis), max(axis)) for axis in zip(*offsets, strict=True)]
            self._earlier.append((self._open_s, orientation))
            self._relaxing.clear()
            self._rested, self.tilt = [], Tilt(orientation, direction)
            self.drift = Drift(self._dead_zone)
        self.tilt.update(self.drift.undone(orientation))
        self.drift.follow(self.tilt.heading, elapsed_s)

    def _coming_back(self, orientation: Sequence[float]) -> bool:
        """Whether this orientation is nearer to the previous hold's neutral than the present hold's neutral is."""
        if len(self._earlier) < 2:
            return False
        (_, before), (_, own) = self._earlier[0], self._earlier[-1]
        return abs(sum(map(mul, orientation, before))) > abs(sum(map(mul, own, before)))

    @property
    def angles(self) -> list[float]:
        """Roll, pitch and yaw beyond every posture that may be the operator's level."""
        assert self.tilt
        drifts_by_axis = self.tilt.axes.dot(self.drift.levels.T).tolist()
        return [
            angle - min(max(angle, low + min(drifts)), high + max(drifts))
            for angle, (low, high), drifts in zip(self.tilt.angles, self._spans, drifts_by_axis, strict=True)
        ]
