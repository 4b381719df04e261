"""What another profile would have made of a recorded run.

The recorded signals go through the recogniser and the mapper again, armed when the run was. The
person is not simulated: they go on reacting to what they saw then.
"""

from collections import deque
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from command_mapper.dry_run import as_live
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from emg_acquisition.files.recording import Recording
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, recognize
from offline_evaluation.runs.trial_bag import MODES, Trial, held_at
from offline_evaluation.tables import Table
from teleop_common.errors import InputError
from teleop_common.signals import UNKNOWN, Array, EmgBlock, runs_of
from teleop_common.timing import Instant

# Twists differ when they do by this share of full speed, for this long. Less is only timing.
TWIST_TOLERANCE = 0.3
MIN_CHANGE_S = 0.3


def _rerun(
    trial: Trial, recording: Recording, profile: Profile, events: list[Event], settings: MapperSettings
) -> Array:
    """Rows of time, mode, speed scale and twist. Times count from the first sample."""
    mapper = Mapper(
        replace(settings, needs_bridge=False, arm_on_start=False, assist=False, timeout_s=1.0, wake_sequence=""),
        profile,
    )
    coming, rows = deque(events), []
    _, mode, scale = held_at(trial.state, np.array([recording.start_s]))[0]
    for name in (MODES[int(mode)], "full" if scale == 1 else "half"):
        mapper.modes.choose(name)
    for time_s, signal in as_live(recording.blocks(), recording.motion()):
        now = Instant(time_s, time_s)
        if not isinstance(signal, EmgBlock):
            mapper.on_imu(signal, time_s, now)
            continue
        mapper.on_emg(signal, time_s, False, now)
        mapper.use_scheme(
            "direct" if held_at(trial.steering, np.array([recording.start_s + time_s]))[0, 0] else "classic"
        )
        armed = held_at(trial.state, np.array([recording.start_s + time_s]))[0, 0]
        while coming and coming[0].decided <= time_s:
            event = coming.popleft()
            if armed or not settings.wake_gestures:
                mapper.on_gesture(event, time_s, now)
        with suppress(InputError):
            mapper.arm(now) if armed else mapper.disarm()
        rows.append(
            [time_s, MODES.index(mapper.modes.mode.value), mapper.modes.speed_scale, *mapper.step(now).velocity[:6]]
        )
    return np.array(rows)


def _changed_events(recorded: list[Event], again: list[Event]) -> list[dict[str, Any]]:
    """Accepted events that the other run lacks, each with what that run made of the same burst."""
    changes: dict[tuple[Event | None, Event | None], float] = {}
    for ours, theirs in ((recorded, again), (again, recorded)):
        for event in ours:
            overlapping = [other for other in theirs if other.start < event.end and event.start < other.end]
            other = max(overlapping, key=lambda other: other.label != UNKNOWN, default=None)
            if event.label != UNKNOWN and all(each.label != event.label for each in overlapping):
                changes.setdefault((event, other) if ours is recorded else (other, event), event.start)
    return [
        {"start": start, "recorded": was and asdict(was), "instead": now and asdict(now)}
        for (was, now), start in sorted(changes.items(), key=lambda entry: entry[1])
    ]


def _described(row: Array) -> str:
    speeds = f"{np.linalg.norm(row[2:5]):.2f} m/s, {np.linalg.norm(row[5:8]):.2f} rad/s"
    mode = f"{MODES[int(row[0])]} mode, {'full' if row[1] == 1 else 'half'} speed"
    return f"{mode}, {speeds if row[2:].any() else 'no twist'}"


def changes(trial: Trial, recording: Recording, profile: Profile, settings: MapperSettings) -> dict[str, Any]:
    """Commands are compared while the armband itself was driving, without assist."""
    profile.check_fits(recording.path, recording.rate_hz, recording.channels)
    # The band's direction was calibrated before or during the run, so take the one that explains it better.
    ways = ("wrist", "elbow") if settings.band_direction == "calibrate" else (settings.band_direction,)
    events = list(recognize(recording.blocks(), profile, recording.path))
    rows = min(
        (_rerun(trial, recording, profile, events, replace(settings, band_direction=way)) for way in ways),
        key=lambda run: float(np.abs(run[:, 3:] - held_at(trial.twist, recording.start_s + run[:, 0])).sum()),
    )
    times_s, instead = rows[:, 0], rows[:, 1:]
    clock_s = recording.start_s + times_s
    was = np.hstack([held_at(trial.state, clock_s)[:, 1:], held_at(trial.twist, clock_s)])
    full = np.repeat([settings.linear_speed, settings.angular_speed], 3)
    differs = (was[:, :2] != instead[:, :2]).any(axis=1) | (
        np.abs(was[:, 2:] - instead[:, 2:]) / full > TWIST_TOLERANCE
    ).any(axis=1)
    if len(trial.drive):
        differs &= ~held_at(trial.drive, clock_s).any(axis=1)
    differs &= held_at(trial.steering, clock_s)[:, 1] == 0
    commands = []
    for start, end in runs_of(differs):
        if times_s[end - 1] - times_s[start] >= MIN_CHANGE_S:
            worst = start + (np.abs(was[start:end, 2:] - instead[start:end, 2:]) / full).sum(axis=1).argmax()
            span = {"start": float(times_s[start]), "end": float(times_s[end - 1])}
            commands.append(span | {"recorded": _described(was[worst]), "instead": _described(instead[worst])})
    return {"events": _changed_events([event for _, event in trial.gestures], events), "commands": commands}


def change_table(trial: Trial, found: dict[str, Any]) -> Table:
    def label(event: dict[str, Any] | None) -> str:
        return event["label"] if event else "nothing"

    rows = [
        (e["start"], ["event", f"{e['start']:.1f}", label(e["recorded"]), label(e["instead"])]) for e in found["events"]
    ]
    rows += [
        (c["start"], ["command", f"{c['start']:.1f} to {c['end']:.1f}", c["recorded"], c["instead"]])
        for c in found["commands"]
    ]
    title = f"{trial.path} with this profile: {len(found['events'])} events and "
    title += f"{len(found['commands'])} spans of commands change."
    return Table(title, ["", "seconds", "recorded", "instead"], [row for _, row in sorted(rows)])
