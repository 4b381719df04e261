"""Noticing that a signal is not of the sensor, the unit or the gain that the profile was made with."""

from collections.abc import Sequence

import numpy as np

from gesture_recognizer.profile import Profile
from gesture_recognizer.signal.segments import in_ticks
from teleop_common.signals import REST, Array, Take
from teleop_common.stops import Stop

WINDOW_S = 0.25
TAKES_JUDGED = 30
# Against the profile's level at rest. On other days and in other limb positions, real people gave 0.16 to 3.6.
OFFSET, TOO_STRONG, TOO_WEAK = 3.0, 5.0, 0.15
# An offset counts once it has lasted this many windows, and a weak signal once it is this share of them all.
OFFSET_WINDOWS, WEAK_SHARE = 4, 0.25


class Misfit:
    """Of one stream, after conditioning."""

    def __init__(self, profile: Profile) -> None:
        self._baseline, self._size = profile.baseline, max(2, round(WINDOW_S * profile.rate_hz))
        self._waiting: list[Array] = []
        self._count = self._windows = self._weak = self._quiet = self._offset_for = 0
        takes = [take for takes in profile.wearings[-1:] for take in takes]
        rests = [take for take in takes if take.label == REST]
        # A rest take may be a restless one, so the quietest moments are sought in all kinds.
        self._level, self._least = (self._spread(profile, *each) for each in ((rests, 0.5), (takes, 0.02)))
        # A rectified signal's mean is its gesture, and no offset.
        rectified = not profile.conditioning.filters and all(take.samples.min() >= 0 for take in rests)
        self._judges = bool(self._level) and not rectified
        # The greatest that has lasted, in the sensor's unit.
        self.offset = 0.0

    def _spread(self, profile: Profile, takes: Sequence[Take], quantile: float) -> float:
        some = (profile.conditioning.of_take(take).samples for take in takes[:: 1 + len(takes) // TAKES_JUDGED])
        spreads = [spread for samples in some for spread in _rms(in_ticks(samples, self._size).std(axis=1))]
        return float(np.quantile(spreads, quantile)) if spreads else 0.0

    def push(self, samples: Array) -> None:
        self._waiting.append(samples)
        self._count += len(samples)
        if self._count < self._size:
            return
        joined = np.concatenate(self._waiting)
        self._count %= self._size
        self._waiting = [joined[len(joined) - self._count :]]
        if not self._judges:
            return
        windows = in_ticks(joined, self._size)
        means = np.full(self._size, 1 / self._size) @ windows
        offsets = _rms(means - self._baseline)
        spreads = np.sqrt(np.maximum(_rms(windows.reshape(len(windows), -1)) ** 2 - _rms(means) ** 2, 0.0))
        self._windows += len(windows)
        self._quiet += int(np.count_nonzero(spreads < TOO_STRONG * self._level))
        self._weak += int(np.count_nonzero(spreads < TOO_WEAK * self._least))
        for offset in np.where(offsets > np.maximum(OFFSET * self._level, spreads / 2), offsets, 0.0).tolist():
            self._offset_for = self._offset_for + 1 if offset else 0
            if self._offset_for >= OFFSET_WINDOWS:
                self.offset = max(self.offset, offset)

    @property
    def has_offset(self) -> bool:
        """Just now."""
        return self._offset_for >= max(1, min(OFFSET_WINDOWS, self._windows))

    @property
    def wrong_level(self) -> Stop | None:
        """Over the whole stream. A long hold from its very start looks too strong as well."""
        if self._weak > WEAK_SHARE * self._windows:
            return Stop.EMG_TOO_WEAK
        return Stop.EMG_TOO_STRONG if self._windows >= 3 / WINDOW_S and not self._quiet else None

    @property
    def warning(self) -> str:
        """For a recording that has ended; empty if it fits."""
        if self.offset:
            return Stop.EMG_OFFSET.value.replace(";", f", of up to {self.offset:.3g};")
        return stop.value if (stop := self.wrong_level) else ""


def _rms(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows) / rows.shape[1])
