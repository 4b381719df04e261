"""What another profile would have made of a run whose bag has no calls and no description, as earlier releases' lack.

The recorded signals go through the recogniser and the mapper again, armed when the run was.
"""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from command_mapper.dry_run import as_live
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from emg_acquisition.files.recording import Recording
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, recognize
from offline_evaluation.runs.rerun.differences import changed_commands, changed_events, commands_of
from offline_evaluation.runs.trial_bag import MODES, Trial, held_at
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock
from teleop_common.timing import Instant


def _rerun(
    trial: Trial, recording: Recording, profile: Profile, events: list[Event], settings: MapperSettings
) -> Array:
    """Rows of time, armed, mode, speed scale and velocity. Times count from the first sample."""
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
        rows.append([time_s, *commands_of(mapper, now)])
    return np.array(rows)


def older_changes(trial: Trial, recording: Recording, profile: Profile, settings: MapperSettings) -> dict[str, Any]:
    """Commands are compared while the armband itself was driving, without assist."""
    profile.check_fits(recording.path, recording.rate_hz, recording.channels)
    # The band's direction was calibrated before or during the run, so take the one that explains it better.
    ways = ("wrist", "elbow") if settings.band_direction == "calibrate" else (settings.band_direction,)
    events = list(recognize(recording.blocks(), profile, recording.path))
    rows = min(
        (_rerun(trial, recording, profile, events, replace(settings, band_direction=way)) for way in ways),
        key=lambda run: float(np.abs(run[:, 4:10] - held_at(trial.twist, recording.start_s + run[:, 0])).sum()),
    )
    times_s, instead = rows[:, 0], rows[:, 1:]
    clock_s = recording.start_s + times_s
    was = np.hstack([held_at(trial.state, clock_s), held_at(trial.twist, clock_s), np.zeros((len(rows), 1))])
    instead[:, 0], instead[:, -1] = was[:, 0], 0.0  # Arming and the gripper are not compared.
    skipped = held_at(trial.steering, clock_s)[:, 1] != 0
    if len(trial.drive):
        skipped |= held_at(trial.drive, clock_s).any(axis=1)
    return {
        "events": changed_events([event for _, event in trial.gestures], events),
        "commands": changed_commands(times_s[~skipped], was[~skipped], instead[~skipped], settings),
    }
