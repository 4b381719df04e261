"""Which tilt drives which axis, for a person who has only some of the three.

A mode's axes are split into pages. The first has every axis whose own tilt the person can make. Each other axis gets a
page on which a tilt that they do have stands in.
"""

from collections.abc import Sequence

# For each axis of a mode, its tilt as in "-pitch", or "none".
Page = tuple[str, ...]
NONE = "none"
_STAND_INS = {"roll": ("pitch", "yaw"), "pitch": ("roll", "yaw"), "yaw": ("roll", "pitch")}
# Rolling clockwise, lowering the hand and swinging right stand in for one another. Positive yaw is to the left.
_SENSE = {"roll": 1, "pitch": 1, "yaw": -1}


def pages_of(wanted: Page, tilts: Sequence[str]) -> list[Page]:
    """`wanted` is the mode's mapping for someone with every tilt. There is always at least one page."""
    own = tuple(axis if axis.lstrip("-") in tilts else NONE for axis in wanted)
    pages = []
    for number, axis in enumerate(wanted):
        if axis != own[number]:
            missing = axis.lstrip("-")
            stand_in = next(tilt for tilt in _STAND_INS[missing] if tilt in tilts)
            reverse = axis.startswith("-") == (_SENSE[missing] == _SENSE[stand_in])
            page = [NONE if other.lstrip("-") == stand_in else other for other in own]
            page[number] = "-" * reverse + stand_in
            pages.append(tuple(page))
    return pages if pages and set(own) == {NONE} else [own, *pages]
