"""The clutch in limb positions that training never showed: the figures of docs/results.md.

    ./run exec python tools/limb_positions.py ../shared

MyoDisCo has five positions on its second day, and at least five brief fists in each. Every choice of the positions to
train in is pooled, each with five choices of the fists. Rest and the three gestures are trained in the first of those
positions. A take is played after half a second of that position's rest, since the clutch ignores a squeeze whose
beginning it did not see.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from study import FIST, Person, Study, engages, everyday

from command_mapper.band.clutch import Clutch
from gesture_recognizer import training
from gesture_recognizer.postures import fitting
from gesture_recognizer.profile import Profile
from gesture_recognizer.signal.envelope import envelope
from teleop_common.signals import MYO_RATE_HZ, REST, SQUEEZE, Array, Take

POSITIONS = ("day2", "position1", "position2", "position3", "position4")
TAKES = range(5)
SQUEEZES = 3
BLOCK, LEAD = 4, 100


def engaged_samples(profile: Profile, samples: Array) -> int:
    clutch, blocks = Clutch(profile), 0
    for first in range(0, len(samples), BLOCK):
        clutch.push(samples[first : first + BLOCK])
        blocks += clutch.engaged
    return blocks * BLOCK


def recorded(person: Person, position: str, label: str, numbers: Sequence[int] = TAKES) -> list[Array]:
    return [person[key].astype(float) for n in numbers if (key := f"{position}/{label}/{n}") in person]


def played(person: Person, positions: Sequence[str], labels: Sequence[str]) -> Iterator[Array]:
    for position in positions:
        quiet = min(recorded(person, position, REST), key=lambda samples: envelope(samples, MYO_RATE_HZ).max())
        for label in labels:
            yield from (np.vstack([quiet[-LEAD:], samples]) for samples in recorded(person, position, label))


def profiles(study: Study, person: Person, shown: Sequence[str], gestures: Sequence[str]) -> Iterator[Profile]:
    """One for each choice of fists. Only the clutch differs between them, so the rest is trained once."""
    others, trained = study.takes(person, shown[0], gestures, TAKES), None
    for first in TAKES:
        places = [(shown[n % len(shown)], (first + n) % len(TAKES)) for n in range(max(SQUEEZES, len(shown)))]
        fists = [samples for position, n in places for samples in recorded(person, position, FIST, [n])]
        takes = [*others, *(Take(SQUEEZE, "", samples, MYO_RATE_HZ) for samples in fists)]
        trained = trained or training.train(takes)
        yield replace(trained.profile, squeeze=fitting.fit(takes, [1.0] * len(takes), trained.lesson.rest))


def measure(study: Study, person: Person, positions: int, gestures: Sequence[str], rivals: bool) -> Counter[str]:
    """With `rivals`, also what engages it falsely. That is slow, so each choice of positions tries one profile."""
    counts: Counter[str] = Counter()
    untrained = [label for label in study.score.GESTURES if label not in (FIST, *study.commands)]
    for number, shown in enumerate(combinations(POSITIONS, positions)):
        unshown = [position for position in POSITIONS if position not in shown]
        for first, profile in enumerate(profiles(study, person, shown, gestures)):
            kinds = {"fists": [FIST]}
            if rivals and first == number % len(TAKES):
                kinds |= {"the three gestures": study.commands, "five other gestures": untrained}
                for samples in everyday(person)[number % 2 :: 2]:
                    counts.update({"everyday": len(samples), "everyday engaged": engaged_samples(profile, samples)})
            for kind, labels in kinds.items():
                for samples in played(person, unshown, labels):
                    counts.update({kind: 1, f"{kind} engaged": engages(profile, samples)})
    return counts


def main(shared: Path) -> None:
    study = Study(shared)
    for positions, gestures in ((3, study.commands), (3, []), (1, study.commands), (4, study.commands)):
        people = [measure(study, person, positions, gestures, rivals=positions == 3) for person in study.people]
        total = sum(people, Counter[str]())
        print(f"Trained in {positions} of the positions, with {len(gestures)} gestures. The clutch is engaged by:")
        for kind in filter(total.get, ("fists", "the three gestures", "five other gestures")):
            shares = sorted(round(100 * each[f"{kind} engaged"] / each[kind]) for each in people)
            print(f"  {kind}: {total[f'{kind} engaged'] / total[kind]:.1%} of {total[kind]}; by person {shares}")
        if total["everyday"]:
            seconds = sorted(round(3600 * each["everyday engaged"] / each["everyday"]) for each in people)
            print(f"  everyday activity, in seconds an hour: median {np.median(seconds):.0f}; by person {seconds}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
