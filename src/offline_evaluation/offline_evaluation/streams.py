"""Test takes played as one stream through the whole recogniser, as the live nodes would meet them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from gesture_recognizer.segmenters.trigger import CAPTURE_S
from gesture_recognizer.signal.envelope import WINDOW_TICKS, envelope, tick_samples
from offline_evaluation.people import NOT_GESTURES
from offline_evaluation.protocols import Fold
from teleop_common.signals import REST, SQUEEZE, Array, Take

PAUSE_S = 1.5
# A gesture's activity has ended when its envelope is last above this share of its height.
END_FRACTION = 0.25


@dataclass(frozen=True)
class Slot:
    """One take in the stream, with the pause after it. Times are in seconds."""

    label: str
    start: float
    end: float
    activity_end: float


@dataclass(frozen=True, eq=False)
class Stream:
    samples: Array
    slots: Sequence[Slot]


def as_played(takes: list[Take]) -> list[Take]:
    """Takes cut from one recording stay in order; others are shuffled, always alike."""
    if all(take.cue for take in takes):
        return takes
    return [takes[n] for n in np.random.default_rng(0).permutation(len(takes))]


def make_stream(fold: Fold, baseline: Array, with_fists: bool) -> Stream | None:
    """The takes as played, with a quiet rest after each that lacks its own.

    The fist trigger needs a squeeze before each gesture, and there is no stream if none was recorded.
    """
    rate_hz = fold.testing[0].rate_hz
    fists = [take.samples for take in fold.training if take.label == SQUEEZE]
    if with_fists and not fists:
        return None
    rests = [t for t in fold.testing if t.label == REST] or [t for t in fold.training if t.label == REST]
    rests = sorted(rests, key=lambda take: float(np.abs(take.samples - baseline).max()))
    size = round((CAPTURE_S if with_fists else PAUSE_S) * rate_hz)
    pauses = cycle([np.resize(take.samples[-size:], (size, len(baseline))) for take in rests[: (len(rests) + 1) // 2]])
    takes = as_played([t for t in fold.testing if t.label not in NOT_GESTURES or (t.label == REST and t.cue)])

    parts, slots, fist = [next(pauses)], [], cycle(fists)
    at = size
    for take, following in zip(takes, [*takes[1:], None], strict=True):
        before = [next(fist)] if with_fists and take.label != REST else []
        rest_follows = following is not None and REST in (take.label, following.label) and not with_fists
        added = [*before, take.samples, *([] if rest_follows else [next(pauses)])]
        ends = at + sum(map(len, before)) + _activity_end(take, baseline)
        until = at + sum(map(len, added))
        slots.append(Slot(take.label, at / rate_hz, until / rate_hz, ends / rate_hz))
        parts, at = [*parts, *added], until
    return Stream(np.vstack(parts), slots)


def _activity_end(take: Take, baseline: Array) -> float:
    tick = tick_samples(take.rate_hz)
    if len(take.samples) < 2 * WINDOW_TICKS * tick:
        return len(take.samples)
    levels = envelope(take.samples - baseline, take.rate_hz)
    floor = np.percentile(levels, 5)
    return float(np.flatnonzero(levels >= floor + END_FRACTION * (levels.max() - floor))[-1] + WINDOW_TICKS / 2) * tick


def with_rests(labels: Sequence[str]) -> list[str]:
    return [REST, *(item for label in labels for item in (label, REST))]


def edit_distance(a: Sequence[str], b: Sequence[str]) -> int:
    """Levenshtein's."""
    row, others = np.arange(len(b) + 1), np.array(list(b), dtype=object)
    steps = row.copy()
    for n, item in enumerate(a, 1):
        best = np.concatenate([[n], np.minimum(row[1:] + 1, row[:-1] + (others != item))])
        row = np.minimum.accumulate(best - steps) + steps  # Insertions, all at once.
    return int(row[-1])
