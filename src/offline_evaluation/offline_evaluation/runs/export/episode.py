"""One trial's state, action and EMG, resampled to one rate."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from offline_evaluation.runs.course import Timeline
from offline_evaluation.runs.fields import arm_values, stamp_s, twist_row
from offline_evaluation.runs.trial_bag import Column, Trial, held_at
from teleop_common.errors import InputError
from teleop_common.signals import Array

STATE, JOINTS, EMG, ACTION = "observation.state", "observation.joints", "observation.emg", "action"
STATE_NAMES = ("x", "y", "z", "qx", "qy", "qz", "qw", "gripper")
ACTION_NAMES = ("vx", "vy", "vz", "wx", "wy", "wz", "gripper")
# An episode has this much before the first motion and after the task's end, if the trial has.
MARGIN_S = 0.5
# While the arm moves, the bridge sends at 50 Hz. Without news for this long, the arm has been stopped.
HOLD_S = 0.15
# The gripper's goal is never further than this from the fingers, unless something else has moved them since.
_GOAL_LEAD = 0.25
EMG_WINDOW_S = 0.05
# A stamp is not believed if its message was recorded further than this from when it should have been.
_LATE_S = 2.0


@dataclass(frozen=True, eq=False)
class Episode:
    # Of each frame, on the recorder's clock.
    times_s: Array
    # Each feature has a row a frame, and a name for each column.
    values: dict[str, Array]
    names: dict[str, tuple[str, ...]]
    # Whether the task had been done by the end of each frame.
    success: Any
    notes: list[str]


def columns(emg: bool) -> dict[str, Column]:
    """What must be read from the bag. Each row has its message's stamp first."""
    wanted: dict[str, Column] = {
        STATE: ("arm_state", lambda m: [stamp_s(m), *arm_values(m)]),
        ACTION: ("sent_motion", lambda m: [stamp_s(m), *twist_row(m.twist), m.gripper_goal]),
        JOINTS: ("joint_states", lambda m: [stamp_s(m), tuple(m.name), m.position.copy()]),
        EMG: ("emg", lambda m: [stamp_s(m), m.rate_hz, m.channels, m.samples.copy()]),
    }
    return {key: column for key, column in wanted.items() if emg or key != EMG}


def _times_s(rows: Sequence[Sequence[Any]]) -> Array:
    """When each message was sent, on the recorder's clock. A busy recorder writes late and in bursts."""
    recorded_s, stamps_s = np.array([row[:2] for row in rows], dtype=float).T
    sent_s = stamps_s + np.median(recorded_s - stamps_s)
    believed = (stamps_s > 0) & (np.abs(recorded_s - sent_s) < _LATE_S)
    return np.maximum.accumulate(np.where(believed, sent_s, recorded_s))


def _table(rows: Sequence[Sequence[Any]]) -> Array:
    return np.column_stack([_times_s(rows), np.array([row[2:] for row in rows], dtype=float)])


def _interpolated(table: Array, times_s: Array) -> Array:
    return np.column_stack([np.interp(times_s, table[:, 0], column) for column in table[:, 1:].T])


def mean_rates(table: Array, edges_s: Array, hold_s: float = math.inf) -> Array:
    """The mean between each two edges of rates that hold until the next row, so that their integral is kept.

    A row holds for at most `hold_s`. The rates are zero before the first.
    """
    starts_s, rates = table[:, 0], table[:, 1:]
    lengths_s = np.minimum(np.diff(starts_s, append=max(edges_s[-1], starts_s[-1])), hold_s)
    before = np.cumsum(rates * lengths_s[:, None], axis=0) - rates * lengths_s[:, None]
    row = np.maximum(np.searchsorted(starts_s, edges_s, "right") - 1, 0)
    integral = before[row] + rates[row] * np.clip(edges_s - starts_s[row], 0, lengths_s[row])[:, None]
    return np.diff(integral, axis=0) / np.diff(edges_s)[:, None]


def _state(rows: Sequence[Sequence[Any]], times_s: Array) -> Array:
    table = _table(rows)
    # A quaternion and its negative are the same turn, and a jump between them would be noise to learn from.
    flips = np.sum(table[1:, 4:8] * table[:-1, 4:8], axis=1) < 0
    table[1:, 4:8] *= np.cumprod(np.where(flips, -1, 1))[:, None]
    state = _interpolated(table, times_s)
    state[:, 3:7] /= np.maximum(np.linalg.norm(state[:, 3:7], axis=1, keepdims=True), 1e-12)
    return state


