"""The network, for someone who gave no takes: it learns the wearer from their bursts as they come, without labels.

The recent bursts say how far the band is turned, and where this wearer's version of each gesture lies.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from gesture_recognizer.classifiers import network
from gesture_recognizer.classifiers.adaptive import population
from gesture_recognizer.classifiers.adaptive.population import Population, Wearer
from gesture_recognizer.classifiers.network import prepare
from gesture_recognizer.classifiers.network.model import RINGS, inputs_of, rearranged, verdict_of
from gesture_recognizer.classifiers.network.model import Classifier as Network
from gesture_recognizer.lesson import Lesson
from gesture_recognizer.method import Method, Verdict
from gesture_recognizer.signal.segments import Segment
from gesture_recognizer.signal.statistics import softmax
from teleop_common.signals import EVERYDAY, Array

__all__ = ["Classifier", "fit", "prepare"]

REMEMBERED = 100
ROUNDS = 5
PHASES = 4
# For each ring of the network's inputs, and for the duration.
RING_WEIGHTS, DURATION_WEIGHT = (1.0, 2.0, 1.0), 2.0
# Both the network and the distances are surer than they should be.
NETWORK_TRUST, DISTANCE_TRUST = 0.3, 0.09
# In log odds: against a turn of one electrode, and against any turn at most.
TURN_COST, MOST_TURN_COST = 5.0, 25.0
# In usual misfits: from where a burst teaches little, as everyday activity must not; and from where it is unknown.
STRAY, STRANGE = 1.2, 2.3
# But it is never unknown for its distance within this share of the runner-up's misfit.
CLEAR = 1 / 3


def _described(inputs: Array) -> Array:
    """A row for each burst's inputs to the network."""
    phases = inputs[..., :-1].reshape(len(inputs), PHASES, -1, inputs.shape[2] - 1).mean(axis=2)
    phases = phases * np.repeat(RING_WEIGHTS, phases.shape[2] // len(RINGS))
    return np.hstack([phases.reshape(len(inputs), -1), DURATION_WEIGHT * inputs[:, 0, -1:]])


@dataclass(frozen=True, eq=False)
class _Heard:
    """One burst, with a row for each turn of the band."""

    points: Array
    # The network's log odds for each gesture, and its chance that the burst is not everyday activity.
    odds: Array
    meant: Array
    # How well the turn explains the burst.
    support: Array


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    network: Network
    population: Population
    # How far a stranger's burst lies from the nearest gesture, as a median.
    usual_misfit: float

    @property
    def labels(self) -> tuple[str, ...]:
        return self.network.labels

    def follower(self) -> Follower:
        return Follower(self)

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        """As a wearer's first burst."""
        return self.follower().judge(segment, baseline)


class Follower:
    """Judges the bursts of one stream, in order."""

    def __init__(self, classifier: Classifier) -> None:
        self._classifier, self._population = classifier, classifier.population
        self._labels = tuple(label for label in classifier.labels if label != EVERYDAY)
        self._columns = [classifier.labels.index(label) for label in self._labels]
        self._heard: deque[_Heard] = deque(maxlen=REMEMBERED)

    def _hear(self, segment: Segment, baseline: Array) -> _Heard:
        net, channels = self._classifier.network, len(baseline)
        inputs = inputs_of(segment, baseline, net.rest_level)
        turned = np.array([inputs[:, rearranged(channels, shift, False)] for shift in range(channels)])
        chances = net.probabilities(turned)[:, self._columns] + 1e-12
        points, odds = _described(turned) @ self._population.axes, NETWORK_TRUST * np.log(chances)
        support = np.logaddexp.reduce(self._with_stray(self._population.stranger, points, odds), axis=1)
        return _Heard(points, odds, chances.sum(axis=1), support)

    def _with_stray(self, wearer: Wearer, points: Array, odds: Array) -> Array:
        """Log odds of each gesture, and last of none."""
        stray = -DISTANCE_TRUST * STRAY * self._classifier.usual_misfit
        return np.column_stack([odds - DISTANCE_TRUST * wearer.misfits(points), np.full(len(points), stray)])

    def _turn(self, newest: _Heard) -> int:
        shifts = np.arange(len(newest.support))
        cost = np.minimum(TURN_COST * np.minimum(shifts, len(shifts) - shifts) ** 2, MOST_TURN_COST)
        return int(np.argmax(sum((heard.support for heard in self._heard), newest.support) - cost))

    def _wearer(self, turn: int) -> Wearer:
        """By expectation and maximisation, from the start each time, so that an early mistake is not kept."""
        wearer = self._population.stranger
        if self._heard:
            points = np.array([heard.points[turn] for heard in self._heard])
            odds = np.array([heard.odds[turn] for heard in self._heard])
            for _ in range(ROUNDS):
                wearer = self._population.wearer(points, softmax(self._with_stray(wearer, points, odds))[:, :-1])
        return wearer

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        heard = self._hear(segment, baseline)
        turn = self._turn(heard)
        [misfits] = self._wearer(turn).misfits(heard.points[turn, None])
        chances = heard.meant[turn] * softmax(heard.odds[turn] - DISTANCE_TRUST * misfits)
        if heard.meant[turn] >= 0.5:
            self._heard.append(heard)
        best = int(chances.argmax())
        familiar = misfits[best] <= max(STRANGE * self._classifier.usual_misfit, CLEAR * np.sort(misfits)[:2].max())
        return verdict_of(self._labels[best], chances[best] if familiar else 0.0, self._classifier.method)


def fit(lesson: Lesson) -> Classifier:
    names, inputs = network.examples_of(lesson)
    net, rows = network.fit_to(names, inputs, lesson), _described(inputs)
    groups = [rows[np.array(names) == label] for label in net.labels if label != EVERYDAY]
    return Classifier(lesson.method, net, population.fit(groups), population.usual_misfit(groups))
