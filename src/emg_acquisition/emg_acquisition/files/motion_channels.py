"""Which channels of a stream of motion are what, as Lab Streaming Layer and its XDF files describe them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from emg_acquisition.files.columns import MOTION_AXES, MOTION_HEADINGS, axes_named
from emg_acquisition.orientation import Orienter, in_g
from teleop_common.errors import InputError
from teleop_common.signals import GRAVITY, Array, ImuSample

# Of a stream whose labels tell nothing, by its width: orientation, angular velocity and acceleration.
_BY_WIDTH: dict[int, list[list[int]]] = {
    4: [[0, 1, 2, 3], [], []],
    6: [[], [3, 4, 5], [0, 1, 2]],
    10: [[0, 1, 2, 3], [4, 5, 6], [7, 8, 9]],
}


class MotionChannels:
    def __init__(self, name: str, labels: Sequence[str], units: Sequence[str], orienter: Orienter) -> None:
        """There is a label and a unit for each channel, empty if it has none."""
        self._orienter = orienter
        prefixes = (f"{MOTION_HEADINGS[0]}?", *MOTION_HEADINGS[1:])
        parts = [axes_named(labels, prefix, axes) for prefix, axes in zip(prefixes, MOTION_AXES, strict=True)]
        self._orientation, self._rate, self._push = parts if any(parts) else _BY_WIDTH.get(len(labels), parts)
        if not (self._orientation or (self._rate and self._push)):
            raise InputError(
                f"the stream {name!r} has no motion: label its channels qx, qy, qz, qw, or gx, gy, gz, ax, ay, az"
            )
        self._rate_unit = units[self._rate[0]].lower() if self._rate else ""
        self._scales: tuple[float, float] | None = None

    def newest(self, rows: Array, times_s: Array) -> ImuSample | None:
        """After these rows, which follow the last."""
        rates, pushes = (rows[:, part] if part else np.zeros((len(rows), 3)) for part in (self._rate, self._push))
        if not self._scales:
            small = bool(self._push) and in_g(pushes)
            degrees = "rad" not in self._rate_unit and (small or bool(re.search("deg|dps|°", self._rate_unit)))
            self._scales = (math.pi / 180 if degrees else 1.0, GRAVITY if small else 1.0)
        rates, pushes = rates * self._scales[0], pushes * self._scales[1]
        if self._orientation:
            return self._orienter.given(rows[-1, self._orientation].tolist(), rates[-1], pushes[-1])
        return self._orienter.fused(rates, pushes, times_s.tolist())
