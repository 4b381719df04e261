"""Whether methods differ: Shin's (2016) one-way ANOVA and t-tests."""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from offline_evaluation.measures import accuracy, by_person, decisions
from offline_evaluation.scoring import Score

MEASURES: dict[str, Callable[[Sequence[Score]], float]] = {
    "accuracy": lambda scores: accuracy(decisions(scores)),
    "training_s": lambda scores: float(np.median([score.training_s for score in scores])),
    "decision_s": lambda scores: float(np.median([t for score in scores for t in score.decisions_s] or [0.0])),
}


def significance(name: str, *groups: Sequence[float], **options: Any) -> dict[str, float | None]:
    """One of scipy's tests. Its figures are None where they are undefined, as without any variance."""
    from scipy import stats

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, p = getattr(stats, name)(*groups, **options)[:2] if min(map(len, groups)) > 1 else (math.nan,) * 2
    return (
        {"statistic": float(statistic), "p": float(p)} if math.isfinite(statistic) else {"statistic": None, "p": None}
    )


def compare(titles: Sequence[str], scores: Sequence[Sequence[Score]]) -> dict[str, Any] | None:
    """Over people; or for one person over folds, which share training takes and so make p too small."""
    if len(titles) < 2:
        return None
    people = [list(by_person(own).values()) for own in scores]
    units = people if len(people[0]) > 1 else [[[score] for score in own[0]] for own in people]
    values = {name: [[measure(unit) for unit in own] for own in units] for name, measure in MEASURES.items()}
    pairs = [
        {
            "methods": [titles[m], titles[n]],
            "difference": float(np.mean(a) - np.mean(b)),
            "paired": significance("ttest_rel", a, b),
            "two_sample": significance("ttest_ind", a, b),
        }
        for (m, a), (n, b) in combinations(enumerate(values["accuracy"]), 2)
    ]
    return {
        "over": "people" if units is people else "folds",
        "count": len(units[0]),
        "anova": {name: significance("f_oneway", *groups) for name, groups in values.items()},
        "t_tests": pairs,
    }
