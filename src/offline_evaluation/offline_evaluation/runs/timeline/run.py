"""What a timeline is told from: the states of a run as stretches of time, its events, and its motion."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from offline_evaluation.runs.fields import arm_values, twist_row
from offline_evaluation.runs.run_bag import RunBag
from offline_evaluation.runs.timeline.moments import Span, spans_of
from offline_evaluation.runs.timeline.motion import Motion, table
from teleop_common.errors import InputError
from teleop_common.run_info import RunInfo, info_from
from teleop_common.signals import Array

TOPICS = (
    *("teleop_state", "arm_state", "arm_limit", "drive_state", "steering", "assistance", "world", "hold", "jog"),
    *("cmd_twist", "sent_motion", "gestures", "runaway", "calls", "trial_marks", "run_info", "diagnostics"),
)

V = TypeVar("V")


class MapperState(NamedTuple):
    armed: bool
    mode: str
    speed_scale: float
    clutch: bool
    reason: str


class BridgeState(NamedTuple):
    reason: str
    in_control: bool
    going_home: bool
    limit: str


class Run:
    def __init__(self, bag: RunBag) -> None:
        self.bag, self.length_s = bag, bag.length_s
        self.mapper, self.force = self._states(
            "teleop_state",
            lambda m: MapperState(m.armed, m.mode, m.speed_scale, m.clutch_engaged, m.stop_reason),
            lambda m: (m.force, m.engage_level, m.release_level),
            3,
        )
        self.bridge, tool = self._states(
            "arm_state", lambda m: BridgeState(m.stop_reason, m.in_control, m.going_home, m.limit), arm_values, 8
        )
        self.motion = Motion.of(self._twists("cmd_twist"), self._twists("sent_motion"), tool)
        self.drive, self.steering = (list(bag.messages(name)) for name in ("drive_state", "steering"))
        self.gestures, self.calls = (self.events(name) for name in ("gestures", "calls"))
        self.infos = _infos(bag)

    def _states(
        self, name: str, state: Callable[[Any], V], values: Callable[[Any], Sequence[float]], count: int
    ) -> tuple[list[Span[V]], Array]:
        """What seldom changes, as spans up to the last message; and what always does, as a table."""
        changes: list[tuple[float, V]] = []

        def rows() -> Iterator[tuple[float, ...]]:
            for time_s, message in self.bag.messages(name):
                if not changes or changes[-1][1] != state(message):
                    changes.append((time_s, state(message)))
                yield time_s, *values(message)

        numbers = table(rows(), 1 + count)
        return spans_of(changes, self.bag.entries[name][-1][0] if changes else 0.0), numbers

    def _twists(self, name: str) -> Array:
        return table(((t, *twist_row(m.twist)) for t, m in self.bag.messages(name)), 7)

    def events(self, name: str) -> list[tuple[float, Any]]:
        """Without those that were latched from before the recording."""
        return [(time_s, message) for time_s, message in self.bag.messages(name) if time_s >= 0]

    def spans(self, name: str, value: Callable[[Any], V]) -> list[Span[V]]:
        return spans_of(((time_s, value(message)) for time_s, message in self.bag.messages(name)), self.length_s)

    def parameters(self, node: str, time_s: float) -> dict[str, Any]:
        """Those in force then; none in a bag without run_info."""
        known = [(its_s, info.parameters[node]) for its_s, info in self.infos if node in info.parameters]
        return latest(known, time_s) if known else {}

    def jogging(self, time_s: float) -> bool:
        return bool(self.drive) and latest(self.drive, time_s).source == "jog"

    def direct(self, time_s: float) -> bool:
        return bool(self.steering) and latest(self.steering, time_s).scheme == "direct" and not self.jogging(time_s)


def latest(timed: Sequence[tuple[float, V]], time_s: float) -> V:
    """The newest at that time, or else the first."""
    return timed[max(bisect_right(timed, time_s, key=itemgetter(0)) - 1, 0)][1]


def between(timed: Sequence[tuple[float, V]], from_s: float, until_s: float) -> Sequence[tuple[float, V]]:
    return timed[bisect_left(timed, from_s, key=itemgetter(0)) : bisect_right(timed, until_s, key=itemgetter(0))]


def state_at(spans: Sequence[Span[V]], time_s: float) -> V | None:
    """None before the first."""
    number = bisect_right(spans, time_s, key=lambda span: span.start_s)
    return spans[number - 1].value if number else None


def _infos(bag: RunBag) -> list[tuple[float, RunInfo]]:
    infos = []
    for time_s, message in bag.messages("run_info"):
        try:
            infos.append((time_s, info_from(message.data, "Its run_info")))
        except InputError as error:
            bag.note(f"{error}.")
    return infos
