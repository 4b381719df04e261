"""The rest of a timeline: trials, the simulator's task, warnings, holes, and what changed nothing."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from offline_evaluation.runs.timeline.causes import Causes, call_in_words
from offline_evaluation.runs.timeline.halts import FLICKER_S
from offline_evaluation.runs.timeline.moments import Moment, Span, bunched, lasting, listed, meaning, spans_of
from offline_evaluation.runs.timeline.run import Run, state_at
from teleop_common.signals import UNKNOWN
from teleop_common.stops import Stop

# The mapper and the bridge report at 20 Hz or more. A longer silence could hide a whole stop or move.
HOLE_S = 0.5
# A warning that comes back within this time is one line.
WARNING_GAP_S = 30.0
_WORDS = {stop.word for stop in Stop}


def trials(run: Run) -> Iterator[Moment]:
    for time_s, mark in run.bag.messages("trial_marks"):
        if mark.event == "start":
            given = {name: getattr(mark, name) for name in ("participant", "condition", "scene", "repetition")}
            details = ", ".join(f"{name} {value}" for name, value in given.items() if value)
            text = f"Trial {mark.trial} began{details and f': {details}'}.{mark.task and f' Its task: {mark.task}'}"
        else:
            text = f"Trial {mark.trial} ended: {mark.outcome or 'not judged'}."
        yield Moment(max(time_s, 0.0), "trial", text)


def task(run: Run) -> Iterator[Moment]:
    spans = run.spans("world", lambda m: (m.name, m.success, m.drops, m.collisions))
    for before, span in pairwise(spans):
        (name, *now), (old_name, *was) = span.value, before.value
        if name != old_name:
            yield Moment(span.start_s, "scene", f"The simulator's scene is now {name}.")
            continue
        news = ("The simulator's task was done.", "An object fell.", "The simulated arm struck something.")
        yield from (Moment(span.start_s, "scene", text) for text, a, b in zip(news, was, now, strict=True) if b > a)


def warnings(run: Run) -> Iterator[Moment]:
    """Of this run's nodes. One that only repeats a stop reason is left to the stop."""
    heard: dict[str, list[tuple[float, str]]] = defaultdict(list)
    prefix = f"{run.bag.namespace}/"
    for time_s, array in run.bag.messages("diagnostics"):
        for status in array.status:
            if status.name.startswith(prefix) or prefix == "/":
                echo = status.message.partition(":")[0] in _WORDS
                heard[status.name.removeprefix(prefix)].append(
                    (time_s, status.message if status.level and not echo else "")
                )
    for node, problems in heard.items():
        spans = [span for span in spans_of(problems, problems[-1][0]) if span.value]
        for bunch in bunched(spans, lambda problem: re.sub(r"[\d.]+", "", problem), WARNING_GAP_S):
            whole = Span(bunch[0].start_s, bunch[-1].end_s, "")
            steady = all(one.end_s == other.start_s for one, other in pairwise(bunch))
            how_long = f" {lasting([whole] if steady else bunch)}" * bool(whole.length_s)
            text = f"Warning from {node}{how_long}: {bunch[0].value.rstrip('.')}."
            yield Moment(whole.start_s, "warning", text, whole.end_s)


def holes(run: Run) -> Iterator[Moment]:
    for name, node in (("teleop_state", "mapper"), ("arm_state", "bridge")):
        times_s = [max(time_s, 0.0) for time_s, _ in run.bag.entries.get(name, ())]
        spans = [Span(one, other, None) for one, other in pairwise(times_s) if other - one > HOLE_S]
        # When a graph ends, its nodes do so one after another.
        spans += [Span(last_s, run.length_s, None) for last_s in times_s[-1:] if run.length_s - last_s > 6 * HOLE_S]
        for bunch in bunched(spans, lambda _: None, FLICKER_S):
            text = f"The bag has no {name} {lasting(bunch)}: the {node} was silent, or the recorder missed it."
            yield Moment(bunch[0].start_s, "hole", text, bunch[-1].end_s)


def other_calls(run: Run, causes: Causes) -> Iterator[Moment]:
    """Those that no change has named as its cause. A call that is repeated to the same effect is one line."""
    calls = [Span(time_s, time_s, call) for time_s, call in run.calls if not causes.named(call)]
    for bunch in bunched(calls, lambda call: (call.service, call.argument, call.success, call.reply), FLICKER_S):
        call, again = bunch[0].value, f" {lasting(bunch)}" * (len(bunch) > 1)
        word = call.reply.partition(":")[0]
        reply = meaning(word) if word in _WORDS and not call.success else call.reply.rstrip(".")
        how = "was answered" if call.success else "was refused"
        text = f"{call_in_words(call)} {how}{again}{reply and f': {reply}'}."
        end_s = bunch[-1].end_s if again else None
        yield Moment(bunch[0].start_s, "call" if call.success else "refused", text[0].upper() + text[1:], end_s)


def other_gestures(run: Run, causes: Causes) -> Iterator[Moment]:
    """Those that were recognised and changed nothing. In the direct scheme most do not, so they are left out."""
    idle = [
        Span(time_s, time_s, gesture)
        for time_s, gesture in run.gestures
        if gesture.label != UNKNOWN and not causes.named(gesture) and not run.direct(time_s)
    ]
    for bunch in bunched(idle, lambda _: None, 2 * FLICKER_S):
        time_s, labels = bunch[0].start_s, list(dict.fromkeys(span.value.label for span in bunch))
        state = state_at(run.mapper, time_s)
        when = (
            " while the jog panel drove" if run.jogging(time_s) else " while disarmed" * bool(state and not state.armed)
        )
        what = f"The gesture {labels[0]} was" if len(bunch) == 1 else f"{len(bunch)} gestures ({listed(labels)}) were"
        yield Moment(time_s, "gesture", f"{what} recognised{when}, and changed nothing.")
