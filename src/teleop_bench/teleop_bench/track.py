"""Where the tool has been, and so when it came to stand."""

import math
import time
from collections import deque

import numpy as np

from teleop_common.signals import Array

# The tool stands once it is this near to where it stays.
STANDS_M = 0.0005
# It must have been seen to stay there for this long.
STAYS_S = 0.2


class Track:
    def __init__(self) -> None:
        self._places: deque[tuple[float, ...]] = deque(maxlen=20_000)

    def note(self, position: Array) -> None:
        self._places.append((time.monotonic(), *position.tolist()))

    def stop_after(self, began_s: float) -> tuple[float, float]:
        """The time from then until the tool stood, infinite if it does not yet; and the way it went meanwhile.

        Between two sightings it is taken to move evenly, so the time may be too long by up to their interval.
        """
        places = np.array(self._places)
        times_s, steps_m = places[:, 0], np.linalg.norm(np.diff(places[:, 1:], axis=0), axis=1)
        last = np.flatnonzero(np.linalg.norm(places[:, 1:] - places[-1, 1:], axis=1) > STANDS_M).max(initial=-1) + 1
        way_m = np.concatenate([[0.0], steps_m.cumsum()])
        stood_s = max(float(times_s[last]), began_s)
        travel_m = float(np.interp(stood_s, times_s, way_m) - np.interp(began_s, times_s, way_m))
        return stood_s - began_s if times_s[-1] - stood_s >= STAYS_S else math.inf, travel_m
