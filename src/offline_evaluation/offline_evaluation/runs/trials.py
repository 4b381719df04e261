"""How well a task went: the measures of Shin (2016), section 4.2.4."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from offline_evaluation.comparison import significance
from offline_evaluation.runs.trial_bag import Trial, held_at
from offline_evaluation.tables import Table, cell, significance_cells
from teleop_common.errors import InputError
from teleop_common.poses import LIFT_M
from teleop_common.signals import UNKNOWN, Array, runs_of

STEP_S = 0.05
# The tool or gripper is moving when it is faster than one of these: m/s, rad/s, strokes/s.
MOVING = (0.002, 0.01, 0.03)
# The gripper moves in steps, and messages jitter, so a shorter pause than this is no stop.
MIN_STOP_S = 0.2
# Without the simulator's word, the object is held once the gripper has closed by this much of its stroke.
GRASP_CLOSURE = 0.1
MAX_SPAN_S = 86400.0
TIMES = {
    "experiment_s": "experiment",
    "move_s": "move",
    "stop_s": "stop",
    "state_change_s": "state change",
    "other_stop_s": "other stop",
}
# Only the simulator can tell these.
COUNTS = ("drops", "collisions")
MEASURES = (*TIMES, "path_efficiency", "unknown_gestures", *COUNTS)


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
    completed: bool


def timeline(trial: Trial) -> Timeline:
    if not 0 <= trial.arm[-1, 0] - trial.arm[0, 0] <= MAX_SPAN_S:
        raise InputError(f"{trial.path} spans more than a day, or its clock was set back; it is not one trial")
    times_s = np.arange(trial.arm[0, 0], trial.arm[-1, 0] + STEP_S, STEP_S)
    arm, state = held_at(trial.arm, times_s), held_at(trial.state, times_s)
    turns = 2 * np.minimum(*(np.linalg.norm(arm[1:, 3:7] + sign * arm[:-1, 3:7], axis=1) for sign in (1, -1)))
    steps = np.column_stack([np.linalg.norm(np.diff(arm[:, :3], axis=0), axis=1), turns, np.abs(np.diff(arm[:, 7]))])
    moving = np.greater(steps / STEP_S, MOVING).any(axis=1)
    for start, end in runs_of(~moving):
        moving[start:end] = start > 0 and end < len(moving) and (end - start) * STEP_S < MIN_STOP_S
    driven = np.flatnonzero(moving & (state[:-1, 0] > 0))  # The pose also jumps when the robot is first heard.
    first, last = (driven[0], driven[-1] + 1) if len(driven) else (0, 0)

    if len(trial.scene):
        held, lift = held_at(trial.scene, times_s).T
    else:
        held = arm[:, 7] > np.minimum.accumulate(np.where(np.arange(len(arm)) < first, 1, arm[:, 7])) + GRASP_CLOSURE
        lift = np.zeros(len(arm))
        for start, end in runs_of(held):
            lift[start:end] = arm[start:end, 2] - arm[start, 2]
    done = held_at(trial.world, times_s)[:, 0] > 0 if len(trial.world) else (held > 0) & (lift >= LIFT_M)
    ends = first + np.flatnonzero(done[first:])
    last = ends[0] if len(ends) else last
    grasps = runs_of(held[first : last + 1] > 0)

    moving, state = moving[first:last], state[first : last + 1, 1:]
    changing = np.zeros_like(moving)
    for start, end in runs_of(~moving):
        changing[start:end] = (state[start : end + 1] != state[start]).any()
    grasp = int(grasps[-1, 0]) if len(grasps) else None
    return Timeline(times_s[first : last + 1], arm[first : last + 1], state, moving, changing, grasp, bool(len(ends)))


def _interface(trial: Trial, moving_s: Array) -> str:
    """What drove the arm at these times."""
    jog, routine = held_at(trial.drive if len(trial.drive) else np.zeros((1, 3)), moving_s).T
    if routine.any():
        return "routine"
    direct, assisted = held_at(trial.steering, moving_s).T
    used = set(np.select([assisted > 0, jog > 0, direct > 0], ["assisted", "jog", "direct"], "armband").tolist())
    return "mixed" if len(used) > 1 else next(iter(used), "armband")


def measure(trial: Trial) -> dict[str, Any]:
    line = timeline(trial)
    way = line.arm[: (line.grasp or 0) + 1, :3]
    length = np.linalg.norm(np.diff(way, axis=0), axis=1).sum()
    move, stop, change = (STEP_S * int(flags.sum()) for flags in (line.moving, ~line.moving, line.changing_state))
    during = [event for time_s, event in trial.gestures if line.times_s[0] <= time_s <= line.times_s[-1]]
    counts = list(map(int, trial.world[-1, 2:])) if len(trial.world) else [None, None]
    if line.completed and len(trial.world):
        counts = list(map(int, held_at(trial.world, line.times_s[-1:])[0, 1:]))
    return {
        "file": str(trial.path),
        "interface": _interface(trial, line.times_s[:-1][line.moving]),
        "scene": trial.scene_name,
        "completed": line.completed,
        **{
            name: round(value, 3)
            for name, value in zip(TIMES, (move + stop, move, stop, change, stop - change), strict=True)
        },
        "path_efficiency": float(np.linalg.norm(way[-1] - way[0]) / length) if length else None,
        "unknown_gestures": sum(event.label == UNKNOWN for event in during),
        **dict(zip(COUNTS, counts, strict=True)),
    }


def _several_scenes(entries: Sequence[dict[str, Any]]) -> bool:
    return len({entry["scene"] for entry in entries} - {None}) > 1


def measure_trials(trials: Sequence[Trial]) -> dict[str, Any]:
    """Only completed trials are averaged and compared, and only if all are of one scene."""
    entries = [measure(trial) for trial in trials]
    values: dict[str, dict[str, list[float]]] = {}
    for entry in entries:
        if entry["completed"] and not _several_scenes(entries):
            own = values.setdefault(entry["interface"], {name: [] for name in MEASURES})
            for name in MEASURES:
                if entry[name] is not None:
                    own[name].append(entry[name])
    interfaces = {
        interface: {
            name: {
                "mean": float(np.mean(found)) if found else None,
                "sd": float(np.std(found, ddof=1)) if found[1:] else None,
            }
            for name, found in own.items()
        }
        for interface, own in values.items()
    }
    pairs = (
        {name: (values["armband"][name], values["jog"][name]) for name in MEASURES}
        if {"armband", "jog"} <= set(values)
        else {}
    )
    comparison = {
        name: {"difference": float(np.mean(a) - np.mean(b)), **significance("ttest_ind", a, b, equal_var=False)}
        for name, (a, b) in pairs.items()
        if a and b
    }
    return {"trials": entries, "interfaces": interfaces, "armband_less_jog": comparison}


def trial_tables(result: dict[str, Any]) -> Iterator[Table]:
    headings = [*(f"{name} s" for name in TIMES.values()), "path efficiency %", "unknown gestures", *COUNTS]
    names = dict(zip(MEASURES, headings, strict=True))

    def shown(name: str, value: float | None) -> str:
        return cell(value, 100 if name == "path_efficiency" else 1, ".0f" if isinstance(value, int) else ".1f")

    rows = [
        [
            t["file"],
            t["interface"],
            t["scene"] or "-",
            "yes" if t["completed"] else "no",
            *(shown(n, t[n]) for n in names),
        ]
        for t in result["trials"]
    ]
    headings = ["bag", "interface", "scene", "done", *names.values()]
    mixed = " They are of several scenes, so none are averaged." * _several_scenes(result["trials"])
    yield Table(f"Each trial, from its first motion until the task is done.{mixed}", headings, rows)
    if len(result["trials"]) > 1 and result["interfaces"]:
        rows = [
            [interface, *(shown(n, own[n]["mean"]) for n in names)] for interface, own in result["interfaces"].items()
        ]
        yield Table("Means of the trials in which the task was done.", ["interface", *names.values()], rows)
    if comparison := result["armband_less_jog"]:
        rows = [[names[n], shown(n, test["difference"]), *significance_cells(test)] for n, test in comparison.items()]
        yield Table("Armband less jog, with Welch's t-test.", ["measure", "difference", "t", "p"], rows)
