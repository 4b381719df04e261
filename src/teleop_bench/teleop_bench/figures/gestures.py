"""Further trials of recognition. Unless one says otherwise, it trains on the first five takes of the second day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from command_mapper.band.clutch import Clutch
from command_mapper.dry_run import CLUTCH, as_live, clutch_events
from command_mapper.gestures.correction import burst_of
from command_mapper.gestures.wake import WakeSequence
from command_mapper.settings import MapperSettings
from gesture_recognizer import training
from gesture_recognizer.profile import Profile
from gesture_recognizer.training.corrections import corrected
from teleop_bench.figures.data_sets import GESTURES, POSITIONS, Person
from teleop_bench.figures.streams import (
    COMMANDS,
    FIST,
    RATE,
    TAKES_A_DAY,
    Stream,
    accepted,
    events,
    everyday,
    profile_of,
    stream_of,
    takes_of,
    verdicts,
)
from teleop_common.signals import EVERYDAY, MYO_RATE_HZ, REST, SQUEEZE, Array, EmgBlock, Take
from teleop_simulation.band.board import Board

UNSEEN = range(5, TAKES_A_DAY)


def engages(profile: Profile, samples: Array) -> bool:
    clutch = Clutch(profile)
    for block in np.array_split(samples.astype(float), len(samples) // 4):
        clutch.push(block)
        if clutch.engaged:
            return True
    return False


def raw_board(people: Iterable[Person]) -> tuple[Counter[str], Counter[str]]:
    """Verdicts on the same day and in new limb positions: of the Myo's signal, and of that on a raw board."""
    clean, raw = Counter[str](), Counter[str]()
    for number, person in enumerate(people):
        board = Board(mains_hz=(50.1, 59.9)[number % 2], seed=number)
        takes = takes_of(person, "day2", COMMANDS, range(5))
        profile, boards_profile = (training.train(each).profile for each in (takes, board.takes(takes)))
        for session, numbers in [("day2", UNSEEN), *((name, range(5)) for name in POSITIONS)]:
            stream = stream_of(person, session, COMMANDS, numbers)
            clean += verdicts(profile, stream)
            raw += verdicts(boards_profile, Stream(board.raw(stream.samples), stream.slots))
    return clean, raw


def turned(people: Iterable[Person]) -> tuple[Counter[str], Counter[str], list[float]]:
    """Verdicts after the band is turned by one electrode, without and with a refit; and the turns found."""
    labels = [FIST, "hand_open", "flexion", "extension"]
    untouched, refitted, turns = Counter[str](), Counter[str](), []
    for person in people:
        profile = profile_of(person, labels, ("before", 0))
        refit = training.refit(profile, takes_of(person, "after", labels, [0]))
        stream = stream_of(person, "after", labels, range(1, 8))
        untouched += verdicts(profile, stream)
        refitted += verdicts(refit.profile, stream)
        assert refit.placement
        turns.append(round(refit.placement.rotation, 1))
    return untouched, refitted, turns


def false_wakes(people: Iterable[Person], length: int) -> int:
    """In all the everyday recordings, summed over every sequence of so many commands."""
    total = 0
    for person in people:
        profile = profile_of(person, COMMANDS)
        for found in (events(profile, samples) for samples in everyday(person)):
            for sequence in product(COMMANDS, repeat=length):
                total += sum(map(WakeSequence(sequence, MapperSettings().wake_gap_s).completed_by, found))
    return total


def negatives(people: Iterable[Person]) -> Counter[str]:
    """Nine gestures. The first half of each everyday recording is added, and the second half tested."""
    counts: Counter[str] = Counter()
    for person in people:
        plain = profile_of(person, GESTURES)
        halves = [np.array_split(samples, 2) for samples in everyday(person)]
        warned = training.extend(plain, [Take(EVERYDAY, "", first, MYO_RATE_HZ) for first, _ in halves]).profile
        stream = stream_of(person, "day2", GESTURES, UNSEEN)
        for name, profile in (("without", plain), ("with", warned)):
            counts[f"false commands {name}"] += sum(len(accepted(profile, second)) for _, second in halves)
            counts[f"right {name}"] += verdicts(profile, stream)["right"]
    return counts


def corrections(people: Iterable[Person], split: tuple[str, int]) -> Counter[str]:
    """Three commands. Each false one in the first halves of the everyday recordings is corrected as it comes."""
    counts, (day, first) = Counter[str](), split
    for person in people:
        profile = plain = profile_of(person, COMMANDS, split)
        halves = [np.array_split(samples, 2) for samples in everyday(person)]
        for early, _ in halves:
            after_s = 0.0
            while wrong := [event for event in accepted(profile, early) if event.start > after_s]:
                burst, after_s = burst_of(wrong[0], [EmgBlock(0, early, MYO_RATE_HZ)]), wrong[0].end
                profile = corrected(profile, [Take(EVERYDAY, "", burst.samples, MYO_RATE_HZ)])
                counts["corrections"] += 1
        stream = stream_of(person, day, COMMANDS, [n for n in range(TAKES_A_DAY) if not 0 <= n - first < 5])
        for name, each in (("before", plain), ("after", profile)):
            counts[f"false commands {name}"] += sum(len(accepted(each, late)) for _, late in halves)
            counts[f"right {name}"] += verdicts(each, stream)["right"]
        counts.update(gestures=len(stream.slots), seconds=sum(len(late) for _, late in halves) // RATE)
    return counts


def fists_and_gestures(people: Iterable[Person], sessions: Sequence[str], numbers: Sequence[int]) -> Counter[str]:
    """How gestures and fists get in each other's way, with fists trained as the squeeze."""
    counts: Counter[str] = Counter()
    for person, session in product(people, sessions):
        profile = profile_of(person, [*COMMANDS, SQUEEZE])
        for take in takes_of(person, session, COMMANDS, numbers):
            if take.label != REST:
                counts.update({"gestures": 1, "gestures that engage": int(engages(profile, take.samples))})
        fists = verdicts(profile, stream_of(person, session, [FIST], numbers))
        counts.update({"fists": fists.total(), "fists taken for gestures": fists["wrong"]})
    return counts


def engaged_s_per_hour(person: Person, labels: Sequence[str]) -> int:
    """In everyday activity that the profile has not seen."""
    profile, recordings = profile_of(person, labels), everyday(person)
    signals = (as_live([EmgBlock(0, samples, MYO_RATE_HZ)], []) for samples in recordings)
    spans_s = [e.end - e.start for each in signals for e in clutch_events(each, profile) if e.label == CLUTCH]
    return round(3600 * sum(spans_s) * MYO_RATE_HZ / sum(map(len, recordings)))
