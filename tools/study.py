"""The recognition figures of docs/results.md that score.py does not give.

    ./run exec python tools/study.py ../shared

The folder holds tools/score.py, data/myodisco and data/shift. Streams and verdicts are score.py's
own; the recogniser runs in this process.
"""

from __future__ import annotations

import importlib.util
import itertools
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from command_mapper.band.clutch import Clutch
from command_mapper.dry_run import CLUTCH, as_live, clutch_events
from command_mapper.gestures.correction import burst_of
from command_mapper.gestures.wake import WakeSequence
from command_mapper.settings import MapperSettings
from gesture_recognizer import training
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, recognize
from gesture_recognizer.training.corrections import corrected
from teleop_common.signals import EVERYDAY, MYO_RATE_HZ, REST, SQUEEZE, UNKNOWN, Array, EmgBlock, Take
from teleop_simulation.band.board import Board

Person = Mapping[str, Any]
Result = tuple[Mapping[str, Counter[str]], list[float]]
# The data have no held squeeze; a closing hand is the nearest thing.
FIST = "hand_close"


def events(profile: Profile, samples: Array) -> list[Event]:
    return list(recognize([EmgBlock(0, samples.astype(float), profile.rate_hz)], profile))


def accepted(profile: Profile, samples: Array) -> list[dict[str, Any]]:
    return [asdict(event) for event in events(profile, samples) if event.label != UNKNOWN]


def everyday(person: Person) -> list[Array]:
    return [samples.astype(float) for key, samples in person.items() if key.startswith("everyday/")]


