"""What the operator should know about their takes before trusting the profile."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gesture_recognizer.classifiers.default import as_nudge
from gesture_recognizer.lesson import Burst, Lesson
from gesture_recognizer.method import Verdict
from gesture_recognizer.postures.choice import like_the_squeeze
from gesture_recognizer.postures.fitting import find_hold, passes_through
from gesture_recognizer.takes.wearings import is_burst
from gesture_recognizer.training import MIN_TAKES, Training
from teleop_common.errors import InputError
from teleop_common.signals import POSTURE, SQUEEZE, UNKNOWN

FOLDS = 5
ODD_RATIO = 2.0
# Against the level of rest, a gesture's peak and a squeeze's settled level:
FAINT = 1.8
WEAK_SQUEEZE = 2.5
# Real fists scaled to 2 times rest were held to the end 19 times in 20, and at 1.6 times only half were.
TOO_WEAK_SQUEEZE = 2.0
SHORT_SQUEEZE_S = 1.0


@dataclass(frozen=True)
class Feedback:
    """Counts are of gesture takes, each judged by a classifier that never saw it."""

    right: int
    wrong: int
    missed: int
    warnings: tuple[str, ...]
    has_gestures: bool = True
    # Whether the squeeze is so near to rest that the clutch would not hold. A warning then says so.
    weak_clutch: bool = False

    @property
    def summary(self) -> str:
        if not self.has_gestures:
            return (
                "the profile has a clutch and no gestures; "
                "unless it has takes of everyday activity, other movements will often engage the clutch"
            )
        if not (total := self.right + self.wrong + self.missed):
            return "too few takes to leave any out and estimate accuracy"
        return (
            f"estimated accuracy {self.right / total:.0%}, from {total} left-out takes: "
            f"{self.right} right, {self.wrong} wrong, {self.missed} missed"
        )


def review(training: Training) -> Feedback:
    warnings = [f"{take.name}: nothing rises above rest, so it was not used" for take in training.unused]
    outcomes: Counter[str] = Counter()
    confusions: Counter[tuple[str, ...]] = Counter()
    for burst, verdict in _left_out(training.lesson):
        label = burst.take.label
        if label != SQUEEZE:
            outcomes["right" if verdict.label == label else "missed" if verdict.label == UNKNOWN else "wrong"] += 1
        peers = [other for other in training.lesson.bursts if other.take.label == label]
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
    warnings += [*_weak_gestures(training), *_clutch_warnings(training), *_jobs(training)]
    right, wrong, missed = (outcomes[name] for name in ("right", "wrong", "missed"))
    weak_clutch = _squeeze_strength(training) < TOO_WEAK_SQUEEZE
    return Feedback(right, wrong, missed, tuple(warnings), bool(training.profile.gestures), weak_clutch)


def _weak_gestures(training: Training) -> Iterator[str]:
    lesson, cure = training.lesson, "record it more briskly, or choose another"
    for label in dict.fromkeys(take.label for take in lesson.takes if is_burst(take) and take.label != SQUEEZE):
        peaks = [burst.peak for burst in lesson.bursts if burst.take.label == label]
        if not peaks:
            yield f"{label} is too weak to learn, and was left out; its takes stay in the profile; {cure}"
        elif lesson.method.kind.strict and np.median(peaks) < FAINT * lesson.rest.level:
            yield f"{label} is barely above rest, and will often be missed; {cure}"
        elif lesson.method.kind.strict and len(peaks) < MIN_TAKES:
            yield f"{label} has only {len(peaks)} usable takes, too few to check it by; record more"


def _squeeze_strength(training: Training) -> float:
    """The typical squeeze's settled level against rest, in the latest takes that there are. Infinite without any."""
    takes, rest = training.lesson.takes, training.lesson.rest
    present = takes[: len(training.profile.wearings[-1])]
    squeezes = [take for take in present if take.label == SQUEEZE] or [take for take in takes if take.label == SQUEEZE]
    levels = [hold.level if (hold := find_hold(take, rest)) else rest.level for take in squeezes]
    return float(np.median(levels)) / rest.level if levels else math.inf


def _clutch_warnings(training: Training) -> Iterator[str]:
    profile, rest = training.profile, training.lesson.rest
    if profile.clutch_warning:
        yield profile.clutch_warning
    if (strength := _squeeze_strength(training)) < TOO_WEAK_SQUEEZE:
        yield (
            f"the squeeze is barely above rest ({strength:.1f} times), so the clutch will keep letting go; "
            "train again with a posture that you can hold more firmly, or use a held switch or key as the clutch"
        )
        return
    for label in () if profile.squeeze.blind else profile.gestures:
        if passes_through(training.lesson.takes, rest, label, profile.squeeze):
            yield (
                f"the gesture {label} passes through the clutch's posture, so it may engage the clutch, and holds "
                "may be dropped; train again without it, or with another posture as the clutch"
            )
    if strength < WEAK_SQUEEZE:
        yield (
            f"the squeeze is barely above rest ({strength:.1f} times), so the clutch will be unreliable; "
            "record it again, holding the posture firmly to the end, with the arm relaxed in between"
        )
    holds = [hold for take in training.lesson.takes if take.label == SQUEEZE and (hold := find_hold(take, rest))]
    if holds and max(hold.end - hold.start for hold in holds) < SHORT_SQUEEZE_S * profile.rate_hz:
        yield "the squeezes are all short, so the clutch may drop a long one; add some held for four seconds"


def _jobs(training: Training) -> Iterator[str]:
    profile, lesson = training.profile, training.lesson
    names = [posture.label.removeprefix(POSTURE) for posture in profile.postures]
    for label in [] if profile.squeeze.blind else like_the_squeeze(lesson.takes, lesson.rest, profile.squeeze):
        if (name := label.removeprefix(POSTURE)) not in names:
            yield f"{name} is too like the clutch's posture to have a job of its own, and may engage the clutch"
    if names:
        yield (
            f"in the direct scheme, the clutch's posture moves the tool, {names[0]} turns it, "
            f"and {names[1]} works the gripper"
        )
    elif any(take.label.startswith(POSTURE) for take in lesson.takes):
        yield (
            "the direct scheme needs a squeeze and two other postures that are well above rest; "
            "record them again, firmly"
        )


def _left_out(lesson: Lesson) -> list[tuple[Burst, Verdict]]:
    """A take without which the method could not learn is never left out.

    The network is slow to train, so it is tried on one fold.
    """
    labels = [burst.take.label for burst in lesson.bursts]
    counts, seen, folds = Counter(labels), Counter[str](), []
    for label in labels:
        folds.append(seen[label] % FOLDS if counts[label] > lesson.method.kind.fewest_bursts else FOLDS)
        seen[label] += 1
    fit, models = lesson.method.kind.load().fit, {}
    for fold in set(folds) & set(range(1 if lesson.method.kind.slow_to_train else FOLDS)):
        kept = [n for n, its in enumerate(folds) if its != fold]
        bursts, weights = [lesson.bursts[n] for n in kept], [lesson.weights[n] for n in kept]
        with suppress(InputError):  # What is left may be too little for the method, though the whole was enough.
            models[fold] = fit(replace(lesson, bursts=bursts, weights=weights, negatives=()))
    return [
        (burst, models[fold].judge(as_nudge(burst), lesson.rest.baseline))
        for burst, fold in zip(lesson.bursts, folds, strict=True)
        if fold in models
    ]
