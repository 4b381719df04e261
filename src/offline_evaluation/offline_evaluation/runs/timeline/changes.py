"""Changes in how the arm is driven, each with its cause."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import Any, TypeVar

from offline_evaluation.runs.timeline.causes import Causes
from offline_evaluation.runs.timeline.moments import Moment, Span, meaning, narrowed, spans_of
from offline_evaluation.runs.timeline.run import Run, latest, state_at

V = TypeVar("V")

# With the name that the console gives each.
_MODES = {"arm": "arm (Move)", "wrist": "wrist (Turn)", "finger": "finger (Grip)"}
_SOURCES = {"armband": "the armband", "jog": "the jog panel"}
# Each of these may set the mode and the speed.
_OF_MODES = ("set_mode", "turn_to", "correct", "set_scheme", "_use_settings")


def _speed(scale: float) -> str:
    return "full speed" if scale == 1 else f"half speed ({scale:.0%})"


def _said(time_s: float, kind: str, what: str, cause: str) -> Moment:
    return Moment(time_s, kind, f"{what}, {cause}." if cause else f"{what}.")


def _changes(timed: Sequence[tuple[float, Any]], value: Callable[[Any], V]) -> list[Span[V]]:
    """Without the first value, which is no change."""
    return spans_of(((time_s, value(message)) for time_s, message in timed), 0.0)[1:]


def opening(run: Run) -> Iterator[Moment]:
    if not run.mapper:
        return
    time_s, state = run.mapper[0].start_s, run.mapper[0].value
    words = ["armed" if state.armed else "disarmed", f"mode {_MODES.get(state.mode, state.mode)}"]
    words.append(_speed(state.speed_scale))
    if run.drive:
        source = latest(run.drive, time_s).source
        words.append(f"driven by {_SOURCES.get(source, source)}")
    if run.steering:
        steering = latest(run.steering, time_s)
        words += [f"{steering.scheme} scheme", f"assist {'on' if steering.assist else 'off'}"]
    reason = "" if state.armed or state.reason in ("", "disarmed") else f" The reason given: {meaning(state.reason)}."
    yield Moment(time_s, "start", f"At first: {', '.join(words)}.{reason}")


def modes(run: Run, causes: Causes) -> Iterator[Moment]:
    for span in narrowed(run.mapper, lambda state: state.mode)[1:]:
        time_s, mode = span.start_s, span.value.mode
        by_posture = run.direct(time_s) and span.value.clutch
        cause = _posture(run, time_s, mode) if by_posture else _cause_of_modes(run, causes, time_s)
        yield _said(time_s, "mode", f"Mode {_MODES.get(mode, mode)}", cause)
    for span in narrowed(run.mapper, lambda state: state.speed_scale)[1:]:
        speed = _speed(span.value.speed_scale).capitalize()
        yield _said(span.start_s, "speed", speed, _cause_of_modes(run, causes, span.start_s))


def _cause_of_modes(run: Run, causes: Causes, time_s: float) -> str:
    """A wake sequence, as it arms or disarms, undoes what its own gestures did to the modes."""
    armed = {state.armed for shift_s in (-0.01, 0.01) if (state := state_at(run.mapper, time_s + shift_s))}
    return causes.of(time_s, _OF_MODES, causes.wake_length(time_s) if len(armed) > 1 else 1)


def _posture(run: Run, time_s: float, mode: str) -> str:
    postures = dict(zip(("wrist", "finger"), latest(run.steering, time_s).postures, strict=False))
    return f"by holding {postures.get(mode, 'the clutch posture').removeprefix('posture_')}"


def steering(run: Run, causes: Causes) -> Iterator[Moment]:
    def said(span: Span[Any], kind: str, what: str, *services: str) -> Moment:
        return _said(span.start_s, kind, what, causes.of(span.start_s, services))

    for source in _changes(run.drive, lambda m: m.source):
        yield said(source, "source", f"Driven by {_SOURCES.get(source.value, source.value)} from now", "set_source")
    for profile in _changes(run.drive, lambda m: m.profile):
        yield said(profile, "profile", f"Profile {PurePath(profile.value).name or 'none'}", "load_profile", "correct")
    for scheme in _changes(run.steering, lambda m: m.scheme):
        yield said(scheme, "scheme", f"Scheme {scheme.value}", "set_scheme", "_use_settings")
    for assist in _changes(run.steering, lambda m: m.assist):
        yield said(assist, "assist", f"Assist {'on' if assist.value else 'off'}", "set_assist")
    for tilts in _changes(run.steering, lambda m: ", ".join(m.tilts)):
        what = f"The tilts that move, turn and grip are now {tilts.value}"
        yield _said(tilts.start_s, "mode", what, causes.of(tilts.start_s, _OF_MODES, 1))


def routines(run: Run, causes: Causes) -> Iterator[Moment]:
    for (_, before), (time_s, now) in pairwise(run.drive):
        if now.phase == before.phase:
            continue
        if now.phase == "teaching":
            yield _said(time_s, "routine", "Teaching a routine began", causes.of(time_s, ("teach_routine",)))
        elif now.phase and not before.routine:
            yield _said(time_s, "routine", f"The routine {now.routine} began", causes.of(time_s, ("run_routine",)))
        if now.phase == "moving":
            what = f"Step {now.step + 1} of {len(now.steps)} of the routine {now.routine} began"
            yield _said(time_s, "routine", what, causes.of(time_s, ("start_step",), 1))
        elif before.phase == "teaching":
            cause = causes.of(time_s, ("save_routine", "cancel_routine"))
            yield _said(time_s, "routine", "Teaching the routine ended", cause)
        elif not now.phase:
            done = f", with {now.step} of {len(now.steps)} steps done" * bool(now.steps)
            yield Moment(time_s, "routine", f"The routine {before.routine} ended{done}.")