def engages(profile: Profile, samples: Array) -> bool:
    clutch = Clutch(profile)
    for block in np.array_split(samples.astype(float), len(samples) // 4):
        clutch.push(block)
        if clutch.engaged:
            return True
    return False


class Study:
    def __init__(self, shared: Path) -> None:
        spec = importlib.util.spec_from_file_location("score", shared / "tools" / "score.py")
        assert spec and spec.loader
        self.score: Any = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.score)
        self.commands: list[str] = self.score.VOCABULARIES["commands"]
        self.people, self.shifted = (
            [dict(np.load(file)) for file in sorted((shared / "data" / name).glob("*.npz"))]
            for name in ("myodisco", "shift")
        )

    def takes(self, person: Person, session: str, labels: Iterable[str], numbers: Sequence[int]) -> list[Take]:
        return [
            Take(label, f"{label} {n}", samples.astype(float), MYO_RATE_HZ)
            for label in [*labels, REST]
            for n, samples in enumerate(self.score.takes(person, session, FIST if label == SQUEEZE else label, numbers))
        ]

    def profile(self, person: Person, labels: Iterable[str], numbers: Sequence[int] = range(5)) -> Profile:
        return training.train(self.takes(person, "day2", labels, numbers)).profile

    def stream(self, person: Person, session: str, labels: Sequence[str], numbers: Sequence[int]) -> tuple[Array, Any]:
        with mock.patch.object(self.score, "save") as save:
            slots = self.score.write_stream(None, person, session, labels, numbers)
        return save.call_args.args[1].astype(float), slots

    def verdicts(self, profile: Profile, stream: tuple[Array, Any], lags: list[float] | None = None) -> Counter[str]:
        counts: Counter[str] = Counter()
        self.score.judge(stream[1], accepted(profile, stream[0]), counts, [] if lags is None else lags)
        return counts

    def measure(self, person: Person, labels: Sequence[str], first: int = 0) -> Result:
        """score.py's plan, training on five takes from `first` on."""
        taught, lags = range(first, first + 5), list[float]()
        profile = self.profile(person, labels, taught)
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        same_day = self.stream(person, "day2", labels, [n for n in range(20) if n not in taught])
        counts["same day"] = self.verdicts(profile, same_day, lags)
        for position in self.score.POSITIONS:
            counts["limb positions"] += self.verdicts(profile, self.stream(person, position, labels, range(5)))
        other_day = self.stream(person, "day1", labels, [n for n in range(20) if n != first])
        counts["other day"] = self.verdicts(profile, other_day)
        refitted = training.refit(profile, self.takes(person, "day1", labels, [first])).profile
        counts["other day, refitted"] = self.verdicts(refitted, other_day)
        if untrained := [label for label in self.score.GESTURES if label not in labels]:
            counts["untrained gestures"] = self.verdicts(profile, self.stream(person, "day2", untrained, range(5, 15)))
        for samples in everyday(person):
            counts["everyday"].update({"events": len(accepted(profile, samples)), "seconds": len(samples) // 200})
        return counts, lags

    def raw_board(self) -> tuple[Counter[str], Counter[str]]:
        """Verdicts on the same day and in new limb positions: of the Myo's signal, and of that on a raw board."""
        clean, raw = Counter[str](), Counter[str]()
        for number, person in enumerate(self.people):
            board = Board(mains_hz=(50.1, 59.9)[number % 2], seed=number)
            takes = self.takes(person, "day2", self.commands, range(5))
            profile, its = (training.train(each).profile for each in (takes, board.takes(takes)))
            for session, numbers in [("day2", range(5, 20)), *((name, range(5)) for name in self.score.POSITIONS)]:
                samples, slots = self.stream(person, session, self.commands, numbers)
                clean += self.verdicts(profile, (samples, slots))
                raw += self.verdicts(its, (board.raw(samples), slots))
        return clean, raw

    def shift(self) -> tuple[Counter[str], Counter[str], list[float]]:
        """Verdicts after the band is turned by one electrode, without and with a refit; and the turns found."""
        labels = [FIST, "hand_open", "flexion", "extension"]
        before, after, turns = Counter[str](), Counter[str](), []
        for person in self.shifted:
            profile = training.train(self.takes(person, "before", labels, range(5))).profile
            refit = training.refit(profile, self.takes(person, "after", labels, [0]))
            stream = self.stream(person, "after", labels, range(1, 8))
            before += self.verdicts(profile, stream)
            after += self.verdicts(refit.profile, stream)
            assert refit.placement
            turns.append(refit.placement.rotation)
        return before, after, turns

    def false_wakes(self, labels: Sequence[str], length: int) -> int:
        """In all the everyday recordings, summed over every sequence of the three commands."""
        total = 0
        for person in self.people:
            profile = self.profile(person, labels)
            for found in (events(profile, samples) for samples in everyday(person)):
                for sequence in itertools.product(self.commands, repeat=length):
                    total += sum(map(WakeSequence(sequence, MapperSettings().wake_gap_s).completed_by, found))
        return total

    def negatives(self) -> Counter[str]:
        """Nine gestures. The first half of each everyday recording is added, and the second half tested."""
        counts: Counter[str] = Counter()
        for person in self.people:
            plain = self.profile(person, self.score.GESTURES)
            halves = [np.array_split(samples, 2) for samples in everyday(person)]
            warned = training.extend(plain, [Take(EVERYDAY, "", first, MYO_RATE_HZ) for first, _ in halves]).profile
            stream = self.stream(person, "day2", self.score.GESTURES, range(5, 20))
            for name, profile in (("without", plain), ("with", warned)):
                counts[f"false commands {name}"] += sum(len(accepted(profile, second)) for _, second in halves)
                counts[f"right {name}"] += self.verdicts(profile, stream)["right"]
        return counts

    def corrections(self, split: tuple[str, int]) -> Counter[str]:
        """Three commands. Each false one in the first halves of the everyday recordings is corrected as it comes."""
        counts: Counter[str] = Counter()
        day, taught = split[0], range(split[1], split[1] + 5)
        for person in self.people:
            profile = plain = training.train(self.takes(person, day, self.commands, taught)).profile
            halves = [np.array_split(samples, 2) for samples in everyday(person)]
            for early, _ in halves:
                after_s = 0.0
                while wrong := [e for e in events(profile, early) if e.label != UNKNOWN and e.start > after_s]:
                    burst, after_s = burst_of(wrong[0], [EmgBlock(0, early, MYO_RATE_HZ)]), wrong[0].end
                    profile = corrected(profile, [Take(EVERYDAY, "", burst.samples, MYO_RATE_HZ)])
                    counts["corrections"] += 1
            stream = self.stream(person, day, self.commands, [n for n in range(20) if n not in taught])
            for name, each in (("before", plain), ("after", profile)):
                verdicts = self.verdicts(each, stream)
                counts[f"false commands {name}"] += sum(len(accepted(each, late)) for _, late in halves)
                counts[f"right {name}"] += verdicts["right"]
            counts.update({"gestures": verdicts.total(), "seconds": sum(len(late) for _, late in halves) // 200})
        return counts

    def clutch(self, sessions: Sequence[str], numbers: Sequence[int]) -> Counter[str]:
        """How gestures and fists get in each other's way, with fists trained as the squeeze."""
        counts: Counter[str] = Counter()
        for person, session in itertools.product(self.people, sessions):
            profile = self.profile(person, [*self.commands, SQUEEZE])
            for take in self.takes(person, session, self.commands, numbers):
                if take.label != REST:
                    counts.update({"gestures": 1, "gestures that engage": engages(profile, take.samples)})
            fists = self.verdicts(profile, self.stream(person, session, [FIST], numbers))
            counts.update({"fists": fists.total(), "fists taken for gestures": fists["wrong"]})
        return counts

    def engaged_s_per_hour(self, labels: Sequence[str]) -> list[int]:
        """For each person, in everyday activity that the profile has not seen."""
        shares = []
        for person in self.people:
            profile, recordings = self.profile(person, labels), everyday(person)
            signals = (as_live([EmgBlock(0, samples, MYO_RATE_HZ)], []) for samples in recordings)
            spans = [e.end - e.start for each in signals for e in clutch_events(each, profile) if e.label == CLUTCH]
            shares.append(round(3600 * sum(spans) * MYO_RATE_HZ / sum(map(len, recordings))))
        return shares


def main(shared: Path) -> None:
    study = Study(shared)
    print("band turned: untouched, refitted, turns found:", *study.shift())
    print("a Myo, and the same on a raw board:", *study.raw_board())
    print("false wakes by two and by three gestures:", *(study.false_wakes(study.commands, n) for n in (2, 3)))
    print("everyday activity as negatives:", dict(study.negatives()))
    print("corrections, over four splits:", dict(sum(map(study.corrections, study.score.SPLITS), Counter[str]())))
    print("clutch, same posture:", dict(study.clutch(["day2"], range(5, 20))))
    print("clutch, other postures:", dict(study.clutch(study.score.POSITIONS, range(5))))
    for name, labels in (("with", [*study.commands, SQUEEZE]), ("without", study.commands)):
        print(f"seconds engaged in an everyday hour, {name} squeeze takes:", study.engaged_s_per_hour(labels))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
