"""A sequence of gestures that arms and disarms without a keyboard."""

import math
from collections import deque
from collections.abc import Sequence

from gesture_recognizer.recognizer import Event


class WakeSequence:
    """The gestures must follow each other closely. Any other burst between them spoils it."""

    def __init__(self, labels: Sequence[str], max_gap_s: float) -> None:
        self._labels, self._max_gap_s = list(labels), max_gap_s
        self._seen: deque[str] = deque(maxlen=len(labels))
        self._last_start_s = self._last_end_s = -math.inf

    def completed_by(self, event: Event) -> bool:
        if self._seen and self._last_start_s <= event.end and event.start < self._last_end_s:
            self._seen.pop()  # A longer look at a burst that was first rejected.
        elif not 0 <= event.start - self._last_end_s <= self._max_gap_s:
            self._seen.clear()
        self._seen.append(event.label)
        self._last_start_s, self._last_end_s = event.start, event.end
        if not self._labels or list(self._seen) != self._labels:
            return False
        self._seen.clear()
        return True
