"""From segments and verdicts to events. The live nodes and offline recognition share all of it."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gesture_recognizer.method import Verdict
from gesture_recognizer.misfit import Misfit
from gesture_recognizer.profile import Profile
from gesture_recognizer.signal.segments import Segment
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


class Recognizer:
    """Of one stream."""

    def __init__(self, profile: Profile, name: object = None) -> None:
        """Only a signal that is given a name is watched for a misfit."""
        self._profile, self._segmenter, self._classify = profile, profile.segmenter(), profile.listener()
        self._arbiter, self._conditioner = Arbiter(), profile.conditioning.start()
        self._name, self._misfit = name, None if name is None else Misfit(profile)

    def push(self, block: EmgBlock) -> Iterator[Event]:
        self._profile.check_fits("the signal", block.rate_hz, block.samples.shape[1])
        block = self._conditioner.push(block)
        if self._misfit:
            self._misfit.push(block.samples)
        for segment in self._segmenter.push(block):
            if self._arbiter.wants(segment):
                yield self._arbiter.decide(segment, self._classify(segment))

    def warn_of_misfit(self) -> None:
        if self._misfit and (warning := self._misfit.warning):
            logging.getLogger(__name__).warning("%s: %s", self._name, warning)


def recognize(blocks: Iterable[EmgBlock], profile: Profile, name: object = None) -> Iterator[Event]:
    """A signal that is given a name gets a warning at its end, if its level or offset is not the profile's."""
    recognizer = Recognizer(profile, name)
    for block in blocks:
        yield from recognizer.push(block)
    recognizer.warn_of_misfit()


def events_in(samples: Array, profile: Profile) -> list[Event]:
    return list(recognize([EmgBlock(0, samples, profile.rate_hz)], profile))
