"""The manual's figures of recognition and the clutch, from public data sets. Each function here prints one set."""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from bringup import cli
from teleop_bench.figures import data_sets, gestures, held_postures, holds, limb_positions, new_user, streams
from teleop_bench.figures.data_sets import GESTURES, POSITIONS, Person
from teleop_bench.figures.streams import COMMANDS, SPLITS
from teleop_common.errors import Failure, InputError, no_such
from teleop_common.signals import SQUEEZE

People = Sequence[Person]
# What `evaluate` is asked, for each column of the table of methods.
_PROTOCOLS = (
    "--sessions day2 --folds 4",
    "--protocol positions --folds 2 --isolated",
    "--protocol days --folds 2 --isolated",
    "--protocol people --isolated",
    "--protocol people --sessions day1,day2 --refit --isolated",
)


def _streams(people: People, labels: Sequence[str]) -> None:
    each = [Parallel(-1)(delayed(streams.measure)(person, labels, split) for split in SPLITS) for person in people]
    own = [streams.summarise(results) for results in each]
    print(f"{'':36}{'all':>8}{'worst person':>14}")
    for name, value in streams.summarise(result for results in each for result in results).items():
        worst = (min if name.endswith("right %") else max)(figures[name] for figures in own)
        print(f"{name:36}{value:8.1f}{worst:14.1f}")


def _counts(title: str, counts: Mapping[str, int]) -> None:
    print(f"{title}: {', '.join(f'{name} {count}' for name, count in sorted(counts.items()))}")


def _everyday(people: People) -> None:
    _counts("Nine gestures, with everyday takes and without", gestures.negatives(people))
    corrected = sum((gestures.corrections(people, split) for split in SPLITS), Counter[str]())
    _counts("Three commands, before and after corrections, over four choices of takes", corrected)
    _counts("Wake sequences by chance", {f"of {n} gestures": gestures.false_wakes(people, n) for n in (2, 3)})


def _turned(people: People) -> None:
    untouched, refitted, turns = gestures.turned(people)
    _counts("Untouched", untouched)
    _counts("Refitted", refitted)
    print(f"The turns found, in electrodes: {turns}")


def _raw_board(people: People) -> None:
    for title, counts in zip(("The Myo's signal", "On a raw board"), gestures.raw_board(people), strict=True):
        _counts(title, counts)


def _fists(people: People) -> None:
    _counts("In the trained limb position", gestures.fists_and_gestures(people, ["day2"], gestures.UNSEEN))
    _counts("In four others", gestures.fists_and_gestures(people, POSITIONS, range(5)))
    for name, labels in (("with", [*COMMANDS, SQUEEZE]), ("without", COMMANDS)):
        seconds = sorted(gestures.engaged_s_per_hour(person, labels) for person in people)
        print(f"Each person's seconds engaged in an everyday hour, {name} squeeze takes: {seconds}")


def _holds(people: People, measure: Callable[[Person], list[holds.Finding]]) -> None:
    tests = [test for test, _, _ in holds.ROUNDS]
    print(f"{'':56}" + "".join(f"{test:>18}" for test in tests))
    for name, by_test in holds.pooled(Parallel(-1)(delayed(measure)(person) for person in people)).items():
        cells = (by_test.get(test, (np.nan, 0)) for test in tests)
        print(f"{name:56}" + "".join(f"{value:10.1f} of {count:4}" for value, count in cells))


@contextmanager
def _as_files(people: People) -> Iterator[Path]:
    """A folder that `evaluate` reads, with a file for each person."""
    with tempfile.TemporaryDirectory() as folder:
        for number, person in enumerate(people):
            np.savez(Path(folder, f"{number:02}.npz"), **person)
        yield Path(folder)


def _evaluate(people: People, asked: Sequence[str]) -> None:
    with _as_files(people) as folder:
        for flags in asked:
            print(f"evaluate {flags}", flush=True)
            if cli.main(["evaluate", str(folder), *flags.split()]):
                raise Failure("the evaluation failed")


def _new_user(people: People) -> None:
    with _as_files(people) as folder:
        new_user.report(folder)
    _evaluate(people, ["--method adaptive --protocol people --min-posterior 0.5,0.9"])


def _clutch(**choices: Any) -> Callable[[People], None]:
    return partial(_holds, measure=partial(holds.measure, **choices))


# Each set of figures, with the data set that it is of.
SETS: dict[str, tuple[Callable[[Path, str], dict[str, Person]], Callable[[People], None]]] = {
    "commands": (data_sets.myodisco, partial(_streams, labels=COMMANDS)),
    "nine-gestures": (data_sets.myodisco, partial(_streams, labels=GESTURES)),
    "everyday": (data_sets.myodisco, _everyday),
    "turned-band": (data_sets.turned_band, _turned),
    "raw-board": (data_sets.myodisco, _raw_board),
    "methods": (data_sets.myodisco, partial(_evaluate, asked=[f"--method all {flags}" for flags in _PROTOCOLS])),
    "new-user": (data_sets.myodisco, _new_user),
    "clutch": (data_sets.held_postures, _clutch()),
    "clutch-by-extension": (data_sets.held_postures, _clutch(clutch="extension")),
    "clutch-by-flexion": (data_sets.held_postures, _clutch(clutch="flexion")),
    "clutch-without-gestures": (data_sets.held_postures, _clutch(gestures=False)),
    "brief-fists": (data_sets.myodisco, _fists),
    "limb-positions": (data_sets.myodisco, limb_positions.report),
    "held-postures": (data_sets.held_postures, partial(_holds, measure=held_postures.measure)),
}


def run(of: str, data: str, people: str) -> bool:
    if of not in SETS:
        raise no_such("set of figures", of, SETS, list_all=True)
    if not data:
        raise InputError("--data must name the folder of the public data sets; docs/results.md says what goes in it")
    read, report = SETS[of]
    found = read(Path(data).expanduser(), people)
    print(f"Real recordings of {len(found)} people: {', '.join(found)}", file=sys.stderr)
    report(list(found.values()))
    return True
