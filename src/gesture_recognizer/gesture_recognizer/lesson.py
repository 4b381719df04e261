"""What a segmenter or classifier learns from."""

from collections.abc import Sequence
from dataclasses import dataclass

from gesture_recognizer.method import Method
from gesture_recognizer.signal.segments import Segment
from teleop_common.signals import EVERYDAY, REST, Array, Take

MIN_REST_S = 0.5


@dataclass(frozen=True, eq=False)
class Rest:
    baseline: Array
    level: float
    # The quietest stretch, to put round takes that begin or end abruptly.
    padding: Array


@dataclass(frozen=True, eq=False)
class Burst:
    take: Take
    segment: Segment
    peak: float


@dataclass(frozen=True)
class BurstLimits:
    """What one operator's gestures look like. Levels are RMS in the sensor's unit."""

    rest_level: float
    min_peak: float
    min_duration_s: float
    max_duration_s: float


@dataclass(frozen=True, eq=False)
class Lesson:
    method: Method
    rate_hz: float
    rest: Rest
    limits: BurstLimits
    # Every take, as the band would record them now.
    takes: Sequence[Take]
    bursts: Sequence[Burst]
    # For each burst; less for one from an earlier wearing.
    weights: Sequence[float]
    # What the segmenter catches in the everyday activity.
    negatives: Sequence[Segment] = ()

    def rests(self) -> list[Array]:
        """With the baseline removed."""
        long_enough = MIN_REST_S * self.rate_hz
        return [t.samples - self.rest.baseline for t in self.takes if t.label == REST and len(t.samples) >= long_enough]

    def examples(self) -> list[tuple[str, Segment]]:
        """Every burst, and then as many of the negatives as there are of one gesture, a few times over."""
        known = [(burst.take.label, burst.segment) for burst in self.bursts]
        wanted = 4 * len(known) // len({label for label, _ in known})
        return known + [(EVERYDAY, segment) for segment in self.negatives[:: 1 + len(self.negatives) // wanted]]
