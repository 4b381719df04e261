"""Tables that say what they are, or can be told by their shape. All others take the general path."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from emg_acquisition.files.columns import Roles, Rows, by_content, by_heading, is_counter, values_of

# By the width of its rows, the channels of a Ganglion, a Cyton and a Cyton with a Daisy.
_BRAINFLOW = {15: 4, 24: 8, 32: 16}
_RATE = re.compile(
    r"(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs\b)(?:\W*hz)?\W*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) *(khz)?"
)


@dataclass(frozen=True)
class Head:
    """The beginning of a table."""

    preamble: str
    headings: Sequence[str]
    rows: Rows


@dataclass(frozen=True)
class Known:
    name: str
    fits: Callable[[Head], object]
    roles: Callable[[Head], Roles]
    # Whether its rows leave off the signals that have ended.
    ragged: bool = False


def _stated_channels(head: Head) -> int:
    return int(stated[1]) if (stated := re.search(r"Number of channels = (\d{1,3})", head.preamble)) else 0


def _openbci(head: Head) -> Roles:
    return replace(by_content(head.rows), channels=range(1, 1 + _stated_channels(head)), label=None, guessed=False)


def _opensignals(head: Head) -> Roles:
    """Each device's columns follow the last one's, and end with its sensors."""
    end, sensors = 0, dict[int, str]()
    for device in json.loads(head.preamble[head.preamble.index("{") : head.preamble.rindex("}") + 1]).values():
        end += len(device["column"])
        sensors |= dict(zip(range(end - len(device["sensor"]), end), device["sensor"], strict=True))
    return Roles([column for column, kind in sensors.items() if "EMG" in kind] or list(sensors))


def _is_brainflow(head: Head) -> bool:
    """A packet's number first, and last the time of day and a marker."""
    if head.headings or (width := len(head.rows[0])) not in _BRAINFLOW:
        return False
    return (
        is_counter(values_of(head.rows, 0) // (1 + (width == 32)))
        and values_of(head.rows, width - 2).min(initial=2e9) > 1e9
    )


KNOWN = (
    Known("OpenBCI", lambda h: "%OpenBCI" in h.preamble and _stated_channels(h) and not h.headings, _openbci),
    Known("OpenSignals", lambda h: "OpenSignals Text File" in h.preamble and "{" in h.preamble, _opensignals),
    Known("BrainFlow", _is_brainflow, lambda h: Roles(range(1, 1 + _BRAINFLOW[len(h.rows[0])]), len(h.rows[0]) - 2)),
    Known(
        "Delsys", lambda h: list(h.headings).count("X[s]") > 1, lambda h: by_heading(h.headings, h.rows), ragged=True
    ),
)


def stated_rate(preamble: str) -> float:
    """0 unless it states one, or one for the EMG among others."""
    lines = preamble.splitlines()
    for some in ([line for line in lines if "emg" in line.lower()], lines):
        found = {float(m[1].replace(",", ".")) * (1000 if m[2] else 1) for line in some for m in _RATE.finditer(line)}
        if len(found) == 1 and 0 < (rate_hz := found.pop()) < 1e6:
            return rate_hz
    return 0.0
