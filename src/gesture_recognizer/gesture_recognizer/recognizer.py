"""From segments and verdicts to events. The live nodes and offline recognition share all of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gesture_recognizer.method import Verdict
from gesture_recognizer.profile import Profile
from gesture_recognizer.segments import Segment
from teleop_common.signals import UNKNOWN, Array, EmgBlock


@dataclass(frozen=True)
class Event:
    """Times are seconds from the stream's first sample; `decided` is that of the last sample used."""

    start: float
    end: float
    decided: float
    label: str
    confidence: float


class Arbiter:
    """Lets an episode give one command at most, so that a gesture's release is not a second gesture."""

    def __init__(self) -> None:
        self._settled: int | None = None

    def wants(self, segment: Segment) -> bool:
        return segment.episode != self._settled

    def decide(self, segment: Segment, verdict: Verdict) -> Event:
        if verdict.label != UNKNOWN:
            self._settled = segment.episode
        block = segment.block
        indices = (block.first_index + segment.onset, block.first_index + segment.offset, block.end_index - 1)
        start, end, decided = (index / block.rate_hz for index in indices)
        return Event(start, end, decided, verdict.label, verdict.confidence)


def recognize(blocks: Iterable[EmgBlock], profile: Profile) -> Iterator[Event]:
    segmenter, classify, arbiter = profile.segmenter(), profile.listener(), Arbiter()
    for block in blocks:
        profile.check_fits("the signal", block.rate_hz, block.samples.shape[1])
        for segment in segmenter.push(block):
            if arbiter.wants(segment):
                yield arbiter.decide(segment, classify(segment))


def events_in(samples: Array, profile: Profile) -> list[Event]:
    return list(recognize([EmgBlock(0, samples, profile.rate_hz)], profile))
