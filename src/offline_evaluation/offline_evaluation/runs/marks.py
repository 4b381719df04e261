"""Where a bag's trials begin and end, by its marks or by the simulator's scene."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from offline_evaluation.runs.fields import stamp_s, xyz
from offline_evaluation.runs.journal import INTERRUPTED

# A simulated tool that gets further than this, in metres and metres a second, was put back at its start.
_JUMP_M, _JUMP_SPEED = 0.02, 0.6


@dataclass(frozen=True)
class Label:
    """What a mark or a study's journal says of a trial. Whatever is not known is empty."""

    trial: str = ""
    participant: str = ""
    condition: str = ""
    scene: str = ""
    repetition: int = 0
    task: str = ""
    outcome: str = ""


@dataclass(frozen=True)
class Span:
    """On the recorder's clock."""

    start_s: float
    end_s: float
    label: Label


def marked_spans(marks: Iterable[tuple[float, Any]]) -> list[Span]:
    """A trial that was never ended lasts until the next begins. A second end mark only changes the outcome."""
    spans: list[Span] = []
    latest: dict[str, int] = {}
    for time_s, mark in marks:
        if mark.event == "start":
            if spans and spans[-1].end_s == math.inf:
                spans[-1] = replace(spans[-1], end_s=time_s)
            latest[mark.trial] = len(spans)
            label = Label(mark.trial, mark.participant, mark.condition, mark.scene, mark.repetition, mark.task)
            spans.append(Span(time_s, math.inf, replace(label, outcome=INTERRUPTED)))
        elif mark.event == "end" and mark.trial in latest:
            span = spans[latest[mark.trial]]
            spans[latest[mark.trial]] = Span(
                span.start_s, min(span.end_s, time_s), replace(span.label, outcome=mark.outcome)
            )
    return spans


class ResetWatch:
    """Tells from the simulator's messages that a scene was loaded afresh."""

    def __init__(self) -> None:
        self._world: Any = None
        self._scene: Any = None

    def world_was_reset(self, world: Any) -> bool:
        last, self._world = self._world, world
        return last is not None and bool(
            world.name != last.name
            or world.success < last.success
            or world.drops < last.drops
            or world.collisions < last.collisions
        )

    def arm_was_put_back(self, scene: Any) -> bool:
        last, self._scene = self._scene, scene
        if last is None:
            return False
        places = [xyz(each.tool.position) for each in (last, scene)]
        return bool(math.dist(*places) > _JUMP_M + _JUMP_SPEED * abs(stamp_s(scene) - stamp_s(last)))
