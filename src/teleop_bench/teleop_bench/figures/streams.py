"""Recognition as it is used: takes that training never saw are joined into a stream, with rest between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gesture_recognizer import training
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, recognize
from teleop_bench.figures.data_sets import GESTURES, POSITIONS, Person
from teleop_common.signals import MYO_RATE_HZ, REST, SQUEEZE, UNKNOWN, Array, EmgBlock, Take

RATE = round(MYO_RATE_HZ)
COMMANDS = ("snap", "flexion", "finger_gun")
# MyoDisCo has no held squeeze. A closing hand is the nearest thing.
FIST = "hand_close"
# The four choices of training takes: the day, and the first of five takes.
SPLITS = (("day2", 0), ("day2", 10), ("day1", 0), ("day1", 10))
TAKES_A_DAY = 20
# The verdicts of each kind of stream, and the lag of each right one on the same day.
Result = tuple[Mapping[str, Counter[str]], list[float]]


class Slot(NamedTuple):
    """A take's place in a stream, with the rest that follows it."""

    label: str
    from_s: float
    until_s: float
    activity_ends_s: float


class Stream(NamedTuple):
    samples: Array
    slots: list[Slot]


def recorded(person: Person, session: str, label: str, numbers: Iterable[int]) -> list[Array]:
    """A take that the data set lacks is passed over."""
    return [person[key].astype(float) for n in numbers if (key := f"{session}/{label}/{n}") in person]


def everyday(person: Person) -> list[Array]:
    return [samples.astype(float) for key, samples in person.items() if key.startswith("everyday/")]


def takes_of(person: Person, session: str, labels: Iterable[str], numbers: Sequence[int]) -> list[Take]:
    """With as many takes of rest."""
    return [
        Take(label, f"{label} {n}", samples, MYO_RATE_HZ)
        for label in [*labels, REST]
        for n, samples in enumerate(recorded(person, session, FIST if label == SQUEEZE else label, numbers))
    ]


def profile_of(person: Person, labels: Iterable[str], split: tuple[str, int] = SPLITS[0]) -> Profile:
    day, first = split
    return training.train(takes_of(person, day, labels, range(first, first + 5))).profile


def _level(samples: Array) -> Array:
    """The RMS of all channels over a tenth of a second."""
    return np.sqrt(np.convolve((samples**2).mean(axis=1), np.ones(20) / 20, "same"))


def _last_active(samples: Array) -> int:
    """The last sample whose level is a quarter of the way from the take's floor to its peak."""
    level = _level(samples)
    floor = np.percentile(level, 5)
    return int(np.flatnonzero(level >= floor + 0.25 * (level.max() - floor))[-1])


def stream_of(person: Person, session: str, labels: Sequence[str], numbers: Sequence[int]) -> Stream:
    """The takes are shuffled. Only the quieter half of the rest takes is used, since some hold a stray movement."""
    rests = sorted(recorded(person, session, REST, range(TAKES_A_DAY)), key=lambda samples: _level(samples).max())
    rests = rests[: (len(rests) + 1) // 2]
    takes = [(label, samples) for label in labels for samples in recorded(person, session, label, numbers)]
    parts, slots, at = [rests[0]], [], len(rests[0])
    for place, index in enumerate(np.random.default_rng(0).permutation(len(takes))):
        label, samples = takes[index]
        parts += [samples, rests[place % len(rests)][-RATE:]]
        until = at + len(samples) + RATE
        slots.append(Slot(label, at / RATE, until / RATE, (at + _last_active(samples)) / RATE))
        at = until
    return Stream(np.vstack([*parts, rests[0]]), slots)


def events(profile: Profile, samples: Array) -> list[Event]:
    return list(recognize([EmgBlock(0, samples.astype(float), profile.rate_hz)], profile))


def accepted(profile: Profile, samples: Array) -> list[Event]:
    return [event for event in events(profile, samples) if event.label != UNKNOWN]


def verdicts(profile: Profile, stream: Stream, lags_s: list[float] | None = None) -> Counter[str]:
    """A take is right if it gives exactly one accepted event, with its label; missed if none; and otherwise wrong."""
    counts, found = Counter[str](), accepted(profile, stream.samples)
    for slot in stream.slots:
        own = [event for event in found if slot.from_s <= (event.start + event.end) / 2 < slot.until_s]
        verdict = "missed" if not own else "right" if [event.label for event in own] == [slot.label] else "wrong"
        counts[verdict] += 1
        if verdict == "right" and lags_s is not None:
            lags_s.append(own[0].decided - slot.activity_ends_s)
    return counts


def measure(person: Person, labels: Sequence[str], split: tuple[str, int] = SPLITS[0]) -> Result:
    (day, first), profile, lags_s = split, profile_of(person, labels, split), list[float]()
    other_day, unseen = "day1" if day == "day2" else "day2", [n for n in range(TAKES_A_DAY) if not 0 <= n - first < 5]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    counts["same day"] = verdicts(profile, stream_of(person, day, labels, unseen), lags_s)
    for position in POSITIONS if day == "day2" else ():  # They were recorded on the second day.
        counts["limb positions"] += verdicts(profile, stream_of(person, position, labels, range(5)))
    later = stream_of(person, other_day, labels, [n for n in range(TAKES_A_DAY) if n != first])
    counts["other day"] = verdicts(profile, later)
    refitted = training.refit(profile, takes_of(person, other_day, labels, [first])).profile
    counts["other day, refitted"] = verdicts(refitted, later)
    if untrained := [label for label in GESTURES if label not in labels]:
        counts["untrained"] = verdicts(profile, stream_of(person, day, untrained, unseen[:10]))
    for samples in everyday(person):
        counts["everyday"].update(events=len(accepted(profile, samples)), samples=len(samples))
    return counts, lags_s


def summarise(results: Iterable[Result]) -> dict[str, float]:
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    lags_s, figures = [], dict[str, float]()
    for counts, own_lags_s in results:
        lags_s += own_lags_s
        for kind, counter in counts.items():
            totals[kind] += counter
    idle, untrained = totals.pop("everyday"), totals.pop("untrained", None)
    for kind, counter in totals.items():
        figures |= {f"{kind} {verdict} %": 100 * counter[verdict] / counter.total() for verdict in ("right", "wrong")}
    if untrained:
        figures["untrained gestures accepted %"] = 100 * untrained["wrong"] / untrained.total()
    figures["false commands an hour"] = 3600 * RATE * idle["events"] / idle["samples"]
    return figures | {"median lag, ms": 1000 * float(np.median(lags_s or [np.nan]))}
