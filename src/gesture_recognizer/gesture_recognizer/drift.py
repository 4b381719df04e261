"""Noticing that live signals no longer resemble the profile."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from gesture_recognizer.method import Verdict
from gesture_recognizer.profile import Profile
from gesture_recognizer.signal.segments import Segment
from teleop_common.signals import SQUEEZE, UNKNOWN

REMEMBERED = 8
AGREEING = 3
MOST_RECOGNISED = 2


class DriftMonitor:
    """Rejections alone prove nothing, since everyday activity is rejected too. The sign of a moved
    band is rejected bursts that would all be accepted if it were turned back the same way.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        # For each recent burst, the turns that would make it a gesture; None if it was one already.
        self._recent: deque[list[tuple[int, int]] | None] = deque(maxlen=REMEMBERED)

    def note(self, segment: Segment, verdict: Verdict) -> None:
        if verdict.label != UNKNOWN:
            self._recent.append(None)
        elif verdict.nearest != SQUEEZE and self._profile.method.kind.strict:  # Others are too slow or lax.
            turns = [(shift, way) for way in (1, -1) for shift in range(self._profile.channels)]
            self._recent.append([turn for turn in turns[1:] if self._accepted(segment, *turn)])

    def _accepted(self, segment: Segment, shift: int, way: int) -> bool:
        baseline = self._profile.baseline
        samples = np.roll((segment.block.samples - baseline)[:, ::way], shift, axis=1) + baseline
        return self._profile.classify(replace(segment, block=replace(segment.block, samples=samples))).label != UNKNOWN

    @property
    def advice(self) -> str:
        """Empty while all seems well."""
        votes = Counter(turn for turns in self._recent for turn in turns or [])
        if max(votes.values(), default=0) < AGREEING or self._recent.count(None) > MOST_RECOGNISED:
            return ""
        return "gestures no longer match the profile, as if the band had moved; run `myoteleop refit`"
