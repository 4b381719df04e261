"""The mapper over a recording, with no graph and no arm."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace

from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from gesture_recognizer.postures import hop_samples
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, Recognizer
from teleop_common.signals import UNKNOWN, EmgBlock, ImuSample
from teleop_common.timing import Instant

CLUTCH = "clutch"
Timed = tuple[float, EmgBlock | ImuSample]


def as_live(blocks: Iterable[EmgBlock], motion: Iterable[tuple[float, ImuSample]]) -> Iterator[Timed]:
    """Both signals in the order of their times, with the EMG in pieces as small as a band sends."""

    def pieces() -> Iterator[Timed]:
        for block in blocks:
            size = hop_samples(block.rate_hz)
            for first in range(0, len(block.samples), size):
                piece = EmgBlock(block.first_index + first, block.samples[first : first + size], block.rate_hz)
                yield (piece.end_index - 1) / block.rate_hz, piece

    return heapq.merge(pieces(), motion, key=lambda entry: entry[0])


def clutch_events(signals: Iterable[Timed], profile: Profile, name: object = None) -> Iterator[Event]:
    """An event for each span of the clutch, and the gestures, unknown where the mapper would ignore them."""
    mapper, recognizer = Mapper(MapperSettings(), profile), Recognizer(profile, name)
    engaged_s: float | None = None
    heard_s = 0.0
    for time_s, signal in signals:
        now = Instant(time_s, time_s)
        if isinstance(signal, ImuSample):
            mapper.on_imu(signal, time_s, now)
            continue
        heard_s = time_s
        mapper.on_emg(signal, time_s, False, now)
        if mapper.band.clutch.engaged and engaged_s is None:
            engaged_s = time_s
        elif not mapper.band.clutch.engaged and engaged_s is not None:
            yield Event(engaged_s, time_s, time_s, CLUTCH, 1.0)
            engaged_s = None
        for event in recognizer.push(signal):
            ignored = mapper.on_gesture(event, time_s, now)
            yield replace(event, label=UNKNOWN, confidence=0.0) if ignored else event
    if engaged_s is not None:
        yield Event(engaged_s, heard_s, heard_s, CLUTCH, 1.0)
    recognizer.warn_of_misfit()
