"""Muscles, clutch, tilt and motion on one time axis, with the timeline's events marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.ndimage import uniform_filter1d

from command_mapper.band.tilt import Tilt
from command_mapper.settings import TILTS
from offline_evaluation.plots import plain
from offline_evaluation.runs.fields import xyz
from offline_evaluation.runs.timeline import Timeline
from offline_evaluation.runs.timeline.moments import Moment, clock, narrowed
from offline_evaluation.runs.timeline.motion import table
from offline_evaluation.runs.timeline.run import Run
from teleop_common.signals import UNKNOWN, Array

# A run that is longer than this also gets a close look at each of its first stops, from before it until after.
CLOSE_UP_FROM_S, BEFORE_S, AFTER_S, MAX_CLOSE_UPS = 90.0, 12.0, 3.0, 12
# More points than this are drawn as the least and the greatest of each stretch, so that no peak is lost.
MAX_POINTS = 4000
MAX_LABELS = 40
# Muscles and the measured velocity are averaged over this many steps of about 20 ms. Joint states come unevenly.
SMOOTHING_STEPS = 9
_AXES = ("#d55e00", "#009e73", "#0072b2")
_LINES = {"stop": "#d92d3a", "armed": "#009e73", "mode": "#7a7a7a", "speed": "#7a7a7a", "trial": "#000000"}
_BANDS = {"limit": "#e69f00", "pause": "#cc79a7", "assist": "#56b4e9"}
_MOTIONS = ("forward, m/s", "left, m/s", "up, m/s", "turning, rad/s")


@dataclass(frozen=True, eq=False)
class _Signals:
    """Tables whose rows begin with the time."""

    # Each channel's RMS.
    muscles: Array
    # Roll, pitch and yaw in degrees, and where they come from.
    tilt: Array
    tilt_name: str


def _muscles(run: Run) -> Array:
    blocks = [(t, m.samples, m.channels) for t, m in run.bag.messages("emg") if m.channels and len(m.samples)]
    channels = blocks[0][2] if blocks else 0
    rows = (
        (time_s, *np.square(samples.reshape(-1, count), dtype=float).mean(axis=0), *samples.reshape(-1, count).mean(0))
        for time_s, samples, count in blocks
        if count == channels and not len(samples) % count
    )
    found = table(rows, 1 + 2 * channels)
    squares, means = found[:, 1 : 1 + channels], found[:, 1 + channels :]
    if len(found):  # A raw board's samples have an offset.
        offset = np.median(means, axis=0)
        squares = uniform_filter1d(squares - 2 * offset * means + offset**2, SMOOTHING_STEPS, axis=0)
    return np.column_stack([found[:, 0], np.sqrt(np.maximum(squares, 0))])


def _tilt_from_imu(run: Run) -> Array:
    """Since the clutch last engaged or opened. The mapper's own neutral may differ from that by a few degrees."""
    changes = [span.start_s for span in narrowed(run.mapper, lambda state: state.clutch)]
    direction = -1 if run.parameters("mapper", 0.0).get("band_direction") == "elbow" else 1
    rows, tilt, part = [], None, -1
    for time_s, message in run.bag.messages("imu"):
        turn = np.array([*xyz(message.orientation), message.orientation.w])
        if not 0.5 < (size := np.linalg.norm(turn)) < 2:
            continue
        orientation, before, part = (turn / size).tolist(), part, int(np.searchsorted(changes, time_s))
        if tilt is None or part != before:
            tilt = Tilt(orientation, direction)
        tilt.update(orientation)
        rows.append((time_s, *np.degrees(tilt.angles)))
    return table(rows, 4)


def _signals(run: Run) -> _Signals:
    if "hold" in run.bag.entries:
        tilt = table(((time_s, *np.degrees(xyz(m.tilt))) for time_s, m in run.bag.messages("hold")), 4)
        return _Signals(_muscles(run), tilt, "tilt while held, deg")
    return _Signals(_muscles(run), _tilt_from_imu(run), "tilt from imu, deg")


