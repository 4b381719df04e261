"""The tool's motion as commanded, as sent and as measured, on one grid of times; and words for a motion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from offline_evaluation.runs.timeline.moments import Span, listed
from teleop_common.signals import Array

STEP_S = 0.02
# A command that is older than this no longer counts.
STALE_S = 0.25
# Less than this is no motion worth a word.
LEAST_M, LEAST_RAD = 0.005, np.radians(2)
_WAYS = (("forward", "back"), ("left", "right"), ("up", "down"))

Steps = NDArray[np.intp]


def table(rows: Iterable[Sequence[float]], columns: int) -> Array:
    """Each row begins with its time. One that is not finite is left out."""
    found = np.fromiter(chain.from_iterable(rows), float).reshape(-1, columns)
    return found[np.isfinite(found).all(axis=1)]


def held(rows: Array, times_s: Array, stale_s: float = STALE_S) -> Array:
    """The newest row at each time, without its own time. Zeros where there is none, or it is stale."""
    if not len(rows):
        return np.zeros((len(times_s), rows.shape[1] - 1))
    newest = rows[np.maximum(np.searchsorted(rows[:, 0], times_s, "right") - 1, 0)]
    return newest[:, 1:] * ((newest[:, :1] <= times_s[:, None]) & (times_s[:, None] - newest[:, :1] < stale_s))


@dataclass(frozen=True, eq=False)
class Motion:
    """Twists in the base frame, a row for each of `times_s`."""

    times_s: Array
    commanded: Array
    # None if the bag has no sent_motion.
    sent: Array | None
    measured: Array
    # The gripper's closure, from 0 to 1.
    gripper: Array

    @classmethod
    def of(cls, commanded: Array, sent: Array, tool: Array) -> "Motion":
        """From tables of twists, and one of the tool's position, its quaternion and the gripper's closure.

        The grid has only the steps near a message, so a clock that jumped by years costs nothing.
        """
        steps = np.unique(np.concatenate([commanded[:, 0], tool[:, 0]]) // STEP_S)
        times_s = STEP_S * np.unique(steps[:, None] + np.arange(round(STALE_S / STEP_S)))
        measured, gripper = np.zeros((len(times_s), 6)), np.zeros(len(times_s))
        tool = tool[np.linalg.norm(tool[:, 4:8], axis=1) > 0.5]
        if len(tool) > 1:
            turns = Rotation.from_quat(tool[:, 4:8])
            turned = np.cumsum(np.vstack([np.zeros(3), (turns[1:] * turns[:-1].inv()).as_rotvec()]), axis=0)
            for axis, course in enumerate([*tool[:, 1:4].T, *turned.T]):
                before, after = (np.interp(times_s + ahead_s, tool[:, 0], course) for ahead_s in (0, STEP_S))
                measured[:, axis] = (after - before) / STEP_S
            gripper = np.interp(times_s, tool[:, 0], tool[:, 8])
        return cls(times_s, held(commanded, times_s), held(sent, times_s) if len(sent) else None, measured, gripper)

    def during(self, spans: Iterable[Span[Any]], after_s: float = 0.0) -> Steps:
        """The rows that lie in these spans, each lengthened by `after_s`."""
        bounds = (np.searchsorted(self.times_s, [span.start_s, span.end_s + after_s]) for span in spans)
        return np.unique(np.concatenate([np.arange(first, last) for first, last in bounds]))


def total(twists: Array, steps: Steps) -> Array:
    """How far these rows take the tool, and turn it."""
    return twists[steps].sum(axis=0) * STEP_S


def in_words(way: Array) -> str:
    """Of a `total`, as seen from behind the robot's base; empty if it is next to nothing."""
    moved = [f"{abs(m):.2f} m {_WAYS[axis][int(m < 0)]}" for axis, m in _main_parts(way[:3], LEAST_M)]
    turned = [f"{np.degrees(rad):+.0f} deg about {'XYZ'[axis]}" for axis, rad in _main_parts(way[3:], LEAST_RAD)]
    return ", with ".join(filter(None, [listed(moved), f"a turn of {listed(turned)}" * bool(turned)]))


def _main_parts(vector: Array, least: float) -> list[tuple[int, float]]:
    sizes = np.abs(vector)
    return [(axis, vector[axis]) for axis in np.argsort(-sizes) if sizes[axis] >= max(least, 0.1 * sizes.max())]


def angle_deg(one: Array, other: Array) -> Array:
    """Between the rows of two tables of vectors; zero where either is zero."""
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(axis=-1)))
