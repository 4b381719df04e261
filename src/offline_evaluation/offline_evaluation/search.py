"""The gestures that suit a person: the greedy search of AbdelMaseeh, Chen and Stashuk (2016), section III-B."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from offline_evaluation.measures import accuracy
from offline_evaluation.people import Person

MIN_GESTURES = 2


def search(person: Person, validate: Callable[[Person], Counter[tuple[str, str]]]) -> list[dict[str, Any]]:
    """Drop the worst gesture and validate again, until all are recognised."""
    steps = []
    while True:
        counts = validate(person)
        steps.append({"gestures": sorted(person.gestures), "accuracy": accuracy(counts)})
        if accuracy(counts) == 1 or len(person.gestures) <= MIN_GESTURES:
            return steps
        own = {
            label: accuracy(Counter({p: n for p, n in counts.items() if p[0] == label}))
            for label in sorted(person.gestures)
        }
        steps[-1]["dropped"] = worst = min(own, key=own.__getitem__)
        person = person.without({worst})
