"""A signal's rate: measured from its stamps, and weighed against what is stated and what is given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_acquisition.files.judging.columns import Column
from emg_acquisition.files.judging.headings import seconds_in
from emg_acquisition.files.recording import GAP_S
from teleop_common.signals import Array, same_rate

STAMPS = "the timestamps"
# Lost samples and uneven stamps can make a measured rate so many times the true one, but no further off.
LEAST_SHARE, MOST_SHARE = 0.75, 1.1
# Stamps must span this long to overrule a stated rate.
TELLING_S = 2.0
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
# Seconds since 1970, from 2008 to 2039.
_DATES_S = (1.2e9, 2.2e9)


@dataclass(frozen=True)
class Rate:
    # 0 if nothing tells it.
    hz: float
    source: str = ""
    # What speaks against it, worded to follow the name of the file or stream.
    doubt: str = ""


def settle(given_hz: float, stated_hz: float, measured_hz: float, telling: bool = True) -> Rate:
    """Each is 0 where there is none. `telling` is whether the stamps are good enough to overrule a statement."""
    if given_hz:
        found_hz, how = (measured_hz, "timestamps") if measured_hz else (stated_hz, "own account")
        doubt = f"has {found_hz:g} Hz by its {how}; taking the {given_hz:g} Hz of --rate"
        return Rate(given_hz, "--rate", doubt * bool(found_hz and not same_rate(found_hz, given_hz)))
    if not stated_hz:
        return Rate(measured_hz, STAMPS)
    if not measured_hz or same_rate(measured_hz, stated_hz):
        return Rate(stated_hz, "its own account")
    if stands := bears_out(measured_hz, stated_hz) or not telling:
        taken_hz, other_hz = stated_hz, measured_hz
    else:  # A wrong statement is mostly a whole multiple or fraction of the truth.
        times = round(max(measured_hz / stated_hz, stated_hz / measured_hz))
        whole_hz = stated_hz * times if measured_hz > stated_hz else stated_hz / times
        measured_hz = whole_hz if times <= 4 and same_rate(measured_hz, whole_hz) else measured_hz
        taken_hz, other_hz = measured_hz, stated_hz
    doubt = f"states {stated_hz:g} Hz, but has {measured_hz:g} Hz by its timestamps"
    doubt += f"; taking {taken_hz:g} Hz, and --rate {other_hz:g} chooses the other"
    return Rate(taken_hz, "its own account" if stands else STAMPS, doubt)


def bears_out(measured_hz: float, stated_hz: float) -> bool:
    return LEAST_SHARE * stated_hz <= measured_hz <= MOST_SHARE * stated_hz


def envelope_cause(name: str, stated_hz: float, measured_hz: float, samples: Array) -> str:
    """Empty unless the stream is an envelope from 0 to 1 that comes far more slowly than it claims."""
    normalised = samples.min(initial=0) >= 0 and (samples.max(initial=0) <= 1 or "bci" in name.lower())
    if not (normalised and 0 < measured_hz < LEAST_SHARE * stated_hz):
        return ""
    return (
        f"the stream {name!r} claims {stated_hz:g} Hz, but is an envelope at about {measured_hz:.0f} Hz, as OpenBCI's "
        "GUI sends for its data type EMG; choose the data type TimeSeriesRaw in its Networking widget"
    )


def measured_rate(times_s: Array, numbers: Any = None) -> float:
    """Samples a second without the pauses, or 0 if the stamps do not advance.

    `numbers` has the number of each stamp's sample, if not every sample's stamp is given.
    """
    steps = np.diff(times_s)
    counts = np.ones(len(steps)) if numbers is None else np.diff(numbers)
    ticks = np.flatnonzero(steps > 0)
    if not len(ticks):
        return 0.0
    usual_s = float(np.median(steps[ticks]))
    sound = (steps >= -GAP_S) & (steps <= GAP_S + 1.5 * usual_s)
    if len(ticks) > 2 and len(ticks) < len(steps):  # Samples share stamps, and the first and last may be cut short.
        sound[: ticks[0] + 1] = sound[ticks[-1] + 1 :] = False
    steps, counts = steps[sound], counts[sound]
    if steps.sum() <= 0:
        return 0.0
    # An exact clock has one step, and any longer one is a loss.
    even = np.abs(steps / counts - (period_s := np.median(steps / counts))) <= 0.01 * period_s
    kept = even if even.mean() > 0.9 and steps[even].sum() > 0.9 * steps.sum() else _after_backlog(steps, counts)
    steps, counts = steps[kept], counts[kept]
    rate_hz = float(counts.sum() / steps.sum())
    return _rounded(rate_hz, float(np.ptp(np.cumsum(steps - counts / rate_hz))), float(steps.sum()))


def _after_backlog(steps: Array, counts: Array) -> Any:
    """Which steps count. What was buffered before the recording began arrives all at once, and says nothing."""
    elapsed_s, arrived = np.cumsum(steps), np.cumsum(counts)
    later = elapsed_s - steps > elapsed_s[-1] / 4
    if steps[later].sum() > GAP_S:
        later_hz = counts[later].sum() / steps[later].sum()
        backlog = arrived[-1] - later_hz * elapsed_s[-1]
        if backlog > arrived[-1] / 10 and backlog > 3 * later_hz * np.interp(backlog, arrived, elapsed_s):
            return later
    return np.ones(len(steps), bool)


def _rounded(rate_hz: float, wander_s: float, span_s: float) -> float:
    """To as few digits as the stamps allow. They stray by `wander_s` from a steady clock."""
    nominal_hz, steady = float(f"{rate_hz:.1g}"), wander_s <= 1.5 / rate_hz
    if abs(nominal_hz - rate_hz) <= (0.005 if steady else 0.03) * nominal_hz:
        return nominal_hz
    if not steady:
        return round(rate_hz, 1) or rate_hz
    error_hz = rate_hz * max(wander_s / span_s, 1e-6)
    return next(hz for digits in range(1, 9) if abs((hz := float(f"{rate_hz:.{digits}g}")) - rate_hz) <= error_hz)


def longest_step_s(times_s: Array) -> float:
    """Any longer one is a pause. A clock of whole seconds stands still between its ticks."""
    steps = np.diff(times_s)
    coarse = len(steps) and 0 < np.mean(steps > 0) < 0.5
    return max(GAP_S, 1.5 * float(np.median(steps[steps > 0]))) if coarse else GAP_S


def unit_of(clock: Column) -> tuple[float, bool]:
    """Seconds in one unit of the clock, and whether that is more than a guess."""
    stamps = clock.values[-max(len(clock.values) // 4, 200) :]  # The start may be buffered.
    span = max(1, min(32, len(stamps) - 1))
    step = float(np.median(stamps[span:] - stamps[:-span])) / span if len(stamps) > 1 else 0.0
    dated = [unit for unit in _UNITS_S if _DATES_S[0] < stamps[0] * unit < _DATES_S[1]]
    for unit in (seconds_in(clock.unit), seconds_in(clock.heading), *dated):
        if unit and step * unit <= 2 * GAP_S:
            return unit, True
    # EMG is sampled at 20 Hz to 20 kHz, a factor of a thousand, so only one unit can fit. But a board's ticks fit too.
    return next((unit for unit in _UNITS_S if step * unit <= 1 / 20), 1e-9), bool((stamps % 1).any())
