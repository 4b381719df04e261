"""A whole evaluation of methods on labelled takes, as the data that `evaluate --json` prints."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gesture_recognizer.method import Method
from offline_evaluation.comparison import compare
from offline_evaluation.measures import decisions, summarise
from offline_evaluation.people import Person
from offline_evaluation.protocols import PROTOCOLS, Fold, make_folds
from offline_evaluation.scoring import Score, score_all
from offline_evaluation.search import search
from teleop_common.errors import InputError
from teleop_common.parameters import Settings, parameter


@dataclass(frozen=True)
class Plan(Settings):
    protocol: str = parameter(
        "repetitions",
        "What to hold out of training and test on: repetitions of each gesture, limb positions, days or people",
        choices=PROTOCOLS,
    )
    folds: int = parameter(
        0,
        "The number of cross-validation folds to divide the repetitions into; with 0, the protocol repetitions "
        "holds out one repetition at a time",
        within=(0, 1000),
    )
    refit: bool = parameter(False, "Refit on one take of each gesture from the position, day or person tested")
    isolated: bool = parameter(
        False,
        "Test only the classifier, on repetitions that are already cut out, without playing them as a continuous "
        "stream in which the gestures must first be found",
    )
    search: bool = parameter(False, "Also search for the gestures that suit each person, with the first method")
    jobs: int = parameter(
        0,
        "How many processes to run in parallel; 0 uses one for each processor core, or a single process if the "
        "evaluation is small",
        within=(0, 4096),
    )

    def check(self) -> None:
        if self.folds == 1:
            raise InputError("one fold would leave nothing to train on; use 2 or more")
        if self.refit and self.protocol == "repetitions":
            raise InputError("refit goes with the protocols positions, days and people")
        if self.search and self.protocol == "people":
            raise InputError("the search is within one person, so it does not go with the protocol people")


# Below this many samples learnt from, starting other processes takes longer than the work.
_SMALL_JOB = 2e6


@dataclass(frozen=True, eq=False)
class Outcome:
    # As the JSON has it. The first method's figures are also at the top level.
    result: dict[str, Any]
    folds: Sequence[Fold]
    # For each method, a score for each fold.
    scores: Sequence[Sequence[Score]]


def evaluate(people: Sequence[Person], methods: Sequence[Method], plan: Plan) -> Outcome:
    folds = make_folds(people, plan.protocol, plan.folds, plan.refit)
    size = len(methods) * sum(len(take.samples) for fold in folds for take in fold.training)
    jobs = plan.jobs or (1 if size < _SMALL_JOB else -1)
    scores = score_all(folds, methods, not plan.isolated, jobs)
    summaries = [summarise(method, own) for method, own in zip(methods, scores, strict=True)]

    def validate(person: Person) -> Counter[tuple[str, str]]:
        [own] = score_all(make_folds([person], plan.protocol, plan.folds, plan.refit), methods[:1], False, jobs)
        return decisions(score for score in own if score.counted)

    result = {
        "protocol": plan.protocol,
        "folds": sum(fold.counted for fold in folds),
        **summaries[0],
        "methods": summaries,
        "comparison": compare([method.title for method in methods], scores),
        "search": {person.name: search(person, validate) for person in people} if plan.search else None,
    }
    return Outcome(result, folds, scores)
