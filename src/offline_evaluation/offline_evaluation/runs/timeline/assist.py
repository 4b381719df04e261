"""What assist did. `cmd_twist` is the command after it, so the operator's own is worked out from their tilt or jog."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from command_mapper.assist import HELPED
from command_mapper.modes import Mode, Modes
from command_mapper.settings import MapperSettings
from offline_evaluation.runs.fields import xyz
from offline_evaluation.runs.timeline.driving import LEAST_BEND_DEG
from offline_evaluation.runs.timeline.halts import FLICKER_S
from offline_evaluation.runs.timeline.moments import Moment, Span, bunched, lasting, spans_of
from offline_evaluation.runs.timeline.motion import Steps, angle_deg, held, in_words, table, total
from offline_evaluation.runs.timeline.run import Run, latest, state_at
from teleop_common.errors import InputError
from teleop_common.signals import Array, runs_of

# Assist reports ten times a second.
REPORT_STALE_S = 0.3


def assistance(run: Run) -> Iterator[Moment]:
    reports = list(run.bag.messages("assistance"))
    yield from _idle(run, reports)
    motion = run.motion
    likeliest = table(((time_s, *_likeliest(message)) for time_s, message in reports), 5)
    belief, *goal = held(likeliest, motion.times_s, REPORT_STALE_S).T
    helped = [
        Span(float(motion.times_s[first]), float(motion.times_s[last - 1]), None)
        for first, last in runs_of((belief > HELPED) & motion.commanded[:, :3].any(axis=1))
    ]
    inputs = _inputs(run) if helped else {}
    for bunch in bunched((span for span in helped if _operated(run, span)), lambda _: None, FLICKER_S):
        if not len(steps := motion.during(bunch)):
            continue
        surest = steps[belief[steps].argmax()]
        place = ", ".join(f"{axis[surest]:.2f}" for axis in goal)
        text = f"Assist helped {lasting(bunch)} towards the goal at {place} m (up to {belief[surest]:.0%} sure)."
        yield Moment(bunch[0].start_s, "assist", text + _effect(run, inputs, steps), bunch[-1].end_s)


def _likeliest(message: Any) -> tuple[float, ...]:
    """The belief in the likeliest goal, and its place."""
    pairs = ((float(belief), *xyz(goal.position)) for belief, goal in zip(message.beliefs, message.goals, strict=False))
    return max(pairs, default=(0.0, 0.0, 0.0, 0.0))


def _operated(run: Run, span: Span[None]) -> bool:
    """Assist leaves going home and routines alone."""
    middle_s = (span.start_s + span.end_s) / 2
    bridge = state_at(run.bridge, middle_s)
    return not (bridge and bridge.going_home) and not (run.drive and latest(run.drive, middle_s).routine)


def _idle(run: Run, reports: list[tuple[float, Any]]) -> Iterator[Moment]:
    spans = spans_of(((time_s, message.problem) for time_s, message in reports), reports[-1][0] if reports else 0.0)
    for bunch in bunched((span for span in spans if span.value and span.length_s > FLICKER_S), str, FLICKER_S):
        yield Moment(
            bunch[0].start_s, "assist", f"Assist was idle {lasting(bunch)}: {bunch[0].value}.", bunch[-1].end_s
        )


def _inputs(run: Run) -> dict[bool, Array]:
    """By whether the jog panel drives."""
    return {
        True: table(((time_s, *xyz(m.direction)) for time_s, m in run.bag.messages("jog")), 4),
        False: table(((time_s, *xyz(m.tilt)) for time_s, m in run.bag.messages("hold")), 4),
    }


def _effect(run: Run, inputs: dict[bool, Array], steps: Steps) -> str:
    commanded = total(run.motion.commanded, steps)
    own = _operators(run, inputs, run.motion.times_s[steps])
    text = f" With assist the command was {in_words(commanded) or 'next to nothing'}."
    if own is None:
        return text
    bend = np.quantile(angle_deg(own[:, :3], run.motion.commanded[steps, :3]), 0.9)  # The command is smoothed.
    text = f" The operator asked for {in_words(total(own, np.arange(len(own)))) or 'next to nothing'}.{text}"
    return text + f" It was bent by up to {bend:.0f} deg." * bool(bend >= LEAST_BEND_DEG)


def _operators(run: Run, inputs: dict[bool, Array], times_s: Array) -> Array | None:
    """The twists that the operator asked for; None if the bag lacks their input or the mapper's parameters."""
    time_s = float(times_s[0])
    jogging, given, state = run.jogging(time_s), run.parameters("mapper", time_s), state_at(run.mapper, time_s)
    if not (given and state and run.steering and len(inputs[jogging])):
        return None
    with suppress(InputError):
        known = {name: value for name, value in given.items() if name in MapperSettings.parameters()}
        modes = Modes(MapperSettings.from_mapping(known).in_force())
        modes.slow, pages, tilts = state.speed_scale < 1, modes.pages[Mode.ARM], latest(run.steering, time_s).tilts
        modes.turn_to(Mode.ARM, next((n for n, page in enumerate(pages) if list(page) == tilts[:3]), 0))
        rows, curved = held(inputs[jogging], times_s).tolist(), run.direct(time_s)
        return np.array([modes.along(row) if jogging else modes.velocity(row, curved) for row in rows])[:, :6]
    return None
