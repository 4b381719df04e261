"""Which two of the postures that a person has shown get a job, beside the squeeze."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gesture_recognizer.lesson import Rest
from gesture_recognizer.postures import HeldPosture, SqueezeModel, fitting
from teleop_common.signals import POSTURE, SQUEEZE, Take

# Turning the tool, and the gripper.
JOBS = 2
# A posture is as distinct as this share of its moments are at the least. Lower is swayed by a single twitch.
WORST_SHARE = 0.1
# Against the level of rest. A weaker posture cannot be told from holding the arm out.
MIN_STRENGTH = 2.0
# A posture nearer than this to the squeeze is given no job. The scatter within a hold is 1.
CLEAR_OF_SQUEEZE = 1.0


def choose(
    takes: Sequence[Take], weights: Sequence[float], rest: Rest, clutch: SqueezeModel, kept: Sequence[str] = ()
) -> tuple[HeldPosture, ...]:
    """For turning and for the gripper; or none, if there are not two. `kept` are those that have the jobs already."""
    if any(fitting.remoteness(takes, rest, label, clutch) < fitting.SAME_POSTURE for label in kept):
        kept = ()  # One of them has become the squeeze.
    labels = kept or sorted(set(_offered(takes)) - set(like_the_squeeze(takes, rest, clutch)))
    fitted = [HeldPosture(label, fitting.fit(takes, weights, rest, label)) for label in labels]
    usable = [posture for posture in fitted if not posture.model.blind]
    if len(usable) < JOBS:
        return ()
    if kept:
        return tuple(usable)
    usable.sort(key=lambda posture: -_distinctness(posture, takes, rest))
    # The gripper goes to the one that is less like opening the hand after a squeeze.
    return tuple(sorted(usable[:JOBS], key=lambda posture: -_likeness_of_opening(posture.model, takes, rest)))


def like_the_squeeze(takes: Sequence[Take], rest: Rest, clutch: SqueezeModel) -> list[str]:
    """The postures that cannot be given a job, since the clutch's own posture is the same or nearly so."""
    return [label for label in _offered(takes) if fitting.remoteness(takes, rest, label, clutch) < CLEAR_OF_SQUEEZE]


def _offered(takes: Sequence[Take]) -> list[str]:
    return sorted({take.label for take in takes if take.label.startswith(POSTURE)})


def _distinctness(posture: HeldPosture, takes: Sequence[Take], rest: Rest) -> float:
    """Each hold is judged without its own two prototypes, where there is another."""
    model, scores = posture.model, []
    holds = [(take, hold) for take in takes if take.label == posture.label and (hold := fitting.find_hold(take, rest))]
    for number, (take, hold) in enumerate(holds):
        others = np.delete(model.squeezes, np.s_[2 * number : 2 * number + 2], axis=0)
        unseen = replace(model, squeezes=others) if len(others) else model
        _, described = next(fitting.pieces(take, hold, rest, model.release_level))
        scores.append(np.quantile([unseen.likeness(pattern) for pattern in described @ model.whitener], WORST_SHARE))
    weak = np.median([hold.level for _, hold in holds]) < MIN_STRENGTH * rest.level
    return float(np.mean(scores)) - 10 * weak


def _likeness_of_opening(model: SqueezeModel, takes: Sequence[Take], rest: Rest) -> float:
    openings = [
        described.mean(axis=0) @ model.whitener
        for take in takes
        if take.label == SQUEEZE
        for label, described in fitting.pieces(take, fitting.find_hold(take, rest), rest, model.release_level)
        if label != SQUEEZE
    ]
    return -min((float(np.linalg.norm(model.squeezes - each, axis=1).min()) for each in openings), default=0.0)
