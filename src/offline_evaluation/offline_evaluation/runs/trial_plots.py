"""The plots of a report on trials, after figures 32, 33 and 35 of Shin (2016)."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from offline_evaluation.runs.trial_bag import MODES, Trial
from offline_evaluation.runs.trials import TIMES, Timeline, timeline

MAX_TRIALS = 10


def _course(line: Timeline) -> Figure:
    figure = Figure((10, 5), layout="constrained")
    above, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [2, 1]})
    times_s = line.times_s - line.times_s[0]
    for name, values in zip(("x", "y", "z", "gripper"), line.arm[:, [0, 1, 2, 7]].T, strict=True):
        above.plot(times_s, (values - values.mean()) / max(values.std(), 1e-3), label=name)
    if line.grasp is not None:
        above.axvline(times_s[line.grasp], color="black", linestyle=":", label="grasp")
    above.set_ylabel("normalised position")
    below.step(times_s, line.state[:, 0], where="post", color="black")
    stops = ~line.moving & ~line.changing_state
    for flags, colour, name in (
        (line.moving, "#2f9e6e", "moving"),
        (line.changing_state, "#e8a33d", "state change"),
        (stops, "#999999", "other stop"),
    ):
        below.fill_between(
            times_s,
            -0.4,
            2.4 - 2.8 * ~np.append(flags, False),
            step="post",
            color=colour,
            alpha=0.35,
            label=name,
            linewidth=0,
        )
    below.set(yticks=range(len(MODES)), yticklabels=MODES, xlabel="seconds from the first motion", ylim=(-0.4, 2.4))
    for axes in (above, below):
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def _times(interfaces: dict[str, Any]) -> Figure:
    figure = Figure((8, 3.6), layout="constrained")
    axes, width = figure.subplots(), 0.8 / len(interfaces)
    for n, (interface, own) in enumerate(interfaces.items()):
        means, spreads = ([own[name][key] or 0.0 for name in TIMES] for key in ("mean", "sd"))
        bars = axes.bar(np.arange(len(TIMES)) + (n + 0.5) * width - 0.4, means, width, yerr=spreads, label=interface)
        axes.bar_label(bars, fmt="%.1f")
    axes.set(xticks=range(len(TIMES)), xticklabels=list(TIMES.values()), ylabel="seconds")
    axes.margins(y=0.15)
    axes.legend(frameon=False)
    return figure


def trial_plots(trials: Sequence[Trial], result: dict[str, Any]) -> Iterator[tuple[str, Figure]]:
    if result["interfaces"]:
        yield "Times by interface: mean and standard deviation", _times(result["interfaces"])
    for trial, entry in zip(trials[:MAX_TRIALS], result["trials"], strict=False):
        if entry["experiment_s"]:
            yield (
                f"{trial.path.name} ({entry['interface']}): the tool's position, and the mode",
                _course(timeline(trial)),
            )
