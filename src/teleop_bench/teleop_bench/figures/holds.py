"""The clutch, on fists and postures that real people held for five seconds.

A profile is trained on the first three holds of the first session, and tested on the later ones. It is then refitted
on the first hold of the second session, and tested on the rest of that.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from command_mapper.dry_run import CLUTCH, as_live, clutch_events
from gesture_recognizer import training
from gesture_recognizer.recognizer import Event
from gesture_recognizer.training.feedback import review
from teleop_bench.figures.data_sets import Person
from teleop_bench.figures.streams import RATE
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, MYO_CHANNELS, MYO_RATE_HZ, REST, SQUEEZE, UNKNOWN, Array, EmgBlock, Take

POSTURES = ("flexion", "extension", "radial", "ulnar", "pronation", "supination")
# The data have no brief gestures. Two are spliced from the onset and the release of these postures.
SPLICED = {"flexion": "flexion", "radial": "snap"}
# The name of each test, its session, and how many holds of that session are trained on.
ROUNDS = (("same session", "session1", 3), ("refitted", "session2", 1))
# A hold is played from this long before its onset until so many samples after its end.
LEAD_S, TAIL = 2, 450
# In a change of posture, the first is held until this many seconds into the recording.
CHANGE_S = 3.5
# The test, a measure's name, and one value of it.
Finding = tuple[str, str, float]


class Hold(NamedTuple):
    """In samples."""

    onset: int
    end: int


def _best_step(level: Array, first: int, last: int, sign: int) -> int:
    """Where between two samples the level best fits one step up, for a sign of 1, or down."""
    first = max(first, 0)
    total = np.cumsum(level[first:last])
    before = np.arange(10, len(total) - 10)
    after = len(total) - before
    rise = ((total[-1] - total[before]) / after - total[before] / before) * np.sqrt(before * after)
    return first + int(before[np.argmax(sign * rise)])


def holds_in(table: Any) -> list[Hold]:
    """Those with rest recorded after them. People follow a cue late, so each end is looked for near it."""
    emg = table[:, :MYO_CHANNELS] - table[:, :MYO_CHANNELS].mean(axis=0)
    level = np.sqrt(np.convolve((emg**2).mean(axis=1), np.ones(10) / 10, "same"))
    cues = np.flatnonzero(np.diff(table[:, MYO_CHANNELS] > 0, prepend=False, append=False)).reshape(-1, 2)
    return [
        Hold(_best_step(level, on - 250, on + 400, 1), _best_step(np.log(level + 0.5), off - 300, off + 500, -1))
        for on, off in cues
        if off - on >= 3 * RATE and off + 500 < len(table)
    ]


def take(label: str, *parts: Any) -> Take:
    return Take(label, label, np.vstack(parts)[:, :MYO_CHANNELS].astype(float), MYO_RATE_HZ)


def whole(table: Any, hold: Hold) -> Any:
    """As a training take."""
    return table[max(0, hold.onset - 100) : hold.end + RATE]


def takes_of(person: Person, session: str, count: int) -> Iterator[Take]:
    """Rest, `count` squeezes and takes of each gesture, and one hold of each other posture as everyday activity."""
    for posture in (*POSTURES, "fist"):
        table = person[f"{session}/{posture}"]
        yield take(REST, table[200:600])
        for number, hold in enumerate(holds_in(table)[:count]):
            if posture == "fist":
                yield take(SQUEEZE, whole(table, hold))
            elif posture in SPLICED:
                onset = table[max(0, hold.onset - 100) : hold.onset + 110]
                yield take(SPLICED[posture], onset, table[hold.end - 50 : hold.end + RATE])
            elif not number:
                yield take(EVERYDAY, whole(table, hold))


def played(table: Any, hold: Hold) -> tuple[Array, float]:
    """The samples, and when in them the hold ends."""
    samples = table[hold.onset - LEAD_S * RATE : hold.end + TAIL, :MYO_CHANNELS]
    return samples.astype(float), LEAD_S + (hold.end - hold.onset) / RATE


def has_force(samples: Array) -> bool:
    """Of a played fist. Some people close the hand at under twice the rest level, and those fists are not counted."""
    return bool(samples[4 * RATE : 6 * RATE].std() >= 2 * samples[RATE // 2 : 3 * RATE // 2].std())


def changed(before: Any, first: Hold, after: Any, second: Hold) -> Array:
    """One hold that goes straight into another, at CHANGE_S."""
    start = before[first.onset - LEAD_S * RATE : first.onset + round((CHANGE_S - LEAD_S) * RATE)]
    return np.vstack([start, after[second.onset + 200 : second.onset + 600]])[:, :MYO_CHANNELS].astype(float)


def _judged(person: Person, session: str, first: int, profile: Any) -> Iterator[tuple[str, float]]:
    """Without a profile, nothing engages."""

    def play(samples: Array) -> tuple[list[Event], list[Event]]:
        signals = as_live([EmgBlock(0, samples, MYO_RATE_HZ)], [])
        found = list(clutch_events(signals, profile)) if profile else []
        return [e for e in found if e.label == CLUTCH], [e for e in found if e.label not in (CLUTCH, UNKNOWN)]

    fists = person[f"{session}/fist"]
    squeezes = holds_in(fists)[first:]
    for samples, end_s in (played(fists, hold) for hold in squeezes):
        if has_force(samples):
            spans, gestures = play(samples)
            # Opening the hand makes a last burst, so the last second does not count.
            yield "held to the end %", 100 * any(s.start <= LEAD_S + 1 and s.end >= end_s - 1 for s in spans)
            yield "released within 0.3 s of the end %", 100 * all(span.end <= end_s + 0.3 for span in spans)
            yield "mode changes in 100 holds", 100 * len(gestures)
            yield from (("engaged after, median ms", 1000 * (span.start - LEAD_S)) for span in spans[:1])
    for table in (person[f"{session}/{posture}"] for posture in POSTURES):
        for hold in holds_in(table)[first : first + 2]:
            yield "other postures that engage %", 100 * bool(play(played(table, hold)[0])[0])
            spans, _ = play(changed(fists, squeezes[0], table, hold))
            if any(span.start <= CHANGE_S - 0.1 <= span.end for span in spans):
                yield "let go into another posture: released in 0.5 s %", 100 * (spans[-1].end <= CHANGE_S + 0.5)
    yield "engagements in a minute of rest", len(play(person[f"{session}/rest"][:, :MYO_CHANNELS].astype(float))[0])


def measure(person: Person, clutch: str = "fist", gestures: bool = True) -> list[Finding]:
    """Another `clutch` posture changes places with the fist. Without `gestures`, their two postures are never shown."""
    names, profile, findings = {"fist": clutch, clutch: "fist"}, None, []
    keys = (key.split("/") for key in person)
    person = {f"{session}/{name}": person[f"{session}/{names.get(name, name)}"] for session, name in keys}
    for test, session, count in ROUNDS:
        takes = [each for each in takes_of(person, session, count) if gestures or each.label not in SPLICED.values()]
        try:
            result = training.refit(profile, takes) if profile else training.train(takes)
        except InputError as error:
            print(f"refused, so every hold counts as missed: {error}", file=sys.stderr)
            result = None
        profile = result and result.profile
        findings += [(test, *each) for each in _judged(person, session, count, profile)]
        findings.append(
            (test, "people told that the clutch is too weak %", 100 * (not result or review(result).weak_clutch))
        )
    return findings


def pooled(people: Iterable[Sequence[Finding]]) -> Mapping[str, Mapping[str, tuple[float, int]]]:
    """For each measure and test: the mean or median, and how many values it rests on."""
    values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for findings in people:
        for test, name, value in findings:
            values[name][test].append(value)
    return {
        name: {
            test: (float(np.median(own) if "median" in name else np.mean(own)), len(own)) for test, own in by.items()
        }
        for name, by in values.items()
    }
