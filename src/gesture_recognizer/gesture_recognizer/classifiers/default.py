"""The default classifier: DTW against one averaged template a gesture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gesture_recognizer.lesson import Burst, Lesson
from gesture_recognizer.method import Verdict, require_shape, verdict
from gesture_recognizer.signal import dtw, statistics
from gesture_recognizer.signal.envelope import WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.frames import background, frames
from gesture_recognizer.signal.segments import Segment
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE, UNKNOWN, Array

# Towards a sphere. More is safer with few takes, and makes less use of how they vary.
FRAME_SHRINKAGE, SUMMARY_SHRINKAGE = 0.3, 0.5
# How far differences between takes, and between postures, are discounted. More forgives both, and blurs gestures.
TAKE_SPREAD_WEIGHT, POSTURE_SPREAD = 6.0, 0.06
# The summary against the frames, and within it, strength and duration against the pattern.
SUMMARY_WEIGHT, SIZE_WEIGHT = 0.5, 0.3
PHASES = 2
# In natural logarithms of distance ratios. A lower ACCEPT, or wider margins, trade false commands for missed ones.
ACCEPT, AMBIGUOUS, CLEAR_OF_SQUEEZE = 0.28, 0.01, 0.05
# A single negative is noisier than an average. Lower turns away more everyday activity, and more gestures.
NEGATIVE_HANDICAP = 0.8
MAX_NEGATIVES = 16
NUDGE_S = 1.0


@dataclass(frozen=True, eq=False)
class Example:
    """A segment as the classifier sees it."""

    frames: Array
    summary: Array
    background: Array
    label: str = UNKNOWN
    weight: float = 1.0


def describe(segment: Segment, baseline: Array) -> Example:
    samples, rate_hz = segment.block.samples - baseline, segment.block.rate_hz
    if len(samples) < WINDOW_TICKS * tick_samples(rate_hz):
        raise InputError(f"{len(samples)} samples are too few to classify; send at least 0.1 s")
    holding_up = background(samples, segment.onset, rate_hz)
    return Example(frames(samples, holding_up, rate_hz), _summary(samples, segment.duration_s, rate_hz), holding_up)


def _summary(samples: Array, duration_s: float, rate_hz: float) -> Array:
    """The covariance early and late in the burst, its strength and its duration.

    Coarse in time but nearly free of noise, so it separates gestures that the frames confuse.
    """
    window = WINDOW_TICKS * tick_samples(rate_hz)
    power = np.einsum("ij,ij->i", samples, samples) / samples.shape[1]
    level = np.sqrt(np.convolve(power, np.full(window, 1 / window), "same")) + statistics.TINY
    progress = PHASES * np.cumsum(level) / level.sum()
    weights = np.maximum(0, 1 - np.abs(progress - 0.5 - np.arange(PHASES)[:, None]))
    phases = statistics.log_covariance(samples * np.sqrt(weights)[:, :, None]).ravel()
    return np.concatenate([phases / np.sqrt(PHASES), SIZE_WEIGHT * np.log([level.max(), duration_s + 0.1])])


@dataclass(frozen=True, eq=False)
class Classifier:
    """Templates and summaries are stored whitened, in the order of `labels`."""

    labels: tuple[str, ...]
    templates: tuple[Array, ...]
    frame_whitener: Array
    summaries: Array
    summary_whitener: Array
    typical_distance: float
    # Stand-ins for the other gestures, where there are too few to judge a match against.
    decoys: tuple[Array, ...]
    # Bursts of everyday activity that resembled a gesture.
    negatives: tuple[Array, ...] = ()

    def __post_init__(self) -> None:
        for series in (*self.templates, *self.decoys, *self.negatives):
            require_shape(series, None, len(self.frame_whitener))
        require_shape(self.summaries, len(self.labels), len(self.summary_whitener))
        if len(self.templates) != len(self.labels) or len(self.templates) + len(self.decoys) < 2:
            raise ValueError("its templates do not match its labels")

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        return self.classify(describe(segment, baseline))

    def classify(self, example: Example) -> Verdict:
        series = example.frames @ self.frame_whitener
        warped = np.log([dtw.distance(series, template) + 1e-9 for template in (*self.templates, *self.decoys)])
        coarse = np.log(np.linalg.norm(example.summary @ self.summary_whitener - self.summaries, axis=1) + 1e-9)
        combined = (warped[: len(coarse)] + SUMMARY_WEIGHT * coarse) / (1 + SUMMARY_WEIGHT)
        best, *rest = np.argsort(combined)

        # A match must be close, and closer than to other gestures. Taking the others a third of the
        # way down, not the nearest of them, keeps one threshold right for any size of vocabulary.
        others = sorted(value for n, value in enumerate(warped.tolist()) if n != best)
        rival = np.interp((len(others) + 1) / 3 - 1, np.arange(len(others)), others)
        oddness = warped[best] - math.log(self.typical_distance) - (rival - warped[best])
        margins = [ACCEPT - oddness]
        for other in rest:
            needed = CLEAR_OF_SQUEEZE if self.labels[other] == SQUEEZE else AMBIGUOUS
            margins.append(3 * (combined[other] - combined[best] - needed))
        if min(margins) >= 0:
            margins += [
                math.log(NEGATIVE_HANDICAP * dtw.distance(series, n) + 1e-9) - warped[best] for n in self.negatives
            ]

        return verdict(self.labels[best], 0.5 + 0.5 * math.tanh(4 * min(margins)))

    def with_negatives(self, bursts: Sequence[Example]) -> Classifier:
        """Remember the bursts that came closest to being taken for gestures."""
        ranked = sorted(((self.classify(burst).confidence, n) for n, burst in enumerate(bursts)), reverse=True)
        kept = [bursts[n].frames @ self.frame_whitener for confidence, n in ranked[:MAX_NEGATIVES] if confidence > 0.02]
        return replace(self, negatives=tuple(kept))


def as_nudge(burst: Burst) -> Segment:
    """A gesture as it is, but a squeeze with its middle cut out: only a short one can be mistaken for a gesture."""
    segment, block = burst.segment, burst.segment.block
    half = int(NUDGE_S * block.rate_hz / 2)
    excess = segment.offset - segment.onset - 2 * half
    if burst.take.label != SQUEEZE or excess <= 0:
        return segment
    samples = np.delete(block.samples, np.s_[segment.onset + half : segment.offset - half], axis=0)
    return Segment(replace(block, samples=samples), segment.onset, segment.offset - excess)


def fit(lesson: Lesson) -> Classifier:
    baseline = lesson.rest.baseline
    if len(baseline) > statistics.MAX_CHANNELS:
        raise InputError(
            f"the takes have {len(baseline)} channels; the default method takes up to {statistics.MAX_CHANNELS} "
            "channels, and the others any number"
        )
    examples = [
        replace(describe(as_nudge(burst), baseline), label=burst.take.label, weight=weight)
        for burst, weight in zip(lesson.bursts, lesson.weights, strict=True)
    ]
    return _fit(examples).with_negatives([describe(s, baseline) for s in lesson.negatives])


def _fit(examples: Sequence[Example]) -> Classifier:
    labels = sorted({example.label for example in examples})
    groups = [[example for example in examples if example.label == label] for label in labels]
    whitener = np.eye(examples[0].frames.shape[1])
    for _ in range(2):  # Alignment depends on the whitening, and the whitening on the alignment.
        whitener = _frame_whitener(groups, whitener)
    templates = [_template(group, whitener) for group in groups]
    # A take lies nearer to an average that includes it than a new take will, by a known factor.
    distances = [
        np.median([dtw.distance(example.frames @ whitener, template) for example in group])
        * math.sqrt((len(group) + 1) / (len(group) - 1))
        for group, template in zip(groups, templates, strict=True)
    ]

    centres = np.array([np.average([e.summary for e in g], axis=0, weights=[e.weight for e in g]) for g in groups])
    residuals = np.array([e.summary - centre for group, centre in zip(groups, centres, strict=True) for e in group])
    summary_whitener = statistics.whitener(statistics.spread_of(residuals, SUMMARY_SHRINKAGE))
    return Classifier(
        labels=tuple(labels),
        templates=tuple(templates),
        frame_whitener=whitener,
        summaries=centres @ summary_whitener,
        summary_whitener=summary_whitener,
        typical_distance=max(float(np.mean(distances)), 1e-3),
        decoys=tuple(_decoy(template, whitener) for template in templates) if len(labels) < 3 else (),
    )


def _template(group: Sequence[Example], whitener: Array) -> Array:
    return dtw.average([example.frames @ whitener for example in group], [example.weight for example in group])


def _frame_whitener(groups: Sequence[Sequence[Example]], current: Array) -> Array:
    restore = np.linalg.inv(current)
    residuals = []
    for group in groups:
        template = _template(group, current)
        residuals += [(dtw.aligned(example.frames @ current, template) - template) @ restore for example in group]
    offsets = np.array([residual.mean(axis=0) for residual in residuals])
    # The muscles that hold the arm up are the ones whose share changes when it is held differently.
    posture = np.mean([example.background for group in groups for example in group], axis=0)
    posture = np.concatenate([posture / (np.linalg.norm(posture) + statistics.TINY), np.zeros_like(posture)])
    return statistics.whitener(
        statistics.spread_of(np.vstack(residuals), FRAME_SHRINKAGE)
        + TAKE_SPREAD_WEIGHT * offsets.T @ offsets / len(offsets)
        + POSTURE_SPREAD * np.outer(posture, posture)
    )


def _decoy(template: Array, whitener: Array) -> Array:
    """The same gesture made by the muscles a quarter of the way round the arm."""
    plain = (template @ np.linalg.inv(whitener)).reshape(len(template), 2, -1)
    return np.roll(plain, max(1, plain.shape[2] // 4), axis=2).reshape(template.shape) @ whitener
