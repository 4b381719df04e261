"""Where the arm went, and what bent its way: assist, a limit, or the bridge waiting."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from offline_evaluation.runs.timeline.causes import Causes
from offline_evaluation.runs.timeline.halts import FLICKER_S
from offline_evaluation.runs.timeline.moments import Moment, Span, bunched, lasting, listed, narrowed
from offline_evaluation.runs.timeline.motion import LEAST_M, Motion, Steps, angle_deg, in_words, total
from offline_evaluation.runs.timeline.run import MapperState, Run, latest, state_at
from teleop_common.limit_words import SIDES, limit_in
from teleop_common.signals import runs_of
from teleop_common.stops import Stop

# The arm goes on for this long after its command.
COAST_S = 0.2
# Less of the gripper's stroke than this is no motion.
LEAST_STROKE = 0.02
# Less than this is no bend.
LEAST_BEND_DEG = 5.0
# A limit that changes the command by less than this share gets no figures.
LEAST_CUT_SHARE = 0.1
# The measured motion is remarked on if it misses what was sent by this share, and by more than this in m or rad.
MISS_SHARE, LEAST_MISS = 0.3, 0.03
# The bridge's waits are told of from this length on. It takes a step or two to speed up from standing.
LEAST_WAIT_S = 0.1
_ENDS = {
    Stop.CLUTCH_OPEN.word: "the clutch opened",
    Stop.JOG_RELEASED.word: "the button was let go",
    Stop.ROUTINE_WAITING.word: "the step was done",
    Stop.MENU_OPEN.word: "the menu opened",
}
_LIMITS = {
    "speed": "Slowed {lasting}: the command was over the top speed",
    "joint_speed": "Slowed {lasting}: {parts} could not turn any faster",
    "workspace": "Held back {lasting}: the tool was at the {side} of its workspace",
    "joint_limit": "Held back {lasting}: {parts} had turned as far as it can",
    "singularity": "Held back {lasting}: the arm was too stretched out, folded or lined up to go that way",
    "guard": "Held back {lasting}: the guard kept {parts} clear of {near}",
}


def _went(motion: Motion, steps: Steps) -> str:
    way = in_words(total(motion.measured, steps))
    parts = [f"the tool {'made' if way.startswith('a turn') else 'went'} {way}"] * bool(way)
    if len(steps) and abs((after := motion.gripper[steps[-1]]) - (before := motion.gripper[steps[0]])) > LEAST_STROKE:
        parts.append(f"the gripper went from {before:.0%} to {after:.0%} closed")
    return ", and ".join(parts)


def drives(run: Run) -> Iterator[Moment]:
    """Holds that follow each other closely, in one mode and with no stop between them, are one line."""
    spans = narrowed(run.mapper, lambda state: (state.armed, state.reason, state.mode))
    following = {span.start_s: after.value for span, after in pairwise(spans)}
    for (armed, _), alike in groupby(spans, lambda span: (span.value.armed, span.value.mode)):
        held = [span for span in alike if armed and not span.value.reason and not _homing(run, span)]
        for bunch in bunched(held, lambda _: None, FLICKER_S):
            if text := _drive(run, bunch, following.get(bunch[-1].start_s)):
                yield Moment(bunch[0].start_s, "drive", text, bunch[-1].end_s)


def _homing(run: Run, span: Span[MapperState]) -> bool:
    bridge = state_at(run.bridge, (span.start_s + span.end_s) / 2)
    return bool(bridge and bridge.going_home)


def _drive(run: Run, bunch: Sequence[Span[MapperState]], after: MapperState | None) -> str:
    """Empty for a brief hold that asked for nothing, as many gestures are."""
    motion, time_s = run.motion, bunch[0].start_s
    steps = motion.during(bunch, COAST_S)
    went, asked = _went(motion, steps), in_words(total(motion.commanded, steps))
    if not (went or asked or max(span.length_s for span in bunch) > FLICKER_S / 2):
        return ""
    routine = run.drive and latest(run.drive, (time_s + bunch[0].end_s) / 2).routine
    who = "The routine drove" if routine else "Jogged" if run.jogging(time_s) else "The clutch was held"
    if not (run.bridge and "cmd_twist" in run.bag.entries):
        went = went or (asked and f"the command was {asked}") or "the bag does not tell of a motion"
    text = f"{who} {lasting(bunch)}: {went or ('nothing moved' if asked else 'nothing was asked for, or moved')}."
    told = motion.commanded if motion.sent is None else motion.sent
    sent, measured = total(told, steps), total(motion.measured, steps)
    if run.bridge and np.linalg.norm(measured - sent) > max(MISS_SHARE * np.linalg.norm(sent), LEAST_MISS * len(bunch)):
        text += f" The {'command was' if motion.sent is None else 'arm was sent'} {in_words(sent) or 'nothing'}."
    if after and after.reason:
        ended = _ENDS.get(after.reason) or f"it was {'paused' if after.armed else 'stopped'} ({after.reason})"
        text += f" It ended as {ended}."
    return text


def homings(run: Run, causes: Causes) -> Iterator[Moment]:
    for span in narrowed(run.bridge, lambda state: state.going_home):
        if span.value.going_home:
            cause = causes.of(span.start_s, ("go_home",))
            went = _went(run.motion, run.motion.during([span], COAST_S)) or "nothing moved"
            text = f"Going home {lasting([span])}{cause and f', {cause}'}: {went}."
            yield Moment(span.start_s, "home", text, span.end_s)


def limits(run: Run) -> Iterator[Moment]:
    """A limit that flickers is one line, even if another takes turns with it."""
    if "arm_limit" in run.bag.entries:
        spans = run.spans("arm_limit", lambda m: (m.kind, m.part, m.near))
    else:
        by_text = narrowed(run.bridge, lambda state: state.limit)
        spans = [Span(span.start_s, span.end_s, limit_in(span.value.limit)) for span in by_text]
    # A bridge that dies leaves its last limit latched.
    last_s = run.bridge[-1].end_s if run.bridge else run.length_s
    binding = [replace(span, end_s=max(min(span.end_s, last_s), span.start_s)) for span in spans if span.value[0]]
    for bunch in bunched(binding, lambda limit: (limit[0], limit[2]), FLICKER_S):
        kind, _, near = bunch[0].value
        parts = listed([part for part in dict.fromkeys(span.value[1] for span in bunch) if part])
        text = _LIMITS.get(kind, "Held back {lasting} by the limit {kind}").format(
            lasting=lasting(bunch),
            kind=kind,
            parts=f"the {parts}" if kind == "guard" else parts or "a joint",
            near=near,
            side=SIDES.get(near, "edge"),
        )
        yield Moment(bunch[0].start_s, "limit", f"{text}.{_cut(run.motion, run.motion.during(bunch))}", bunch[-1].end_s)


def _cut(motion: Motion, steps: Steps) -> str:
    """What a limit made of the command."""
    asked, went = total(motion.commanded, steps), total(motion.measured, steps)
    if not in_words(asked):
        return ""
    left = went if motion.sent is None else total(motion.sent, steps)
    if np.linalg.norm(left - asked) < LEAST_CUT_SHARE * np.linalg.norm(asked):
        return " That hardly changed the motion."
    text = f" Commanded: {in_words(asked)}."
    if motion.sent is not None:
        text += f" Sent: {in_words(left) or 'nothing'}."
    text += f" Measured: {in_words(went) or 'nothing'}."
    bend = float(angle_deg(asked[:3], left[:3])) if np.linalg.norm(left[:3]) > 2 * LEAST_M else 0.0
    return text + f" So the way was bent by {bend:.0f} deg." * (bend >= LEAST_BEND_DEG)


def waits(run: Run) -> Iterator[Moment]:
    """The bridge names no reason for these. They show as a command of which nothing was sent, with no limit."""
    motion, spans = run.motion, []
    if motion.sent is None:
        return
    for first, last in runs_of(np.asarray(motion.commanded.any(axis=1) & ~motion.sent.any(axis=1))):
        start_s, end_s = float(motion.times_s[first]), float(motion.times_s[last - 1])
        bridge = state_at(run.bridge, (start_s + end_s) / 2)
        if end_s - start_s >= LEAST_WAIT_S and bridge and not (bridge.reason or bridge.limit):
            spans.append(Span(start_s, end_s, bridge.in_control))
    for bunch in bunched(spans, lambda in_control: in_control, FLICKER_S):
        late = "a command, a joint state or the watchdog's answer was late, or the recorder lost messages"
        why = late if bunch[0].value else "the bridge was still taking control of the robot"
        text = f"Nothing of the command was sent {lasting(bunch)}: {why}."
        yield Moment(bunch[0].start_s, "pause", text, bunch[-1].end_s)
