"""Where a rerun's gestures and commands differ from those of the recorded run."""

from dataclasses import asdict
from typing import Any

import numpy as np

from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Event
from offline_evaluation.runs.trial_bag import MODES
from teleop_common.signals import UNKNOWN, Array
from teleop_common.timing import Instant

# Velocities differ when they do by this share of full speed, for this long. Less is only timing.
TOLERANCE = 0.3
MIN_CHANGE_S = 0.3


def commands_of(mapper: Mapper, now: Instant) -> list[float]:
    """Steps it. Gives armed, the mode's place in MODES, the speed scale, the twist and the gripper's rate."""
    velocity = mapper.step(now).velocity.tolist()
    return [mapper.armed, MODES.index(mapper.modes.mode.value), mapper.modes.speed_scale, *velocity]


def changed_events(recorded: list[Event], again: list[Event]) -> list[dict[str, Any]]:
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
    motion = (
        f"{np.linalg.norm(row[3:6]):.2f} m/s, {np.linalg.norm(row[6:9]):.2f} rad/s" if row[3:9].any() else "no twist"
    )
    gripper = f", gripper {'closing' if row[9] > 0 else 'opening'}" if row[9] else ""
    mode = f"{MODES[int(row[1])]} mode, {'full' if row[2] == 1 else 'half'} speed"
    return f"{mode}, {motion}{gripper}" if row[0] else f"disarmed, {mode}"


def changed_commands(times_s: Array, was: Array, instead: Array, settings: MapperSettings) -> list[dict[str, Any]]:
    """Rows are as `commands_of` gives them. A span of time ends where either run's state changes."""
    full = np.repeat([settings.linear_speed, settings.angular_speed, settings.gripper_speed], [3, 3, 1])
    apart = np.abs(was[:, 3:] - instead[:, 3:]) / full
    differs = (was[:, :3] != instead[:, :3]).any(axis=1) | (apart > TOLERANCE).any(axis=1)
    changes = np.diff(np.column_stack([differs, was[:, :3], instead[:, :3]]), axis=0).any(axis=1)
    ends = np.flatnonzero(changes | (np.diff(times_s) > MIN_CHANGE_S)) + 1
    commands = []
    for rows in np.split(np.arange(len(times_s)), ends):
        if len(rows) and differs[rows[0]] and times_s[rows[-1]] - times_s[rows[0]] >= MIN_CHANGE_S:
            worst = rows[apart[rows].sum(axis=1).argmax()]
            span = {"start": float(times_s[rows[0]]), "end": float(times_s[rows[-1]])}
            commands.append(span | {"recorded": _described(was[worst]), "instead": _described(instead[worst])})
    return commands
