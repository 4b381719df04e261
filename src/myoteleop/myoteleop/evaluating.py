"""Comparing methods from Python. Results are lists of flat dictionaries, each of which makes a DataFrame."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gesture_recognizer.method import Method
from myoteleop.arguments import checked_takes, is_many, plain_options
from teleop_common.errors import InputError
from teleop_common.signals import Take

# offline_evaluation is imported where it is used, so that a script that only recognises starts sooner.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from offline_evaluation.evaluation import Outcome

# Of the only person, when the takes come as a plain list.
_UNNAMED = "the person"


class Evaluation:
    """What `evaluate` found. docs/library.md lists each record's keys."""

    def __init__(self, outcome: Outcome, methods: Sequence[Method]) -> None:
        from offline_evaluation import records

        self._outcome, self._methods = outcome, methods
        self.methods = records.of_methods(outcome)
        self.people = records.of_people(outcome)
        self.folds = records.of_folds(outcome)
        self.confusion = records.of_confusion(outcome)
        self.t_tests = records.of_t_tests(outcome)

    def figures(self) -> dict[str, Figure]:
        """The report's plots, by their captions. Each call trains on one fold again, and draws them anew."""
        from offline_evaluation.plots import recognition_plots

        return dict(recognition_plots(self._outcome.result, self._methods, self._outcome.folds[0]))

    def __repr__(self) -> str:
        from offline_evaluation.tables import recognition_tables

        return "\n\n".join(table.text() for table in recognition_tables(self._outcome.result))


def evaluate(
    takes: Iterable[Take] | Mapping[str, Iterable[Take]],
    methods: object = "default",
    *,
    protocol: str = "repetitions",
    folds: int = 0,
    refit: bool = False,
    isolated: bool = False,
    jobs: int = 0,
) -> Evaluation:
    """Cross-validates every method on the same folds, as the command `evaluate` does with these flags.

    `takes` are one person's, or a dictionary of each person's or each session's. `methods` is one method, a list, or
    a dictionary that names them. A method is what `train` takes, or a pair of that and a dictionary of options.
    """
    from offline_evaluation import evaluation
    from offline_evaluation.people import Person, require_gestures

    flags = {"protocol": protocol, "folds": folds, "refit": refit, "isolated": isolated, "jobs": jobs}
    plan, chosen = evaluation.Plan.from_mapping(plain_options(flags)), _methods(methods)
    groups = takes if isinstance(takes, Mapping) else {_UNNAMED: takes}
    people = [Person(str(name), checked_takes(own)) for name, own in groups.items()]
    if not people:
        raise InputError("there are no takes to evaluate on")
    require_gestures(people)
    return Evaluation(evaluation.evaluate(people, chosen, plan), chosen)


def _has_options(choice: object) -> bool:
    return isinstance(choice, tuple) and len(choice) == 2 and isinstance(choice[1], Mapping)


def _method(choice: Any) -> Method:
    which, options = choice if _has_options(choice) else (choice, {})
    return Method.choose(which, plain_options(options))


def _methods(given: Any) -> list[Method]:
    """No two have the same title, since records are told apart by it."""
    if isinstance(given, Mapping):
        methods = [replace(_method(choice), alias=str(name)) for name, choice in given.items()]
    else:
        # A Pipeline or an ensemble can be iterated too.
        one = not is_many(given) or _has_options(given) or hasattr(given, "fit")
        methods = [_method(choice) for choice in ([given] if one else given)]
    if not methods:
        raise InputError("there are no methods to evaluate")
    seen = Counter[str]()
    for number, method in enumerate(methods):
        seen[title := method.title] += 1
        methods[number] = replace(method, alias=title + f" ({seen[title]})" * (seen[title] > 1))
    return methods