def _gripper_goals(sent: Array, edges_s: Array, closure: float) -> Array:
    """The goal in force at each frame's end. Until the fingers are told to move, it is where they are."""
    goals = held_at(sent[:, [0, 7]], edges_s)[:, 0]
    goals[edges_s < sent[0, 0]] = math.nan
    if abs(goals[0] - closure) > _GOAL_LEAD:  # It is left over from before the scene was loaded afresh.
        goals[np.logical_and.accumulate(goals == goals[0])] = math.nan
    return np.where(np.isnan(goals), closure, goals)[1:]


def _joints(rows: Sequence[Sequence[Any]], times_s: Array) -> dict[str, Array]:
    """By name, since the arm's and the gripper's may come in messages of their own."""
    by_names = defaultdict(list)
    for time_s, sent_s, names, positions in rows:
        if names and len(names) == len(positions):
            by_names[names].append([time_s, sent_s, *positions])
    joints = {}
    for names, own in sorted(by_names.items(), key=lambda item: len(item[1])):  # The most frequent have the last word.
        table = _table(own)
        for name, column in zip(names, table[:, 1:].T, strict=True):
            if (finite := np.isfinite(column)).any():
                joints[name] = np.interp(times_s, table[finite, 0], column[finite])
    return dict(sorted(joints.items()))


def _emg(rows: Sequence[Sequence[Any]], times_s: Array, window_s: float) -> tuple[Array, int]:
    """Each channel's RMS over the window that ends at each frame, and how many frames have no sample."""
    if not rows:
        raise InputError("it has no EMG; leave out --emg to export it")
    _, _, rate_hz, channels, _ = rows[0]
    if not (rate_hz > 0 and channels) or any(row[2:4] != rows[0][2:4] or len(row[4]) % channels for row in rows):
        raise InputError("its EMG has no one rate and number of channels")
    blocks = [row[4].reshape(-1, channels) for row in rows]
    ends_s = _times_s(rows)  # A stamp is that of the message's last sample.
    taken_s = np.concatenate(
        [s - np.arange(len(block))[::-1] / rate_hz for s, block in zip(ends_s, blocks, strict=True)]
    )
    energy = np.cumsum(np.vstack([np.zeros(channels), *blocks]).astype(float) ** 2, axis=0)
    first, last = np.searchsorted(np.maximum.accumulate(taken_s), [times_s - window_s, times_s], "right")
    mean_squares = (energy[last] - energy[first]) / np.maximum(last - first, 1)[:, None]
    return np.sqrt(mean_squares), int((last == first).sum())


def resampled(trial: Trial, line: Timeline, fps: int) -> Episode:
    """A frame has the state at its start, and the action from then until the next."""
    if len(line.times_s) < 2:
        raise InputError("the arm did not move in it")
    if not trial.more[ACTION]:
        raise InputError(
            "it has no sent_motion, which bags of earlier releases lack. Their cmd_twist is what was asked for, "
            "before the limits and the guard, and not what was executed"
        )
    start_s = max(line.times_s[0] - MARGIN_S, trial.arm[0, 0])
    end_s = max(min(line.times_s[-1] + MARGIN_S, trial.arm[-1, 0]), line.times_s[-1])
    edges_s = start_s + np.arange(math.ceil((end_s - start_s) * fps) + 1) / fps
    times_s, sent, notes = edges_s[:-1], _table(trial.more[ACTION]), []

    state = _state(trial.more[STATE], times_s)
    action = np.column_stack([mean_rates(sent[:, :7], edges_s, HOLD_S), _gripper_goals(sent, edges_s, state[0, 7])])
    values, names = {STATE: state, ACTION: action}, {STATE: STATE_NAMES, ACTION: tuple[str, ...](ACTION_NAMES)}
    silences_s = np.diff(np.clip(sent[:, 0], start_s, end_s), append=end_s)[sent[:, 1:7].any(axis=1)]
    if unknown_s := (silences_s[silences_s > HOLD_S] - HOLD_S).sum():
        notes.append(f"sent_motion is missing for {unknown_s:.2f} s in mid-motion, where the action is to stand")
    if joints := _joints(trial.more[JOINTS], times_s):
        values[JOINTS], names[JOINTS] = np.column_stack([*joints.values()]), tuple(joints)
    if EMG in trial.more:
        values[EMG], empty = _emg(trial.more[EMG], times_s, max(1 / fps, EMG_WINDOW_S))
        names[EMG] = tuple(f"emg{n + 1}" for n in range(values[EMG].shape[1]))
        notes += [f"{empty} frames have no EMG, and hold zeros"] * (empty > 1)
    if damaged := [key for key, own in values.items() if not (np.abs(own) < 1e30).all()]:
        raise InputError(f"its {damaged[0]} has values that are not finite")
    return Episode(times_s, values, names, line.completed & (edges_s[1:] >= line.times_s[-1] - 1e-6), notes)
