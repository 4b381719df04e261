"""Arming, and why the arm stood: stops, pauses, and what forbade arming."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from offline_evaluation.runs.timeline.causes import Causes
from offline_evaluation.runs.timeline.moments import Moment, bunched, lasting, listed, meaning, narrowed
from offline_evaluation.runs.timeline.run import Run, state_at
from teleop_common.stops import MOTION_FAULTS, Stop

# What the mapper and the bridge report within this time of a stop is part of that stop.
ONE_STOP_S = 1.0
# Pauses that follow each other within this time are one line.
FLICKER_S = 2.0
# Shorter than this, a hindrance or a hold while disarmed is not worth a line. Every start has some.
NOTABLE_S = 2.0
# An armed arm that stands for one of these only waits for its operator.
WAITING = {stop.word for stop in (Stop.CLUTCH_OPEN, Stop.JOG_RELEASED, Stop.ROUTINE_WAITING, Stop.MENU_OPEN)}
# These count as a stop even while disarmed, since the arm moved.
_GRAVE = {stop.word for stop in (*MOTION_FAULTS, Stop.RUNAWAY)}
_DISARMING = ("disarm", "set_source", "set_scheme", "cancel_routine", "load_profile", "_use_settings")


class _Report(NamedTuple):
    time_s: float
    node: str
    reason: str


@dataclass
class _Halt:
    first: _Report
    # The other reasons that were given for it.
    others: list[str] = field(default_factory=list)


def _reports(run: Run) -> list[_Report]:
    """Each new reason of the bridge's and of a disarmed mapper's. The mapper's is empty when it arms."""
    bridge = narrowed(run.bridge, lambda state: state.reason)
    mapper = narrowed(run.mapper, lambda state: state.armed or state.reason)
    reports = [_Report(span.start_s, "bridge", span.value.reason) for span in bridge]
    for span in mapper:
        reason = "" if span.value.armed else span.value.reason or Stop.DISARMED.word
        reports.append(_Report(span.start_s, "mapper", reason))
    # If both have died, the watchdog's alarm is all that tells of a runaway.
    reports += [_Report(time_s, "alarm", Stop.RUNAWAY.word) for time_s, _ in run.events("runaway")]
    return sorted(reports, key=lambda report: report.time_s)


def _halts(run: Run) -> list[_Halt]:
    """Whichever node first ends a time of being armed gives the stop its reason."""
    halts: list[_Halt] = []
    armed, arming_node = False, "mapper" if run.mapper else "bridge"
    # Since the last arming. The mapper keeps repeating a fault, and one from before the recording too.
    known = {run.mapper[0].value.reason} if run.mapper else set()
    for report in _reports(run):
        if not report.reason:
            if report.node == arming_node:
                armed, known = True, set()
        elif armed or (report.reason in _GRAVE and report.reason not in known):
            armed = False
            halts.append(_Halt(report))
        elif halts and report.time_s - halts[-1].first.time_s < ONE_STOP_S and report.reason not in known:
            halts[-1].others.append(report.reason)
        known.add(report.reason)
    return halts


def stops(run: Run, causes: Causes) -> Iterator[Moment]:
    for halt in _halts(run):
        time_s, node, reason = halt.first
        if reason == Stop.DISARMED.word:
            cause = causes.of(time_s, _DISARMING, causes.wake_length(time_s)) or _changed_with(run, time_s)
            text = f"Disarmed {cause or 'on request'}."
        elif reason == Stop.STOP_REQUESTED.word:
            text = f"Stopped {causes.of(time_s, ('stop', 'load_scene')) or 'on request'} ({reason})."
        else:
            text = f"Stopped: {meaning(reason)}. The {node} said so first."
        others = [meaning(word) for word in halt.others if word != Stop.DISARMED.word]
        if others and reason != Stop.SHUTDOWN.word:  # The nodes of a graph that ends miss each other.
            text += f" Then came: {listed(others)}."
        yield Moment(time_s, "stop", text, reason=reason)


def _changed_with(run: Run, time_s: float) -> str:
    """For a bag without calls. Each of these changes disarms."""
    for timed, name in ((run.drive, "source"), (run.drive, "profile"), (run.steering, "scheme")):
        before = [getattr(message, name) for its_s, message in timed if its_s < time_s - 0.1][-1:]
        if before and any(getattr(m, name) != before[0] for its_s, m in timed if abs(its_s - time_s) <= 0.1):
            return f"by a change of {name}"
    return ""


def armings(run: Run, causes: Causes) -> Iterator[Moment]:
    armed = [span for span in narrowed(run.mapper, lambda state: state.armed)[1:] if span.value.armed]
    for span in armed:
        time_s = span.start_s
        cause = causes.of(time_s, ("arm",), causes.wake_length(time_s))
        if not cause and span is armed[0] and run.parameters("mapper", time_s).get("arm_on_start"):
            cause = "by itself, as arm_on_start asks"
        yield Moment(time_s, "armed", f"Armed {cause}".rstrip() + ".")


def pauses(run: Run) -> Iterator[Moment]:
    """The arm stays armed. One that ends in a stop for the same reason is that stop."""
    spans = narrowed(run.mapper, lambda state: (state.armed, state.reason))
    paused = [
        span
        for span, after in zip(spans, [*spans[1:], None], strict=False)
        if span.value.armed
        and span.value.reason not in ("", *WAITING)
        and not (after and after.value.reason == span.value.reason)
    ]
    for bunch in bunched(paused, lambda state: state.reason, FLICKER_S):
        reason = bunch[0].value.reason
        text = f"Paused {lasting(bunch)}: {meaning(reason)}."
        yield Moment(bunch[0].start_s, "pause", text, bunch[-1].end_s, reason)


def hindrances(run: Run) -> Iterator[Moment]:
    """Faults while disarmed. The mapper's state cannot tell whether the fault that stopped it still lasts."""
    faults = [span for span in narrowed(run.bridge, lambda state: state.reason) if span.value.reason]
    faults = [span for span in faults if span.length_s >= NOTABLE_S]
    for span in faults:
        text = f"The robot could not be driven {lasting([span])}: {meaning(span.value.reason)}."
        yield Moment(span.start_s, "blocked", text, span.end_s, span.value.reason)
    told = {Stop.DISARMED.word}
    spans = narrowed(run.mapper, lambda state: state.armed or state.reason)
    for before, own in zip([None, *spans], spans, strict=False):
        reason, bridge = own.value.reason, state_at(run.bridge, (own.start_s + own.end_s) / 2)
        if before and before.value.armed:
            told = {Stop.DISARMED.word, reason}
        elif own.value.armed or reason in told | _GRAVE or (bridge and bridge.reason == reason):
            continue
        elif own.length_s >= NOTABLE_S:
            text = f"It stood disarmed {lasting([own])}, with this reason: {meaning(reason)}."
            yield Moment(own.start_s, "blocked", text, own.end_s, reason)


def idle_holds(run: Run) -> Iterator[Moment]:
    spans = narrowed(run.mapper, lambda state: state.clutch and not state.armed)
    holds = [span for span in spans if span.value.clutch and not span.value.armed and span.length_s >= NOTABLE_S]
    for bunch in bunched(holds, lambda _: None, 5 * FLICKER_S):
        text = f"The clutch was held {lasting(bunch)} while disarmed, so nothing moved."
        yield Moment(bunch[0].start_s, "blocked", text, bunch[-1].end_s, Stop.DISARMED.word)
