"""Making a profile from takes, adding to one, and refitting one after the band has moved."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gesture_recognizer import classifier, placement, squeeze
from gesture_recognizer.bursts import Burst, Rest, find_burst, measure_rest
from gesture_recognizer.classifier import Example
from gesture_recognizer.cusum import BurstLimits, CusumSegmenter, Segment
from gesture_recognizer.placement import Placement
from gesture_recognizer.profile import METHODS, Profile
from teleop_common.errors import InputError, no_such
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, UNKNOWN, EmgBlock, Take, same_rate

MIN_TAKES = 3
MAX_CHANNELS = 32
MIN_RATE_HZ = 40.0
# Against the weakest, shortest and longest gesture's median take:
PEAK_FRACTION = 0.22
SHORTEST = 0.4
LONGEST = 2.2
# A take from an earlier wearing, against one from the present wearing.
OLD_TAKE_WEIGHT = 0.3
NUDGE_S = 1.0


@dataclass(frozen=True, eq=False)
class Training:
    """A profile, and what was learnt while making it."""

    profile: Profile
    bursts: tuple[Burst, ...]
    examples: tuple[Example, ...]
    # Takes in which no gesture could be found.
    unused: tuple[Take, ...]
    # How the band has moved since the wearing before, if there was one.
    placement: Placement | None


def train(takes: Sequence[Take], method: str = "default") -> Training:
    if method not in METHODS:
        raise no_such("method", method, METHODS)
    return _fit([takes])


def extend(profile: Profile, takes: Sequence[Take]) -> Training:
    """Add gestures, takes or everyday activity recorded with the band where it was last."""
    return _fit([*profile.wearings[:-1], [*profile.wearings[-1], *_fitting(profile, takes)]])


def refit(profile: Profile, takes: Sequence[Take]) -> Training:
    """Follow the band to a new place, from as little as one take a gesture and one of rest."""
    return _fit([*profile.wearings, _fitting(profile, takes)])


def _fitting(profile: Profile, takes: Sequence[Take]) -> Sequence[Take]:
    for take in takes:
        profile.check_fits(take.name, take.rate_hz, take.samples.shape[1])
    return takes


def _check(takes: Sequence[Take]) -> None:
    if not takes:
        raise InputError("there are no takes to train on")
    (rate_hz, channels), _ = Counter((take.rate_hz, take.samples.shape[1]) for take in takes).most_common(1)[0]
    for take in takes:
        if take.samples.shape[1] != channels:
            raise InputError(f"{take.name} has {take.samples.shape[1]} channels, but the other takes have {channels}")
        if not same_rate(take.rate_hz, rate_hz):
            raise InputError(f"{take.name} has a rate of {take.rate_hz:g} Hz, but the other takes have {rate_hz:g} Hz")
        if take.label == UNKNOWN:
            raise InputError(f"{take.name}: {UNKNOWN!r} marks rejections, so it cannot be a gesture's name")
    if channels > MAX_CHANNELS or rate_hz < MIN_RATE_HZ:
        raise InputError(
            f"the takes have {channels} channels at {rate_hz:g} Hz; "
            f"training takes up to {MAX_CHANNELS} channels at {MIN_RATE_HZ:g} Hz or more"
        )


def _cut(takes: Sequence[Take], rest: Rest) -> list[Burst]:
    return [burst for take in takes if take.label not in (REST, EVERYDAY) and (burst := find_burst(take, rest))]


def _bring_forward(old: Sequence[Take], present: Sequence[Burst], rest: Rest) -> tuple[Placement, list[Take]]:
    old_rest = measure_rest(old)
    bursts = _cut(old, old_rest)
    known = sorted({burst.take.label for burst in bursts})
    if len(set(known) & {burst.take.label for burst in present}) < min(2, len(known)):
        raise InputError(f"too few takes to refit by: record one of at least two of {', '.join(known)}")
    moved = placement.estimate(bursts, old_rest, present, rest)
    return moved, [
        replace(take, samples=moved.moved(take.samples - old_rest.baseline, take.rate_hz) + rest.baseline)
        for take in old
        if take.label != REST
    ]


def _fit(recorded: Sequence[Sequence[Take]]) -> Training:
    _check([take for takes in recorded for take in takes])
    rate_hz = recorded[0][0].rate_hz
    wearings = tuple(tuple(replace(take, rate_hz=rate_hz) for take in takes) for takes in recorded)
    rest = measure_rest(wearings[-1])
    present = _cut(wearings[-1], rest)
    moved, earlier = None, []
    for old in wearings[:-1]:
        moved, takes = _bring_forward(old, present, rest)
        earlier += takes
    everything = [*wearings[-1], *earlier]
    bursts = [*present, *_cut(earlier, rest)]
    groups = _group(everything, bursts)
    limits = _limits(groups, rest)

    examples = [
        replace(
            classifier.describe(_as_nudge(b.segment) if b.take.label == SQUEEZE else b.segment, rest.baseline),
            label=b.take.label,
            weight=1.0 if n < len(present) else OLD_TAKE_WEIGHT,
        )
        for n, b in enumerate(bursts)
    ]
    negatives = [
        classifier.describe(segment, rest.baseline)
        for take in everything
        if take.label == EVERYDAY
        for segment in CusumSegmenter(limits, rate_hz, rest.baseline).push(EmgBlock(0, take.samples, rate_hz))
    ]
    signals = {label: [b.take.samples - rest.baseline for b in group] for label, group in groups.items()}
    profile = Profile(
        rate_hz,
        rest.baseline,
        limits,
        classifier.fit(examples).with_negatives(negatives),
        squeeze.fit(signals, rest.level, rate_hz),
        wearings,
    )
    used = {id(burst.take) for burst in present}
    unused = [take for take in wearings[-1] if take.label not in (REST, EVERYDAY) and id(take) not in used]
    return Training(profile, tuple(bursts), tuple(examples), tuple(unused), moved)


def _group(takes: Sequence[Take], bursts: Sequence[Burst]) -> dict[str, list[Burst]]:
    counts = Counter(take.label for take in takes if take.label not in (REST, EVERYDAY))
    if not set(counts) - {SQUEEZE}:
        raise InputError("there are no takes of any gesture")
    groups = {label: [burst for burst in bursts if burst.take.label == label] for label in counts}
    for label, group in groups.items():
        if len(group) < MIN_TAKES:
            flat = counts[label] - len(group)
            aside = f" (and {flat} in which nothing rises above rest)" if flat else ""
            raise InputError(f"too few takes of {label!r}: {len(group)}{aside}; record at least {MIN_TAKES}")
    return groups


def _limits(groups: dict[str, list[Burst]], rest: Rest) -> BurstLimits:
    gestures = [group for label, group in groups.items() if label != SQUEEZE]
    durations = [float(np.median([burst.segment.duration_s for burst in group])) for group in gestures]
    weakest = min(float(np.median([burst.peak for burst in group])) for group in gestures)
    return BurstLimits(
        rest_level=rest.level,
        min_peak=rest.level + PEAK_FRACTION * (weakest - rest.level),
        min_duration_s=SHORTEST * min(durations),
        max_duration_s=LONGEST * max(durations) + 0.2,
    )


def _as_nudge(segment: Segment) -> Segment:
    """A squeeze with its middle cut out. Only a short one can be mistaken for a gesture."""
    block = segment.block
    half = int(NUDGE_S * block.rate_hz / 2)
    excess = segment.offset - segment.onset - 2 * half
    if excess <= 0:
        return segment
    samples = np.delete(block.samples, np.s_[segment.onset + half : segment.offset - half], axis=0)
    return Segment(replace(block, samples=samples), segment.onset, segment.offset - excess)
