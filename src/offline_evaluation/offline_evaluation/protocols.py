"""Which takes are learnt from and which are tested. A repetition is never split."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from offline_evaluation.people import NOT_GESTURES, Person
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, Take

PROTOCOLS = ("repetitions", "positions", "days", "people")
OTHERS = "other people"


@dataclass(frozen=True, eq=False)
class Fold:
    person: str
    # The sessions. They are the same for a cross-validation within one.
    trained_on: str
    tested_on: str
    training: Sequence[Take]
    testing: Sequence[Take]
    # Whether it counts towards the protocol's own figures, and not only its matrix.
    counted: bool = True
    # Takes of the tested session that the profile is refitted on, and that are not tested.
    refitting: Sequence[Take] = ()

    def with_refit(self) -> Fold:
        """Sets the first take of each label aside, as `refit` would be given them."""
        if self.trained_on == self.tested_on:
            return self
        testing = [take for take in self.testing if take.label != EVERYDAY]
        first = {take.label: take for take in reversed(testing)}.values()
        return replace(self, testing=[take for take in self.testing if take not in first], refitting=list(first))


def make_folds(people: Sequence[Person], protocol: str, most: int = 0, refit: bool = False) -> list[Fold]:
    """`most` puts the repetitions into that many folds at most; 0 leaves them out one at a time."""
    if refit:
        return [fold.with_refit() for fold in make_folds(people, protocol, most)]
    if protocol == "people":
        return list(_across_people(people))
    if protocol != "repetitions" and not any(len(person.sessions) > 1 for person in people):
        takes = [replace(take, session=person.name) for person in people for take in person.takes]
        people = [Person(people[0].name, takes)]
    folds = []
    for person in people:
        own = (
            [fold for session in person.sessions for fold in _within(person, session, most)]
            if protocol == "repetitions"
            else list(_across_sessions(person, protocol, most))
        )
        # Everyday activity is long, so it is played once for each person.
        everyday = [take for take in person.takes if take.label == EVERYDAY]
        first = next(fold for fold in own if fold.counted)
        folds += [replace(fold, testing=[*fold.testing, *everyday]) if fold is first else fold for fold in own]
    return folds


def _within(person: Person, session: str, most: int) -> Iterator[Fold]:
    """In a continuous recording a rest goes with the repetition before it, whose tail it may hold."""
    takes = person.session(session)
    counts = Counter(take.label for take in takes if take.label not in NOT_GESTURES)
    if once := [label for label, count in counts.items() if count < 2]:
        raise InputError(f"{person.name} has only one repetition of {once[0]!r}, so none can be left out")
    size = min(most or max(counts.values()), max(counts.values()))
    seen, numbers, last = Counter[str](), [], -1
    for take in takes:
        follows = take.label == REST and take.cue is not None
        numbers.append(last if follows else -1 if take.label == SQUEEZE else seen[take.label] % size)
        last = numbers[-1] if take.cue else -1
        seen[take.label] += 1
    for fold in range(size):
        training = [take for take, number in zip(takes, numbers, strict=True) if number != fold]
        testing = [take for take, number in zip(takes, numbers, strict=True) if number == fold]
        if not any(take.label == REST for take in training):  # The only rest is needed to learn from.
            training += [take for take in testing if take.label == REST]
            testing = [take for take in testing if take.label != REST]
        yield Fold(person.name, session, session, training, testing)


def _across_sessions(person: Person, protocol: str, most: int) -> Iterator[Fold]:
    """Shin's matrix: learn in each session and test in every other, with a cross-validation on the diagonal."""
    sessions = [name for name in person.sessions if name.lower().startswith(protocol[:3])] or person.sessions
    if len(sessions) < 2:
        raise InputError(
            f"{person.name} has too few {protocol}; give an input for each, or a folder <session>/<label>/<take>"
        )
    for trained in sessions:
        training = person.session(trained)
        shared = {id(take) for take in training}
        for tested in sessions:
            if tested != trained:
                yield Fold(
                    person.name, trained, tested, training, [t for t in person.session(tested) if id(t) not in shared]
                )
        if min(Counter(take.label for take in training if take.label not in NOT_GESTURES).values()) > 2:
            yield from (replace(fold, counted=False) for fold in _within(person, trained, most or 5))


def _across_people(people: Sequence[Person]) -> Iterator[Fold]:
    if len(people) < 2:
        raise InputError("the protocol people needs an input for each of at least two people")
    for person in people:
        others = [take for other in people if other is not person for take in other.takes if take.label != EVERYDAY]
        everyday = [take for take in person.takes if take.label == EVERYDAY]
        for n, session in enumerate(person.sessions):
            yield Fold(person.name, OTHERS, session, others, person.session(session) + everyday * (n == 0))
