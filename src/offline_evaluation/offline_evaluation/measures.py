"""From the scores of folds to the figures that are reported. docs/evaluation.md defines each."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from gesture_recognizer.method import Method
from offline_evaluation.scoring import Score
from teleop_common.files import as_counted
from teleop_common.signals import EVERYDAY, REST, UNKNOWN


def pooled(counters: Iterable[Counter[Any]]) -> Counter[Any]:
    total: Counter[Any] = Counter()
    for counter in counters:
        total.update(counter)
    return total


def decisions(scores: Iterable[Score]) -> Counter[tuple[str, str]]:
    return pooled(score.windows or score.repetitions for score in scores)


def accuracy(counts: Counter[tuple[str, str]]) -> float:
    """A rejection counts against it."""
    return sum(count for (true, decided), count in counts.items() if true == decided) / counts.total()


def by_person(scores: Sequence[Score]) -> dict[str, list[Score]]:
    people: dict[str, list[Score]] = {}
    for score in scores:
        if score.counted:
            people.setdefault(score.person, []).append(score)
    return people


def _median(values: Sequence[float]) -> float | None:
    return float(np.median(values)) if values else None


def _error_rate(scores: Sequence[Score]) -> float | None:
    stream = pooled(score.stream for score in scores)
    return stream["edits"] / stream["length"] if stream["length"] else None


def summarise(method: Method, scores: Sequence[Score]) -> dict[str, Any]:
    """Shares are means over people, so that each counts alike. What was not measured is None."""
    people = by_person(scores)
    counted = [score for own in people.values() for score in own]

    def mean(measure: Callable[[Sequence[Score]], float | None]) -> float | None:
        values = [value for own in people.values() if (value := measure(own)) is not None]
        return float(np.mean(values)) if values else None

    def outcome(name: str) -> float | None:
        def share(own: Sequence[Score]) -> float | None:
            stream = pooled(score.stream for score in own)
            total = stream["right"] + stream["wrong"] + stream["missed"]
            return stream[name] / total if total else None

        return mean(share)

    each = {name: accuracy(decisions(own)) for name, own in people.items()}
    counts, stream = decisions(counted), pooled(score.stream for score in counted)
    labels = sorted(
        {label for pair in counts for label in pair} - {UNKNOWN},
        key=as_counted,
    )
    quiet = EVERYDAY if stream[f"ms of {EVERYDAY}"] else REST
    quiet_s = stream[f"ms of {quiet}"] / 1000
    return {
        "method": method.title,
        "unit": "window" if counted[0].windows else "repetition",
        "accuracy": float(np.mean(list(each.values()))),
        "worst_accuracy": min(each.values()),
        "rejected": mean(
            lambda own: sum(n for (_, said), n in decisions(own).items() if said == UNKNOWN) / decisions(own).total()
        ),
        "repetition_accuracy": mean(lambda own: accuracy(pooled(score.repetitions for score in own))),
        "stream_right": outcome("right"),
        "stream_wrong": outcome("wrong"),
        "movement_error_rate": mean(_error_rate),
        "false_commands_per_hour": 3600 * stream[f"false in {quiet}"] / quiet_s if quiet_s else None,
        "false_commands_in": {"activity": quiet, "seconds": quiet_s},
        "lag_s": _median([lag for score in counted for lag in score.lags_s]),
        "training_s": _median([score.training_s for score in counted]),
        "decision_s": _median([time_s for score in counted for time_s in score.decisions_s]),
        "people": {name: {"accuracy": each[name], "movement_error_rate": _error_rate(people[name])} for name in people},
        "confusion": {
            "true": labels,
            "decided": [*labels, UNKNOWN],
            "counts": [[counts[true, decided] for decided in (*labels, UNKNOWN)] for true in labels],
        },
        "matrix": _matrix(scores),
    }


def _matrix(scores: Sequence[Score]) -> dict[str, Any] | None:
    """Accuracy by the session learnt in (rows) and the session tested in (columns)."""
    sessions = list(dict.fromkeys(score.trained_on for score in scores))
    if len(sessions) < 2 or all(score.trained_on == score.tested_on for score in scores):
        return None

    def cell(trained: str, tested: str) -> float | None:
        counts = decisions(score for score in scores if (score.trained_on, score.tested_on) == (trained, tested))
        return accuracy(counts) if counts else None

    return {"sessions": sessions, "accuracy": [[cell(trained, tested) for tested in sessions] for trained in sessions]}
