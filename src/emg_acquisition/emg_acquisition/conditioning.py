"""From a board's raw counts to EMG: offset, drift and mains hum are taken out. A Myo's signal passes untouched.

The stage is found from the takes and stored in the profile. Topics and bags carry the raw signal, and whatever
reads them runs the stage, so that it is the same live and offline.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from emg_acquisition.hum import hum_in
from teleop_common.signals import MYO_RATE_HZ, REST, Array, EmgBlock, Take, like_a_myo, same_rate

MYO_LIMIT, NO_LIMIT = 127.0, 1e15
# Higher takes out more of a moving cable's noise, and more of the EMG.
HIGH_PASS_HZ = 20.0
# Each notch is applied twice. Wider follows a wandering mains better, and rings less, but takes out more EMG.
NOTCH_WIDTH_HZ = 4.0
# The filters are used if they leave less than this share of the level at rest.
WORTHWHILE = 0.5
# A Myo's mean is about -1, and never this far from zero.
MYO_OFFSET = 5.0
# So many samples at one extreme are clipping, and no chance.
CLIPPED_SAMPLES = 5
# A channel is lively if it changes at more than this share of samples, even at rest.
LIVELY = 0.8
# An envelope's level at rest is under this many times its mean rise. A raw board's offset is far more.
MAX_PEDESTAL = 30.0
SETTLING_S = 1.0
_TAKES_JUDGED, _SECONDS_JUDGED = 12, 10.0


@dataclass(frozen=True)
class Conditioning:
    filters: bool = False
    # The mains first.
    notches_hz: tuple[float, ...] = ()
    saturation_level: float = MYO_LIMIT
    # For each channel, whether one that stops changing must be stuck, wherever its range ends.
    lively: tuple[bool, ...] = ()

    def start(self) -> Conditioner:
        return Conditioner(self)

    def of_take(self, take: Take) -> Take:
        """Its beginning stands in for what came before it, so that none of it is lost."""
        if not self.filters:
            return take
        size = _period(self.notches_hz, take.rate_hz) + 1
        filters = _Filters(self, np.resize(take.samples, (size, take.samples.shape[1])), take.rate_hz)
        return replace(take, samples=filters.run(take.samples, missing=-1))


class Conditioner:
    """Of one stream. It uses past samples only, and gives the same however they are chunked."""

    def __init__(self, conditioning: Conditioning) -> None:
        self._conditioning, self._next_index = conditioning, 0
        self._first: list[Array] = []
        self._filters: _Filters | None = None

    def push(self, block: EmgBlock) -> EmgBlock:
        """The first tenth of a second or so only settles the filters, so what is returned may be shorter, or empty."""
        if not self._conditioning.filters:
            return block
        missing, self._next_index = block.first_index - self._next_index, block.end_index
        samples = block.samples
        if missing < 0 or (missing and not self._filters):
            self._first, self._filters, missing = [], None, 0
        if not self._filters:
            wanted = _period(self._conditioning.notches_hz, block.rate_hz) + 1 - sum(map(len, self._first))
            self._first.append(samples[:wanted])
            if len(samples) >= wanted:
                self._filters = _Filters(self._conditioning, np.concatenate(self._first), block.rate_hz)
            samples = samples[wanted:]
        if self._filters and len(samples):
            samples = self._filters.run(samples, missing)
        return EmgBlock(block.end_index - len(samples), samples, block.rate_hz)


class _Filters:
    """They work on the steps between samples, in which an offset is nothing and a drift is a constant.

    Where samples are missing, before the start or in a gap, whole cycles of the mains from next to them stand in.
    """

    def __init__(self, conditioning: Conditioning, first: Array, rate_hz: float) -> None:
        """`first` is one period of samples, and one more."""
        self._sections = _sections(conditioning.notches_hz, rate_hz)
        self._state = np.zeros((len(self._sections), 2, first.shape[1]))
        self._last, self._steps = first[-1:], np.diff(first, axis=0)
        self._feed(np.tile(self._steps, (round(SETTLING_S * rate_hz / len(self._steps)), 1)))

    def run(self, samples: Array, missing: int) -> Array:
        """After so many `missing` samples; -1 if the first of these is the last one over again."""
        steps = np.diff(samples, axis=0, prepend=self._last)
        self._last = samples[-1:]
        if not missing:
            return self._feed(steps)
        stand_ins = self._steps[: missing % len(self._steps) + 1]
        return self._feed(np.concatenate([stand_ins, steps[1:]]))[-len(samples) :]

    def _feed(self, steps: Array) -> Array:
        from scipy.signal import sosfilt  # Slow to import, and a Myo never needs it.

        self._steps = np.concatenate([self._steps, steps[-len(self._steps) :]])[-len(self._steps) :]
        filtered, self._state = sosfilt(self._sections, steps, axis=0, zi=self._state)
        return np.ascontiguousarray(filtered)


@lru_cache
def _sections(notches_hz: tuple[float, ...], rate_hz: float) -> Array:
    from scipy import signal

    zeros, poles, gain = signal.butter(4, min(HIGH_PASS_HZ, rate_hz / 8), "highpass", fs=rate_hz, output="zpk")
    zeros[0] = 0.0  # Taking the steps has supplied this one.
    notches = [np.concatenate(signal.iirnotch(hz, hz / NOTCH_WIDTH_HZ, rate_hz)) for hz in notches_hz]
    return np.vstack([signal.zpk2sos(zeros, poles, gain), *notches, *notches])


@lru_cache
def _period(notches_hz: tuple[float, ...], rate_hz: float) -> int:
    """The number of samples, of about a tenth of a second, that comes nearest to whole cycles of the mains."""
    sizes = np.arange(max(1, round(0.08 * rate_hz)), round(0.2 * rate_hz) + 2)
    cycles = sizes * (notches_hz[0] if notches_hz else 0.0) / rate_hz
    return int(sizes[np.abs(cycles - cycles.round()).round(2).argmin()])


def find_conditioning(takes: Sequence[Take]) -> Conditioning:
    """All have one rate and one number of channels."""
    if _are_a_myos(takes):
        return Conditioning()
    rate_hz, rests = takes[0].rate_hz, _some([take for take in takes if take.label == REST] or takes)
    highest = max(np.abs(take.samples).max() for take in takes)
    clips = sum(np.count_nonzero(np.abs(take.samples) == highest) for take in takes) >= CLIPPED_SAMPLES
    changing = np.concatenate([np.diff(take.samples, axis=0) != 0 for take in rests])
    lively = tuple((changing.sum(axis=0) > LIVELY * len(changing)).tolist())
    plain = Conditioning(False, (), float(highest) if clips and highest else NO_LIMIT, lively)
    filtered = replace(plain, filters=True, notches_hz=tuple(hum_in([take.samples for take in rests], rate_hz)))
    some = [*rests, *_some(takes)]
    after = [filtered.of_take(take).samples for take in some]
    worthwhile = _quiet_level(after, rate_hz) < WORTHWHILE * _quiet_level([take.samples for take in some], rate_hz)
    return filtered if worthwhile and not _is_envelope(_some(takes), rests, after[len(rests) :]) else plain


def _are_a_myos(takes: Sequence[Take]) -> bool:
    if not (same_rate(takes[0].rate_hz, MYO_RATE_HZ) and like_a_myo(np.vstack([take.samples for take in takes]))):
        return False
    return bool(np.quantile([np.abs(take.samples.mean(axis=0)).mean() for take in takes], 0.75) < MYO_OFFSET)


def _some(takes: Sequence[Take]) -> list[Take]:
    """The newest is always among them."""
    chosen = takes[:: -1 - len(takes) // _TAKES_JUDGED]
    return [replace(take, samples=take.samples[: round(_SECONDS_JUDGED * take.rate_hz)]) for take in chosen]


def _quiet_level(signals: Sequence[Array], rate_hz: float) -> float:
    """About zero, so that an offset counts."""
    powers = (np.concatenate(signals) ** 2).mean(axis=1)
    windows = np.array_split(powers, max(1, round(10 * len(powers) / rate_hz)))
    return float(np.sqrt(np.quantile([window.mean() for window in windows], 0.4)))


def _is_envelope(takes: Sequence[Take], rests: Sequence[Take], filtered: Sequence[Array]) -> bool:
    """Whether the sensor has rectified the signal already, so that a high-pass would erase the gestures.

    Then they only ever rise from rest, and slowly. So may a drift, but within a take that is nearly straight.
    """
    from scipy.signal import detrend

    baseline = np.median([take.samples.mean(axis=0) for take in rests], axis=0)
    swing = np.concatenate([take.samples for take in takes]) - baseline
    if -swing.clip(max=0).sum() > 0.25 * swing.clip(min=0).sum():
        return False
    # Means over a tenth of a second hold neither hum nor raw EMG.
    size = max(1, round(takes[0].rate_hz / 10))
    means = [t.samples[: len(t.samples) // size * size].reshape(-1, size, len(baseline)).mean(axis=1) for t in takes]
    slow = size * sum((detrend(each, axis=0) ** 2).sum() for each in means if len(each))
    return bool(slow > sum((part**2).sum() for part in filtered) and baseline.mean() < MAX_PEDESTAL * swing.mean())