class _Sheet:
    """One figure, of one stretch of time."""

    def __init__(self, from_s: float, until_s: float) -> None:
        self._from_s, self._until_s = from_s, max(until_s, from_s + 0.1)
        self.figure = Figure((11, 13), layout="constrained")
        self.rows = self.figure.subplots(8, sharex=True, gridspec_kw={"height_ratios": [1.3, 1, 1.2, 1, 1, 1, 1, 0.7]})
        self.rows[-1].set(xlim=(self._from_s, self._until_s), xlabel="seconds from the bag's start")

    def shows(self, times_s: Any) -> Any:
        return (times_s >= self._from_s) & (times_s <= self._until_s)

    def line(self, axes: Any, times_s: Array, values: Array, **style: Any) -> None:
        """It is broken where there was no message."""
        times_s, values = times_s[self.shows(times_s)], values[self.shows(times_s)]
        longest_s = max(0.3, 4 * (self._until_s - self._from_s) / MAX_POINTS)
        if len(values) > MAX_POINTS:
            firsts = np.flatnonzero(np.diff(times_s // (longest_s / 4), prepend=-1))
            ends = [extreme.reduceat(values, firsts) for extreme in (np.minimum, np.maximum)]
            times_s, values = times_s[firsts].repeat(2), np.column_stack(ends).ravel()
        holes = np.flatnonzero(np.diff(times_s) > longest_s) + 1
        axes.plot(np.insert(times_s, holes, np.nan), np.insert(values, holes, np.nan), **({"linewidth": 1} | style))

    def legend(self, axes: Any, *more: Any) -> None:
        handles = [*axes.get_legend_handles_labels()[0], *more]
        axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)

    def lacks(self, axes: Any, rows: Array) -> None:
        if not len(rows):
            axes.text(0.5, 0.5, "not in the bag", transform=axes.transAxes, ha="center", color="#555555")


def _draw_band(sheet: _Sheet, run: Run, signals: _Signals) -> None:
    muscles, clutch, tilt = sheet.rows[:3]
    for channel in signals.muscles.T[1:17]:
        sheet.line(muscles, signals.muscles[:, 0], channel, linewidth=0.6)
    made = [(time_s, m.label) for time_s, m in run.gestures if m.label != UNKNOWN and sheet.shows(time_s)]
    for time_s, label in made if len(made) <= MAX_LABELS else ():
        where = muscles.get_xaxis_transform()
        muscles.text(time_s, 0.97, plain(label), transform=where, rotation=90, va="top", fontsize=8, clip_on=True)
    muscles.set_ylabel("muscles, RMS")
    sheet.line(clutch, *run.force[:, :2].T, color="#30415a", label="force")
    for column, name, style in ((2, "engages at", "--"), (3, "releases at", ":")):
        sheet.line(clutch, run.force[:, 0], run.force[:, column], color="#555555", linestyle=style, label=name)
    holds = [(s.start_s, s.length_s) for s in narrowed(run.mapper, lambda state: state.clutch) if s.value.clutch]
    for axes in (clutch, tilt):
        axes.broken_barh(holds, (0, 1), transform=axes.get_xaxis_transform(), color="#009e73", alpha=0.15, linewidth=0)
    clutch.set_ylabel("clutch")
    sheet.legend(clutch, Patch(color="#009e73", alpha=0.2, label="engaged"))
    for name, colour, angles in zip(TILTS, _AXES, signals.tilt.T[1:], strict=True):
        sheet.line(tilt, signals.tilt[:, 0], angles, color=colour, label=name)
    tilt.set_ylabel(signals.tilt_name)
    sheet.legend(tilt)
    for axes, rows in ((muscles, signals.muscles), (clutch, run.force), (tilt, signals.tilt)):
        sheet.lacks(axes, rows)


def _draw_motion(sheet: _Sheet, run: Run) -> None:
    motion = run.motion
    measured = uniform_filter1d(motion.measured, SMOOTHING_STEPS, axis=0) if run.bridge else None
    for twists, style in (
        (motion.commanded, {"label": "commanded", "color": "#9fb8d6", "linewidth": 3.5}),
        (motion.sent, {"label": "sent", "color": "#d55e00", "linewidth": 1.6}),
        (measured, {"label": "measured", "color": "#000000", "linewidth": 0.8}),
    ):
        if twists is not None:
            curves = [*twists[:, :3].T, np.linalg.norm(twists[:, 3:], axis=1)]
            for axes, curve in zip(sheet.rows[3:7], curves, strict=True):
                sheet.line(axes, motion.times_s, curve, **style)
    # A new scene puts the tool elsewhere at once, which must not set the scale.
    for rows, part in ((sheet.rows[3:6], slice(0, 3)), (sheet.rows[6:7], slice(3, 6))):
        most = 1.3 * max(np.linalg.norm(motion.commanded[:, part], axis=1).max(initial=0.0), 0.1)
        for axes in rows:
            axes.set_ylim(-most if len(rows) > 1 else -0.05 * most, most)
    for axes, name in zip(sheet.rows[3:7], _MOTIONS, strict=True):
        axes.set_ylabel(name)
    sheet.legend(sheet.rows[3])
    sheet.line(sheet.rows[7], motion.times_s, motion.gripper, color="#000000")
    sheet.rows[7].set(ylim=(-0.1, 1.1), yticks=(0, 1), yticklabels=("open", "closed"), ylabel="gripper")


def _draw_events(sheet: _Sheet, moments: Sequence[Moment]) -> None:
    marked = [moment for moment in moments if moment.kind in _LINES and sheet.shows(moment.time_s)]
    if len(marked) > MAX_LABELS:
        marked = [moment for moment in marked if moment.kind in ("stop", "trial")]
    for axes in sheet.rows:
        where, colours = axes.get_xaxis_transform(), [_LINES[moment.kind] for moment in marked]
        axes.vlines([moment.time_s for moment in marked], 0, 1, colours, transform=where, linewidth=1)
    for moment in marked if len(marked) <= MAX_LABELS else ():
        words = moment.reason or ("armed" if moment.kind == "armed" else moment.text.split(",")[0].split(":")[0])
        where, style = sheet.rows[0].get_xaxis_transform(), {"rotation": 60, "fontsize": 8}
        sheet.rows[0].text(
            moment.time_s, 1.02, plain(words.rstrip(".")), transform=where, color=_LINES[moment.kind], **style
        )
    for kind, colour in _BANDS.items():
        bands = [(m.time_s, m.end_s - m.time_s) for m in moments if m.kind == kind and m.end_s is not None]
        for axes in sheet.rows[3:]:
            axes.broken_barh(bands, (0, 1), transform=axes.get_xaxis_transform(), color=colour, alpha=0.2)
    patches = [Patch(color=colour, alpha=0.3, label=kind) for kind, colour in _BANDS.items()]
    sheet.rows[4].legend(handles=patches, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)


def run_plots(run: Run, timeline: Timeline) -> Iterator[tuple[str, Figure]]:
    signals, stretches = _signals(run), [("The whole run", 0.0, run.length_s)]
    for stop in timeline.stops[:MAX_CLOSE_UPS] if run.length_s > CLOSE_UP_FROM_S else ():
        stretches.append(
            (f"{clock(stop.time_s)}: {stop.text}", max(stop.time_s - BEFORE_S, 0.0), stop.time_s + AFTER_S)
        )
    for caption, from_s, until_s in stretches:
        sheet = _Sheet(from_s, until_s)
        _draw_band(sheet, run, signals)
        _draw_motion(sheet, run)
        _draw_events(sheet, timeline.moments)
        yield caption, sheet.figure
