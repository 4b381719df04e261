"""When in a trial the arm moved, stood, grasped and finished."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from offline_evaluation.runs.journal import FAILURE, SUCCESS
from offline_evaluation.runs.marks import Label
from offline_evaluation.runs.trial_bag import Trial, held_at
from teleop_common.errors import InputError
from teleop_common.poses import LIFT_M
from teleop_common.signals import Array, runs_of

STEP_S = 0.05
# The tool or gripper is moving when it is faster than one of these: m/s, rad/s, strokes/s.
MOVING = (0.002, 0.01, 0.03)
# The gripper moves in steps, and messages jitter, so a shorter pause than this is no stop.
MIN_STOP_S = 0.2
# Without the simulator's word, the object is held once the gripper has closed by this much of its stroke.
GRASP_CLOSURE = 0.1
MAX_SPAN_S = 86400.0
# Shin's task, which a lift ends. On a real arm, a task of any other name lasts until the last motion.
LIFTING = "go_and_pickup"


@dataclass(frozen=True, eq=False)
class Timeline:
    """From the first motion to the end of the task, a row every STEP_S."""

    times_s: Array
    # Position, quaternion and gripper.
    arm: Array
    # The mode's number, and the speed scale.
    state: Array
    # For each step to the next row:
    moving: Any
    changing_state: Any
    grasp: int | None
    # Whether the bag shows the task being done; and whether it counts as done, of which a judge has the last word.
    done: bool
    completed: bool
    # How often an object was lifted, where nothing else could tell trials apart.
    lifts: int
    # Whether the simulator's task had been done before the first motion.
    stale: bool


def _moving(arm: Array) -> Any:
    turns = 2 * np.minimum(*(np.linalg.norm(arm[1:, 3:7] + sign * arm[:-1, 3:7], axis=1) for sign in (1, -1)))
    steps = np.column_stack([np.linalg.norm(np.diff(arm[:, :3], axis=0), axis=1), turns, np.abs(np.diff(arm[:, 7]))])
    moving = np.greater(steps / STEP_S, MOVING).any(axis=1)
    for start, end in runs_of(~moving):
        moving[start:end] = start > 0 and end < len(moving) and (end - start) * STEP_S < MIN_STOP_S
    return moving


def _held_and_lifted(trial: Trial, times_s: Array, arm: Array, first: int) -> tuple[Any, Any]:
    if len(trial.scene):
        held, lift = held_at(trial.scene, times_s).T
    else:
        held = arm[:, 7] > np.minimum.accumulate(np.where(np.arange(len(arm)) < first, 1, arm[:, 7])) + GRASP_CLOSURE
        lift = np.zeros(len(arm))
        for start, end in runs_of(held):
            lift[start:end] = arm[start:end, 2] - arm[start, 2]
    return held > 0, (held > 0) & (lift >= LIFT_M)


def timeline(trial: Trial, label: Label | None = None) -> Timeline:
    label = label or Label()
    if not 0 <= trial.arm[-1, 0] - trial.arm[0, 0] <= MAX_SPAN_S:
        raise InputError(f"{trial.path} spans more than a day, or its clock was set back; it is not one trial")
    # The simulator may tell of a success after the arm's last state, if that ends the trial.
    until_s = (
        np.clip(trial.world[-1, 0], *trial.arm[-1, 0] + np.array([0, 1])) if len(trial.world) else trial.arm[-1, 0]
    )
    times_s = np.arange(trial.arm[0, 0], until_s + 1.01 * STEP_S, STEP_S)
    arm, state = held_at(trial.arm, times_s), held_at(trial.state, times_s)
    moving = _moving(arm)
    driven = np.flatnonzero(moving & (state[:-1, 0] > 0))  # The pose also jumps when the robot is first heard.
    first, last = (driven[0], driven[-1] + 1) if len(driven) else (0, 0)

    held, lifted = _held_and_lifted(trial, times_s, arm, first)
    done = held_at(trial.world, times_s)[:, 0] > 0 if len(trial.world) else lifted & (label.scene in ("", LIFTING))
    stale = bool(len(trial.world) and done[first])
    ends = first + np.flatnonzero(done[first:] & (not stale))
    last = ends[0] if len(ends) else last
    grasps = runs_of(held[first : last + 1])
    unparted = not (len(trial.world) or label.outcome)

    moving, state = moving[first:last], state[first : last + 1, 1:]
    changing = np.zeros_like(moving)
    for start, end in runs_of(~moving):
        changing[start:end] = (state[start : end + 1] != state[start]).any()
    return Timeline(
        times_s[first : last + 1],
        arm[first : last + 1],
        state,
        moving,
        changing,
        grasp=int(grasps[-1, 0]) if len(grasps) else None,
        done=bool(len(ends)),
        completed=label.outcome == SUCCESS or (bool(len(ends)) and label.outcome != FAILURE),
        lifts=sum(bool(lifted[start:end].any()) for start, end in runs_of(held)) if unparted else 0,
        stale=stale,
    )
