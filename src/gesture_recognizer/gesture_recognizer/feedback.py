"""What the operator should know about their takes before trusting the profile."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from gesture_recognizer import classifier
from gesture_recognizer.classifier import Verdict
from gesture_recognizer.training import Training
from teleop_common.signals import SQUEEZE, UNKNOWN

FOLDS = 5
ODD_RATIO = 2.0


@dataclass(frozen=True)
class Feedback:
    """Counts are of gesture takes, each judged by a classifier that never saw it."""

    right: int
    wrong: int
    missed: int
    warnings: tuple[str, ...]


def review(training: Training) -> Feedback:
    warnings = [f"{take.name}: nothing rises above rest, so it was not used" for take in training.unused]
    outcomes: Counter[str] = Counter()
    confusions: Counter[tuple[str, ...]] = Counter()
    for burst, verdict in zip(training.bursts, _left_out(training), strict=True):
        label = burst.take.label
        if label != SQUEEZE:
            outcomes["right" if verdict.label == label else "missed" if verdict.label == UNKNOWN else "wrong"] += 1
        peers = [other for other in training.bursts if other.take.label == label]
        length = burst.segment.duration_s / np.median([peer.segment.duration_s for peer in peers])
        strength = burst.peak / np.median([peer.peak for peer in peers])
        if verdict.nearest != label:
            confusions[tuple(sorted([label, verdict.nearest]))] += 1
            warnings.append(f"{burst.take.name}: looks more like {verdict.nearest} than {label}")
        elif label == SQUEEZE:
            continue
        elif not 1 / ODD_RATIO < length < ODD_RATIO:
            warnings.append(f"{burst.take.name}: lasts {length:.1f} times as long as the other takes of {label}")
        elif not 1 / ODD_RATIO < strength < ODD_RATIO:
            warnings.append(f"{burst.take.name}: is {strength:.1f} times as strong as the other takes of {label}")
        elif verdict.label == UNKNOWN:
            warnings.append(f"{burst.take.name}: is too unlike the other takes of {label} to be recognised")
    warnings += [
        f"{first} and {second} are easily confused ({count} takes); make them more different, or drop one"
        for (first, second), count in confusions.items()
        if count > 1
    ]
    if training.placement and training.placement.doubtful:
        warnings.append("it is not clear which way round the band is; refit from more takes before driving")
    if SQUEEZE not in training.profile.classifier.labels:
        warnings.append(
            f"with no takes labelled {SQUEEZE!r}, the clutch engages only after "
            f"{training.profile.squeeze.hold_s:.1f} s, and a short squeeze may be taken for a gesture"
        )
    return Feedback(outcomes["right"], outcomes["wrong"], outcomes["missed"], tuple(warnings))


def _left_out(training: Training) -> list[Verdict]:
    examples = training.examples
    folds = [sum(other.label == example.label for other in examples[:n]) % FOLDS for n, example in enumerate(examples)]
    pairs = list(zip(examples, folds, strict=True))
    models = {fold: classifier.fit([example for example, its in pairs if its != fold]) for fold in set(folds)}
    return [models[fold].classify(example) for example, fold in pairs]
