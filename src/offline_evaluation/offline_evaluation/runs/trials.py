"""How well a task went: the measures of Shin (2016), section 4.2.4."""

from typing import Any

import numpy as np

from offline_evaluation.runs.course import STEP_S, Timeline
from offline_evaluation.runs.finding import UNCOUNTED, Found
from offline_evaluation.runs.journal import FAILURE, SUCCESS
from offline_evaluation.runs.setups import Setup, setup_of
from offline_evaluation.runs.trial_bag import Trial, held_at
from teleop_common.signals import UNKNOWN, Array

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
# What is said of one trial, in the JSON.
Entry = dict[str, Any]


def _interface(trial: Trial, moving_s: Array) -> str:
    """What drove the arm at these times."""
    jog, routine = held_at(trial.drive if len(trial.drive) else np.zeros((1, 3)), moving_s).T
    if routine.any():
        return "routine"
    direct, assisted = held_at(trial.steering, moving_s).T
    used = set(np.select([assisted > 0, jog > 0, direct > 0], ["assisted", "jog", "direct"], "armband").tolist())
    return "mixed" if len(used) > 1 else next(iter(used), "armband")


def _counts(trial: Trial, line: Timeline) -> list[int | None]:
    """The simulator counts from when its scene was loaded, which may have been trials ago."""
    if not len(trial.world):
        return [None, None]
    final = held_at(trial.world, line.times_s[-1:])[0, 1:] if line.done else trial.world[-1, 2:]
    return [int(count) for count in np.maximum(final - trial.world[0, 2:], 0)]


def measure(trial: Trial, line: Timeline) -> Entry:
    way = line.arm[: (line.grasp or 0) + 1, :3]
    length = np.linalg.norm(np.diff(way, axis=0), axis=1).sum()
    move, stop, change = (STEP_S * int(flags.sum()) for flags in (line.moving, ~line.moving, line.changing_state))
    during = [event for time_s, event in trial.gestures if line.times_s[0] <= time_s <= line.times_s[-1]]
    return {
        "interface": _interface(trial, line.times_s[:-1][line.moving]),
        "completed": line.completed,
        **{
            name: round(value, 3)
            for name, value in zip(TIMES, (move + stop, move, stop, change, stop - change), strict=True)
        },
        "path_efficiency": float(np.linalg.norm(way[-1] - way[0]) / length) if length else None,
        "unknown_gestures": sum(event.label == UNKNOWN for event in during),
        **dict(zip(COUNTS, _counts(trial, line), strict=True)),
        "started_s": round(float(line.times_s[0]), 3),
    }


def entry_of(found: Found) -> Entry:
    """Every trial has the same keys. What is not known is None."""
    label, trial, line = found.label, found.trial, found.line
    measured = {"interface": None, "completed": False, **dict.fromkeys([*MEASURES, "started_s"])}
    setup = Setup()
    if trial and line:
        measured, setup = measure(trial, line), setup_of(trial, line)
    judged = label.outcome in (SUCCESS, FAILURE, *UNCOUNTED)
    return {
        "file": str(found.path),
        "trial": label.trial,
        "participant": label.participant or setup.person or None,
        "condition": label.condition or None,
        "scene": label.scene or (trial.scene_name if trial else None),
        "repetition": label.repetition or None,
        "outcome": label.outcome if judged else SUCCESS if measured["completed"] else FAILURE,
        "counted": label.outcome not in UNCOUNTED,
        **measured,
        "settings": setup.settings,
        "note": "; ".join([*found.notes, *setup.notes]),
    }
