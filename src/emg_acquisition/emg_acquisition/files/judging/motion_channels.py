"""Which channels of a motion are what: by their labels, checked against gravity and the gyroscope.

A wrong order would steer the arm the wrong way, so what stays in doubt is refused.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emg_acquisition.files.judging.headings import motion_in, words_of
from emg_acquisition.files.judging.imu_conventions import AS_GIVEN, SCALAR_FIRST, fitting_orders, in_degrees
from emg_acquisition.orientation import Orienter, in_g
from teleop_common.errors import InputError
from teleop_common.signals import GRAVITY, Array, ImuSample

_CURE = "label its channels, or name them in order with --motion-columns, as in qw,qx,qy,qz,ax,ay,az,gx,gy,gz"


@dataclass(frozen=True)
class MotionChannels:
    # Each part's places among the channels, in the order x, y, z and w; none if it is absent.
    orientation: Sequence[int] = ()
    rate: Sequence[int] = ()
    push: Sequence[int] = ()
    # Whether the labels tell which of the orientation's channels is w.
    ordered: bool = True
    # In rad/s and m/s².
    rate_unit: float = 1.0
    push_unit: float = 1.0

    def side_by_side(self, rows: Array) -> Array:
        """Orientation, angular velocity and acceleration, as they came. What is absent is zero."""
        parts = ((self.orientation, 4), (self.rate, 3), (self.push, 3))
        return np.hstack([rows[:, list(part)] if part else np.zeros((len(rows), size)) for part, size in parts])

    def newest(self, orienter: Orienter, rows: Array, times_s: Array) -> ImuSample | None:
        """After these rows, which follow the last that the orienter was given."""
        rows = self.side_by_side(rows)
        rates, pushes = rows[:, 4:7] * self.rate_unit, rows[:, 7:] * self.push_unit
        if self.orientation:
            return orienter.given(rows[-1, :4].tolist(), rates[-1], pushes[-1])
        return orienter.fused(rates, pushes, times_s.tolist())


def by_labels(labels: Sequence[str], bare_part: str = "q") -> MotionChannels:
    """A label that is only an axis belongs to `bare_part`, which is q, g or a."""
    found: dict[str, list[tuple[str, int]]] = {"q": [], "g": [], "a": []}
    for place, label in enumerate(labels):
        part, axis = motion_in(label)
        if (part := part or bare_part * (words_of(label) == [axis] and axis.isalpha())) and axis:
            found[part].append((axis, place))

    def places(part: str, *spellings: str) -> list[int]:
        axes = dict(found[part])
        whole = (each for each in spellings if sorted(axis for axis, _ in found[part]) == sorted(each))
        return [axes[axis] for axis in next(whole, "")]

    rate, push = (places(part, "xyz", "012", "123") for part in "ga")
    counted = places("q", "0123", "1234")
    if counted and words_of(labels[counted[0]])[-2:] == ["q", "0"]:  # By custom, q0 is w.
        return MotionChannels(places("q", "1230"), rate, push)
    return MotionChannels(places("q", "xyzw") or counted, rate, push, ordered=not counted)


def find_motion(
    name: str, labels: Sequence[str], units: Sequence[str], rows: Array, times_s: Array, given: str = ""
) -> MotionChannels:
    """There is a label and a unit for each channel, perhaps empty. `given` is --motion-columns, and is obeyed."""
    if given and len(labels := given.split(",")) != rows.shape[1]:
        raise InputError(f"--motion-columns names {len(labels)} channels, but the stream {name!r} has {rows.shape[1]}")
    finite = np.isfinite(rows).all(axis=1)
    rows, times_s, found = rows[finite], times_s[finite], by_labels(labels)
    if not (given or found.orientation or found.rate or found.push) and len(rows):
        found = _by_values(rows)
    if not (len(rows) and (found.orientation or (found.rate and found.push))):
        seen = f" among {', '.join(map(repr, labels))}" * any(labels)
        raise InputError(f"the stream {name!r} has no motion that is understood{seen}; {_CURE}")
    if found.orientation and not (given and found.ordered):
        found = _in_order(name, found, rows)
    small = bool(found.push) and in_g(rows[:, list(found.push)])
    unit = f"{labels[found.rate[0]]} {units[found.rate[0]]}".lower() if found.rate else ""
    if (degrees := in_degrees(times_s, found.side_by_side(rows))) is None:
        degrees = "rad" not in unit and (small or bool(re.search("deg|dps|°", unit)))
    return replace(found, rate_unit=math.pi / 180 if degrees else 1.0, push_unit=GRAVITY if small else 1.0)


def _by_values(rows: Array) -> MotionChannels:
    """A quaternion is four numbers of size 1, and an acceleration three of the size of gravity."""

    def off(places: Sequence[int], size: float) -> float:
        return float(np.quantile(np.abs(np.linalg.norm(rows[:, list(places)], axis=1) / size - 1), 0.7))

    width, orientation = rows.shape[1], range(0)
    if width in (4, 7, 10):
        orientation = min((range(first, first + 4) for first in range(0, width - 3, 3)), key=lambda four: off(four, 1))
    if (off(orientation, 1) > 0.05) if orientation else width != 6:
        return MotionChannels()
    left = [place for place in range(width) if place not in orientation]
    threes = [left[first : first + 3] for first in range(0, len(left), 3)]
    pushes = [three for three in threes if min(off(three, 1), off(three, GRAVITY)) < 0.2]
    rates = [three for three in threes if three not in pushes]
    if len(pushes) > 1 or len(rates) > 1:
        return MotionChannels()
    return MotionChannels(orientation, next(iter(rates), []), next(iter(pushes), []), ordered=False)


def _in_order(name: str, found: MotionChannels, rows: Array) -> MotionChannels:
    """Labels are overruled only if the gyroscope agrees, since some sensors give gravity the other sign."""
    rolls = (AS_GIVEN, SCALAR_FIRST, -SCALAR_FIRST) if found.ordered else (AS_GIVEN, SCALAR_FIRST)
    fitting, by_gyro = fitting_orders(found.side_by_side(rows), rolls)
    if found.ordered and AS_GIVEN in fitting:
        return found
    if len(fitting) == 1 and (by_gyro or not found.ordered):
        return replace(found, orientation=np.roll(found.orientation, fitting[0]).tolist(), ordered=True)
    doubt = "is labelled in an order that gravity speaks against" if found.ordered else "may have w first or last"
    turn = "turn the forearm about for a moment, or " * bool(found.rate or found.push)
    raise InputError(f"the quaternion of the stream {name!r} {doubt}; {turn}{_CURE}")
