"""The plots of a recognition report."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import events_in
from gesture_recognizer.signal import dtw
from gesture_recognizer.signal.envelope import TICK_S, WINDOW_TICKS, tick_samples
from gesture_recognizer.signal.segments import MovingMean, in_ticks
from gesture_recognizer.training import Training
from offline_evaluation.protocols import Fold
from offline_evaluation.scoring import conditioned, train_on
from offline_evaluation.streams import Stream, make_stream
from teleop_common.signals import REST, UNKNOWN

MAX_METHODS = 6
SIGNAL_S = 40.0


def plain(text: str) -> str:
    """Or matplotlib would take what lies between two dollar signs for a formula."""
    return text.replace("$", r"\$")[-40:]


def _heat_map(shares: Any, rows: Sequence[str], columns: Sequence[str], down: str, across: str) -> Figure:
    figure = Figure((min(11.0, 3.5 + 0.55 * len(columns)), min(10.0, 2.2 + 0.45 * len(rows))), layout="constrained")
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    axes.set_xticks(range(len(columns)), map(plain, columns), rotation=40, ha="right")
    axes.set_yticks(range(len(rows)), map(plain, rows))
    axes.set(xlabel=across, ylabel=down)
    for (row, column), share in np.ndenumerate(shares):
        if share >= 0.005 and len(rows) <= 20:
            axes.text(
                column, row, f"{100 * share:.0f}", ha="center", va="center", color="white" if share > 0.6 else "black"
            )
    return figure


def _templates(trained: Training) -> Figure:
    """Methods keep their templates in terms of their own, so this draws the same takes as RMS."""
    lesson, labels = trained.lesson, trained.profile.gestures[:24]
    across = min(4, len(labels))
    figure = Figure((2.7 * across + 0.5, 1.9 * math.ceil(len(labels) / across) + 0.4), layout="constrained")
    grid = figure.subplots(math.ceil(len(labels) / across), across, squeeze=False, sharey=True).ravel()
    for axes, label in zip(grid, labels, strict=False):
        segments = [burst.segment for burst in lesson.bursts if burst.take.label == label][:30]
        ticks = [
            in_ticks(s.block.samples[s.around(0.2)] - lesson.rest.baseline, tick_samples(lesson.rate_hz))
            for s in segments
        ]
        takes = [np.sqrt(MovingMean(WINDOW_TICKS)((part**2).mean(axis=1))) / lesson.rest.level for part in ticks]
        template = dtw.average(takes, [1.0] * len(takes))
        axes.plot(np.arange(len(template)) * TICK_S, template, linewidth=1)
        axes.set_title(plain(label), fontsize=10)
    for axes in grid[len(labels) :]:
        axes.set_visible(False)
    figure.supxlabel("seconds", fontsize=10)
    figure.supylabel("RMS over rest", fontsize=10)
    return figure


def _signal(stream: Stream, profile: Profile) -> Figure:
    samples = stream.samples[: round(SIGNAL_S * profile.rate_hz)]
    figure = Figure((11, 4.5), layout="constrained")
    axes, shown = figure.subplots(), (samples - profile.baseline)[:, :16]
    spacing, count = 2 * np.quantile(np.abs(shown), 0.999) + 1e-30, shown.shape[1]
    axes.plot(
        np.arange(len(shown)) / profile.rate_hz, shown / spacing - np.arange(count), color="#30415a", linewidth=0.4
    )
    for event in events_in(samples, profile):
        axes.axvspan(event.start, event.end, color="#999999" if event.label == UNKNOWN else "#2f9e6e", alpha=0.25)
        axes.text((event.start + event.end) / 2, 0.7, plain(event.label), rotation=30, fontsize=8)
    for slot in stream.slots:
        if slot.label != REST and slot.activity_end < SIGNAL_S:
            axes.text(
                (slot.start + slot.activity_end) / 2,
                0.3 - count,
                plain(slot.label),
                rotation=30,
                fontsize=8,
                ha="center",
                va="top",
            )
    axes.set(
        xlabel="seconds",
        ylabel="channel",
        ylim=(-count - 1.3, 2.3),
        yticks=-np.arange(count),
        yticklabels=range(1, count + 1),
    )
    return figure


def recognition_plots(result: dict[str, Any], methods: Sequence[Method], fold: Fold) -> Iterator[tuple[str, Figure]]:
    """For the most accurate methods, if there are many. Templates and the signal are those of one fold."""
    ranked = sorted(zip(result["methods"], methods, strict=True), key=lambda pair: -pair[0]["accuracy"])
    for place, (summary, method) in enumerate(ranked[:MAX_METHODS]):
        confusion, name = summary["confusion"], summary["method"]
        counts = np.array(confusion["counts"])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        yield f"{name}: confusion, %", _heat_map(shares, confusion["true"], confusion["decided"], "true", "decided")
        if matrix := summary["matrix"]:
            cells, sessions = np.array(matrix["accuracy"], dtype=float), matrix["sessions"]
            yield (
                f"{name}: accuracy across {result['protocol']}, %",
                _heat_map(cells, sessions, sessions, "trained", "tested"),
            )
        trained = train_on(fold, method)
        if not place:
            yield "Templates: each gesture's takes aligned and averaged, a line a channel", _templates(trained)
        clean, profile = conditioned(fold, trained)
        if stream := make_stream(clean, profile.baseline, method.segmenter == "trigger"):
            yield (
                f"{name}: left-out signal, with what was recognised above and what was made below",
                _signal(stream, profile),
            )
