"""Measuring a person's tremor and the range of each tilt, and the mapper's parameters that follow from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

from command_mapper.band.tilt import Tilt
from command_mapper.settings import TILTS, MapperSettings
from operator_console.training.course import Cue
from teleop_common.errors import InputError
from teleop_common.signals import Array

STILL = "hold still"
CUE_S, LET_GO_S = 5.0, 3.5
# For each way of tilting: its parameter, its axis and sign among TILTS, and what to say.
WAYS = {
    "roll_right_deg": (0, 1, "Roll the forearm to the right"),
    "roll_left_deg": (0, -1, "Roll the forearm to the left"),
    "pitch_up_deg": (1, -1, "Raise the forearm"),
    "pitch_down_deg": (1, 1, "Lower the forearm"),
    "yaw_left_deg": (2, 1, "Swing the forearm to the left"),
    "yaw_right_deg": (2, -1, "Swing the forearm to the right"),
}
# A tilt counts as reached if it lasts about this long, which neither a tremor nor a jerk does.
SUSTAINED_S = 0.5
# Full speed comes at this share of the comfortable range, so that nobody drives at their limit.
EASY = 0.8
# The dead zone is this many times the tremor, and a usable tilt is this many times the dead zone.
OVER_TREMOR, OVER_DEAD_ZONE = 1.25, 1.5
_USUAL = MapperSettings()
_LEAST_DEG = 5.0
_VERBS = {"roll": "rolling", "pitch": "raising and lowering", "yaw": "swinging"}

Orientations = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Fit:
    settings: dict[str, Any]
    findings: tuple[str, ...]
    warnings: tuple[str, ...]


def cues() -> Iterator[Cue]:
    """Their names are STILL and those of WAYS."""
    total = 1 + len(WAYS)
    yield Cue(
        STILL, STILL, "Hold the forearm level, as you will drive, and keep it as still as you can", CUE_S, 1, total
    )
    for number, (name, (_, _, text)) in enumerate(WAYS.items(), 2):
        text = f"{text}, as far as is comfortable, and hold it there. If you cannot, just wait"
        yield Cue(name, name, text, CUE_S, number, total, LET_GO_S)


def _angles_deg(orientations: Orientations) -> Array:
    """Roll, pitch and yaw since the first. Which way round the band is changes only their signs."""
    tilt, rows = Tilt(orientations[0], 1), []
    for orientation in orientations:
        tilt.update(orientation)
        rows.append(tilt.angles)
    return np.degrees(rows)


def _range_deg(orientations: Orientations, axis: int) -> float:
    window = max(1, round(2 * SUSTAINED_S / CUE_S * len(orientations)))
    return float(np.ptp(median_filter(_angles_deg(orientations)[:, axis], window, mode="reflect")))


def fit(takes: Mapping[str, Orientations]) -> Fit:
    """`takes` has the band's orientations during each cue, evenly spaced in time."""
    # A hold may begin at either end of a tremor's swing, so the whole swing must fit into the dead zone.
    tremor = float(np.ptp(np.quantile(_angles_deg(takes[STILL]), [0.01, 0.99], axis=0), axis=0).max())
    full = {name: min(EASY * _range_deg(takes[name], way[0]), _USUAL.full_tilt_deg) for name, way in WAYS.items()}
    least = max(_LEAST_DEG, OVER_DEAD_ZONE * OVER_TREMOR * tremor)
    usable = [tilt for tilt in TILTS if all(full[name] >= least for name in WAYS if name.startswith(tilt))]
    if not usable:
        raise InputError(
            f"no tilt went far enough both ways. With a tremor of {tremor:.0f}°, it takes {least / EASY:.0f}°. "
            "Rest the elbow on something, and try again"
        )
    ranges = {name: round(deg, 1) if name.startswith(tuple(usable)) else 0.0 for name, deg in full.items()}
    # A steady forearm needs a dead zone too, since one tilt always brings a little of another.
    share = _USUAL.dead_zone_deg / _USUAL.full_tilt_deg
    dead_zone = round(max(OVER_TREMOR * tremor, share * min(filter(None, ranges.values()))), 1)
    settings = {**ranges, "full_tilt_deg": max(ranges.values()), "dead_zone_deg": dead_zone, "tilts": ",".join(usable)}
    findings = [f"your tremor is {tremor:.1f}°, and a tilt of under {dead_zone:g}° moves nothing"]
    findings += [f"{WAYS[name][2]} by {deg:.0f}° for full speed" for name, deg in ranges.items() if deg]
    warnings = [
        f"{_VERBS[tilt]} the forearm did not go far enough both ways, so it is not used. Your other tilts do its work"
        for tilt in TILTS
        if tilt not in usable
    ]
    return Fit(settings, tuple(findings), tuple(warnings))
