"""What some programs' tables say of their columns outside the headings. It is evidence, as a heading is."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from emg_acquisition.files.formats.table.layout import Layout
from emg_acquisition.files.judging.columns import Column
from emg_acquisition.files.judging.values import Shape
from teleop_common.errors import InputError

# By the width of its rows, the channels of a Ganglion, a Cyton and a Cyton with a Daisy.
_BRAINFLOW = {15: 4, 24: 8, 32: 16}
_RATE = re.compile(
    r"(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs\b)(?:\W*hz)?\W*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) *(khz)?"
)
# The declared type of some columns, by their places; none if the table is not of that program.
Kinds = dict[int, str]


def _openbci(preamble: str, columns: Sequence[Column]) -> Kinds:
    stated = re.search(r"(?s)%OpenBCI.*Number of channels = (\d{1,3})", preamble)
    return dict.fromkeys(range(1, 1 + int(stated[1])), "EMG") if stated and not columns[-1].heading else {}


def _opensignals(preamble: str, _: Sequence[Column]) -> Kinds:
    """Each device's columns follow the last one's, and end with its sensors."""
    if "OpenSignals Text File" not in preamble or "{" not in preamble:
        return {}
    kinds: list[str] = []
    for device in json.loads(preamble[preamble.index("{") : preamble.rindex("}") + 1]).values():
        kinds += ["digital"] * (len(device["column"]) - len(device["sensor"])) + list(map(str, device["sensor"]))
    return dict(enumerate(kinds))


def _brainflow(_: str, columns: Sequence[Column]) -> Kinds:
    """A packet's number first, and last the time of day and a marker."""
    if columns[-1].heading or len(columns) not in _BRAINFLOW or columns[-2].values.min(initial=2e9) < 1e9:
        return {}
    counts = columns[0].shape in (Shape.COUNTER, Shape.RISING) and columns[0].values.max() < 256
    return {0: "counter", **dict.fromkeys(range(1, 1 + _BRAINFLOW[len(columns)]), "EMG")} if counts else {}


_PROGRAMS: dict[str, Callable[[str, Sequence[Column]], Kinds]] = {
    "OpenBCI": _openbci,
    "OpenSignals": _opensignals,
    "BrainFlow": _brainflow,
}


def with_kinds(layout: Layout, path: Path) -> tuple[str, list[Column]]:
    """The program that wrote the table, or an empty name; and the columns with the types that it declares."""
    for name, kinds_of in _PROGRAMS.items():
        try:
            kinds = kinds_of("\n".join(layout.preamble), layout.columns)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{path} begins as a file of {name}, but its header is damaged") from None
        if kinds and max(kinds) >= len(layout.columns):
            raise InputError(f"{path} has {len(layout.columns)} columns, but its header speaks of {max(kinds) + 1}")
        if kinds:
            return name, [replace(column, kind=kinds.get(column.place, "")) for column in layout.columns]
    return "", list(layout.columns)


def stated_rate(preamble: Sequence[str]) -> float:
    """0 unless it states one, or one for the EMG among others."""
    for some in ([line for line in preamble if "emg" in line.lower()], preamble):
        found = {float(m[1].replace(",", ".")) * (1000 if m[2] else 1) for line in some for m in _RATE.finditer(line)}
        if len(found) == 1 and 0 < (rate_hz := found.pop()) < 1e6:
            return rate_hz
    return 0.0
