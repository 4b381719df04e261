"""The plots of a report on trials, after figures 32, 33 and 35 of Shin (2016)."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from offline_evaluation.plots import plain
from offline_evaluation.runs.analysis import MAX_GROUPS, grouped
from offline_evaluation.runs.course import Timeline
from offline_evaluation.runs.trial_bag import MODES
from offline_evaluation.runs.trial_tables import NAMES
from offline_evaluation.runs.trials import TIMES, Entry

# The most people in one figure.
MAX_PEOPLE = 12
_COLUMNS = 4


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


def _times(groups: Sequence[dict[str, Any]]) -> Figure:
    figure = Figure((8, 3.6), layout="constrained")
    axes, width = figure.subplots(), 0.8 / len(groups)
    for n, own in enumerate(groups):
        means, spreads = ([own[name][key] or 0.0 for name in TIMES] for key in ("mean", "sd"))
        places = np.arange(len(TIMES)) + (n + 0.5) * width - 0.4
        axes.bar_label(axes.bar(places, means, width, yerr=spreads, label=plain(own["group"])), fmt="%.1f")
    axes.set(xticks=range(len(TIMES)), xticklabels=list(TIMES.values()), ylabel="seconds")
    axes.margins(y=0.15)
    axes.legend(frameon=False)
    return figure


def _curve(axes: Any, entries: Sequence[Entry], name: str, colours: dict[str, str]) -> None:
    """The mean of the completed trials of each number. A cross on the floor marks a number at which one failed."""
    for group, own in sorted(grouped(entries, lambda entry: entry["group"]).items()):
        if group not in colours:
            continue
        good = grouped([e for e in own if e["completed"] and e[name] is not None], lambda entry: entry["number"])
        means = [np.mean([entry[name] for entry in good[number]]) for number in sorted(good)]
        scale = 100 if name == "path_efficiency" else 1
        axes.plot(sorted(good), scale * np.array(means), ".-", color=colours[group], label=plain(group))
        failed = sorted({entry["number"] for entry in own if not entry["completed"]})
        axes.plot(failed, [0.03] * len(failed), "x", color=colours[group], transform=axes.get_xaxis_transform())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("trial")


def _learning(entries: Sequence[Entry], colours: dict[str, str]) -> Figure:
    figure = Figure((10, 3.4), layout="constrained")
    for axes, name in zip(figure.subplots(1, 3), ("experiment_s", "stop_s", "path_efficiency"), strict=True):
        _curve(axes, entries, name, colours)
        axes.set_ylabel(NAMES[name])
    figure.axes[0].legend(frameon=False)
    return figure


def _learning_by_person(people: Sequence[tuple[str | None, list[Entry]]], colours: dict[str, str]) -> Figure:
    columns = min(len(people), _COLUMNS)
    rows = -(-len(people) // columns)
    figure = Figure((10, 2.6 * rows), layout="constrained")
    for n, (person, own) in enumerate(people):
        axes = figure.add_subplot(rows, columns, n + 1, sharey=figure.axes[0] if n else None)
        _curve(axes, own, "experiment_s", colours)
        axes.set(title=plain(person or "unnamed"), ylabel=NAMES["experiment_s"] * (n % columns == 0))
    figure.axes[0].legend(frameon=False)
    return figure


def trial_plots(courses: Sequence[tuple[Entry, Timeline]], result: dict[str, Any]) -> Iterator[tuple[str, Figure]]:
    counted = [entry for entry in result["trials"] if entry["counted"]]
    for scene, entries in grouped(counted, lambda entry: entry["scene"]).items():
        where = f" in {scene}" if scene else ""
        groups = [group for group in result["groups"] if group["scene"] == scene][:MAX_GROUPS]
        colours = {group["group"]: f"C{n}" for n, group in enumerate(groups)}
        if any(group["analysed"] for group in groups):
            yield f"Times{where}: mean and standard deviation", _times(groups)
        if max(entry["number"] for entry in entries) == 1:
            continue
        yield (
            f"Learning curves{where}: means of the completed trials. A cross marks a failure.",
            _learning(entries, colours),
        )
        people = list(grouped(entries, lambda entry: entry["participant"]).items())
        for first in range(0, len(people) * (len(people) > 1), MAX_PEOPLE):
            yield f"Each person's learning curve{where}", _learning_by_person(people[first:][:MAX_PEOPLE], colours)
    for entry, line in courses:
        yield f"{entry['trial']} ({entry['interface']}): the tool's position, and the mode", _course(line)
