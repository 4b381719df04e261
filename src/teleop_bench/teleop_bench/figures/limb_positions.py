"""The clutch in limb positions that training never showed.

MyoDisCo has five positions on its second day, and at least five brief fists in each. Every choice of the positions to
train in is pooled, each with five choices of the fists. Rest and the three gestures are trained in the first of those
positions. A take is played after half a second of that position's rest, since the clutch ignores a squeeze whose
beginning it did not see.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from command_mapper.band.clutch import Clutch
from gesture_recognizer import training
from gesture_recognizer.postures import fitting
from gesture_recognizer.profile import Profile
from gesture_recognizer.signal.envelope import envelope
from teleop_bench.figures import data_sets
from teleop_bench.figures.data_sets import GESTURES, Person
from teleop_bench.figures.gestures import engages
from teleop_bench.figures.streams import COMMANDS, FIST, everyday, recorded, takes_of
from teleop_common.signals import MYO_RATE_HZ, REST, SQUEEZE, Array, Take

POSITIONS = ("day2", *data_sets.POSITIONS)
TAKES = range(5)
SQUEEZES = 3
BLOCK, LEAD = 4, 100


def engaged_samples(profile: Profile, samples: Array) -> int:
    clutch, blocks = Clutch(profile), 0
    for first in range(0, len(samples), BLOCK):
        clutch.push(samples[first : first + BLOCK])
        blocks += clutch.engaged
    return blocks * BLOCK


def played(person: Person, positions: Sequence[str], labels: Sequence[str]) -> Iterator[Array]:
    for position in positions:
        quiet = min(recorded(person, position, REST, TAKES), key=lambda samples: envelope(samples, MYO_RATE_HZ).max())
        for label in labels:
            yield from (np.vstack([quiet[-LEAD:], samples]) for samples in recorded(person, position, label, TAKES))


def profiles(person: Person, shown: Sequence[str], gestures: Sequence[str]) -> Iterator[Profile]:
    """One for each choice of fists. Only the clutch differs between them, so the rest is trained once."""
    others, trained = takes_of(person, shown[0], gestures, TAKES), None
    for first in TAKES:
        places = [(shown[n % len(shown)], (first + n) % len(TAKES)) for n in range(max(SQUEEZES, len(shown)))]
        fists = [samples for position, n in places for samples in recorded(person, position, FIST, [n])]
        takes = [*others, *(Take(SQUEEZE, "", samples, MYO_RATE_HZ) for samples in fists)]
        trained = trained or training.train(takes)
        yield replace(trained.profile, squeeze=fitting.fit(takes, [1.0] * len(takes), trained.lesson.rest))


def measure(person: Person, positions: int, gestures: Sequence[str], rivals: bool) -> Counter[str]:
    """With `rivals`, also what engages it falsely. That is slow, so each choice of positions tries one profile."""
    counts: Counter[str] = Counter()
    untrained = [label for label in GESTURES if label not in (FIST, *COMMANDS)]
    for number, shown in enumerate(combinations(POSITIONS, positions)):
        unshown = [position for position in POSITIONS if position not in shown]
        for first, profile in enumerate(profiles(person, shown, gestures)):
            kinds: dict[str, Sequence[str]] = {"fists": [FIST]}
            if rivals and first == number % len(TAKES):
                kinds |= {"the three gestures": COMMANDS, "five other gestures": untrained}
                for samples in everyday(person)[number % 2 :: 2]:
                    counts.update({"everyday": len(samples), "everyday engaged": engaged_samples(profile, samples)})
            for kind, labels in kinds.items():
                for samples in played(person, unshown, labels):
                    counts.update({kind: 1, f"{kind} engaged": engages(profile, samples)})
    return counts


def report(everybody: Sequence[Person]) -> None:
    for positions, gestures in ((3, COMMANDS), (3, []), (1, COMMANDS), (4, COMMANDS)):
        people = [measure(person, positions, gestures, rivals=positions == 3) for person in everybody]
        total = sum(people, Counter[str]())
        print(f"Trained in {positions} of the positions, with {len(gestures)} gestures. The clutch is engaged by:")
        for kind in filter(total.get, ("fists", "the three gestures", "five other gestures")):
            shares = sorted(round(100 * each[f"{kind} engaged"] / each[kind]) for each in people)
            print(f"  {kind}: {total[f'{kind} engaged'] / total[kind]:.1%} of {total[kind]}; by person {shares}")
        if total["everyday"]:
            seconds = sorted(round(3600 * each["everyday engaged"] / each["everyday"]) for each in people)
            print(f"  everyday activity, in seconds an hour: median {np.median(seconds):.0f}; by person {seconds}")
