"""How much the method adaptive gains for a new user, by what it gets to hear.

Each person is left out in turn, and each of their sessions starts with nothing learnt.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from emg_acquisition.files.recording import ReadOptions
from gesture_recognizer.method import Method
from gesture_recognizer.signal.segments import Segment
from gesture_recognizer.training import train
from offline_evaluation.people import NOT_GESTURES, read_people
from teleop_common.signals import EVERYDAY, UNKNOWN, EmgBlock

# A true label, and the burst if one was found.
Played = list[tuple[str, Segment | None]]
FIRST = 10


def _ways(session: Played, everyday: Played, chance: np.random.Generator) -> Iterator[tuple[str, Played]]:
    def shuffled(played: Played) -> Played:
        return [played[n] for n in chance.permutation(len(played))]

    three = chance.permutation(sorted({label for label, _ in session}))[:3].tolist()
    yield "mixed", shuffled(session)
    yield f"the first {FIRST}", shuffled(session)[:FIRST]
    yield "one gesture after another", session
    yield "three of the gestures", shuffled([entry for entry in session if entry[0] in three])
    strays = [everyday[n] for n in chance.integers(len(everyday), size=len(session) // 2)]
    yield "a third everyday activity", shuffled(session + strays)


def report(folder: Path) -> None:
    people, chance = read_people([folder], ReadOptions()), np.random.default_rng(0)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for person in people:
        others = [take for other in people if other is not person for take in other.takes if take.label != EVERYDAY]
        trained = train(others, Method("adaptive"))
        profile = trained.profile
        blocks = [EmgBlock(0, take.samples, take.rate_hz) for take in person.takes if take.label == EVERYDAY]
        everyday: Played = [(EVERYDAY, segment) for block in blocks for segment in profile.segmenter().push(block)]
        for name in person.sessions:
            cuts = [(take.label, trained.cut(take)) for take in person.session(name) if take.label not in NOT_GESTURES]
            for way, played in _ways([(label, cut.segment if cut else None) for label, cut in cuts], everyday, chance):
                classify = profile.listener()
                for label, segment in played:
                    decided = classify(segment).label if segment else UNKNOWN
                    if label != EVERYDAY:
                        counts[way]["right" if decided == label else "missed" if decided == UNKNOWN else "wrong"] += 1
    for way, outcomes in counts.items():
        print(f"{way:28}", *(f"{100 * outcomes[key] / outcomes.total():5.1f}% {key}" for key in ("right", "wrong")))
