"""A line of the timeline, and the stretches of time that lines are made from."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from teleop_common.stops import explain

V = TypeVar("V")


@dataclass(frozen=True)
class Moment:
    # From the bag's start.
    time_s: float
    # One word; docs/explaining.md lists them.
    kind: str
    text: str
    # For what lasted.
    end_s: float | None = None
    # A stop reason's name, for a stop, a pause, or what forbade arming.
    reason: str = ""


@dataclass(frozen=True)
class Span(Generic[V]):
    start_s: float
    end_s: float
    value: V

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


def spans_of(values: Iterable[tuple[float, V]], end_s: float) -> list[Span[V]]:
    """Each value lasts until another comes. What came before the bag's start counts from there."""
    changes: list[tuple[float, V]] = []
    for time_s, value in values:
        if not changes or value != changes[-1][1]:
            changes.append((max(time_s, 0.0), value))
    ends = [time_s for time_s, _ in changes[1:]] + [max(end_s, changes[-1][0])] if changes else []
    return [Span(start_s, until_s, value) for (start_s, value), until_s in zip(changes, ends, strict=True)]


def narrowed(spans: Sequence[Span[V]], part: Callable[[V], Hashable]) -> list[Span[V]]:
    """Joins neighbours whose `part` is the same. Each keeps its first value."""
    joined: list[Span[V]] = []
    for span in spans:
        if joined and part(joined[-1].value) == part(span.value):
            joined[-1] = Span(joined[-1].start_s, span.end_s, joined[-1].value)
        else:
            joined.append(span)
    return joined


def bunched(spans: Iterable[Span[V]], key: Callable[[V], Hashable], gap_s: float) -> Iterator[list[Span[V]]]:
    """The spans of one key that follow each other within `gap_s`, whatever comes between them."""
    bunches: dict[Hashable, list[list[Span[V]]]] = defaultdict(list)
    for span in spans:
        own = bunches[key(span.value)]
        if not own or span.start_s - own[-1][-1].end_s > gap_s:
            own.append([])
        own[-1].append(span)
    return (bunch for own in bunches.values() for bunch in own)


def lasting(bunch: Sequence[Span[V]]) -> str:
    """As in "for 1.2 s", or "8 times in 3.0 s"."""
    length_s = bunch[-1].end_s - bunch[0].start_s
    seconds = f"{length_s:.1f} s" if length_s >= 0.095 else f"{length_s:.2f} s"
    return f"for {seconds}" if len(bunch) == 1 else f"{len(bunch)} times in {seconds}"


def meaning(word: str) -> str:
    """Of a stop reason, with its name, by which docs/safety.md lists it."""
    name, _, text = explain(word).partition(": ")
    return f"{text} ({name})" if text else name


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def printable(text: str) -> str:
    """A bag's text could otherwise steer the terminal, or forge a line."""
    return "".join(letter if letter.isprintable() else " " for letter in re.sub(r"\s+", " ", text))


def clock(time_s: float) -> str:
    """Minutes and seconds, as in 12:03.40."""
    minutes, hundredths = divmod(round(100 * max(time_s, 0.0)), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"
