"""Whether a camera's images are arriving, recent and changing."""

import math

import numpy as np

from teleop_common.signals import Array
from teleop_common.timing import Instant

# An older image is late. After this long without a usable one, the camera is not believed.
OLDEST_S, SILENT_S = 0.5, 0.8
SILENT = "no depth images are arriving"
LATE = "the camera's images are late, or its clock is wrong"
FROZEN = "the camera's image has stopped changing"


class CameraWatch:
    def __init__(self, max_clock_offset_s: float) -> None:
        self._oldest_s = OLDEST_S + max_clock_offset_s
        self._last: Array = np.empty(0)
        self._used_s = self._refused_s = -math.inf
        self._refusal = ""

    def flaw_of(self, depth: Array, stamp_s: float, now: Instant) -> str:
        """A real sensor never gives the same readings twice. It may well give none twice, as when it is too near."""
        last, self._last = self._last, depth
        if abs(now.clock_s - stamp_s) > self._oldest_s:
            return LATE
        return FROZEN if depth.any() and np.array_equal(depth, last) else ""

    def note(self, refusal: str, now: Instant) -> None:
        """For each image: why it could not be used, or nothing."""
        if refusal:
            self._refusal, self._refused_s = refusal, now.steady_s
        else:
            self._used_s = now.steady_s

    def problem(self, now: Instant) -> str:
        if now.steady_s - self._used_s < SILENT_S:
            return ""
        return self._refusal if now.steady_s - self._refused_s < SILENT_S else SILENT
