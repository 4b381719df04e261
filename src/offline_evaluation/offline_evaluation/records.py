"""An evaluation as flat records, whose values are text, numbers or None."""

from typing import Any

from offline_evaluation.evaluation import Outcome
from offline_evaluation.measures import accuracy, decisions

Records = list[dict[str, Any]]
_NESTED = ("false_commands_in", "people", "confusion", "matrix")


def of_methods(outcome: Outcome) -> Records:
    return [{key: summary[key] for key in summary if key not in _NESTED} for summary in outcome.result["methods"]]


def of_people(outcome: Outcome) -> Records:
    return [
        {"method": summary["method"], "person": name, **figures}
        for summary in outcome.result["methods"]
        for name, figures in summary["people"].items()
    ]


def of_folds(outcome: Outcome) -> Records:
    """Without those that only fill the diagonal of a matrix of sessions. A number means one fold for all methods."""
    return [
        {
            "method": summary["method"],
            "fold": number,
            "person": score.person,
            "trained_on": score.trained_on,
            "tested_on": score.tested_on,
            "repetitions": score.repetitions.total(),
            "accuracy": accuracy(decisions([score])),
            "repetition_accuracy": accuracy(score.repetitions),
        }
        for summary, scores in zip(outcome.result["methods"], outcome.scores, strict=True)
        for number, score in enumerate(score for score in scores if score.counted and score.repetitions)
    ]


def of_confusion(outcome: Outcome) -> Records:
    return [
        {"method": summary["method"], "true": true, "decided": decided, "count": count}
        for summary in outcome.result["methods"]
        for true, row in zip(summary["confusion"]["true"], summary["confusion"]["counts"], strict=True)
        for decided, count in zip(summary["confusion"]["decided"], row, strict=True)
    ]


def of_t_tests(outcome: Outcome) -> Records:
    comparison = outcome.result["comparison"]
    return [
        {
            "method": pair["methods"][0],
            "other": pair["methods"][1],
            "over": comparison["over"],
            "difference": pair["difference"],
            "paired_p": pair["paired"]["p"],
            "two_sample_p": pair["two_sample"]["p"],
        }
        for pair in (comparison["t_tests"] if comparison else ())
    ]
