"""Time and frequency features of windows: Shin (2016), Table 1, and Ortes, Karabulut and Arslan (2018).

Windows have time as their last axis. They are worked on a cache's worth at a time, laid end to
end, and what several features need is computed once.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from teleop_common.errors import no_such
from teleop_common.signals import Array

AR_ORDER = 6
MIN_WINDOW_SAMPLES = 4
_BLOCK_VALUES = 8192
_OTHERS_BLOCKS = 8
_TINY = 1e-300


def windows_of(samples: Array, rate_hz: float, window_s: float, hop_s: float) -> Array:
    """Shape (windows, channels, samples). A signal shorter than one window is padded with zeros."""
    size, hop = max(MIN_WINDOW_SAMPLES, round(window_s * rate_hz)), max(1, round(hop_s * rate_hz))
    if len(samples) < size:
        samples = np.pad(samples, ((0, size - len(samples)), (0, 0)))
    return np.lib.stride_tricks.sliding_window_view(samples, size, axis=0)[::hop]


class _Hudgins:
    """mav, wl, zc and ssc of so many rows at once, in a few passes over buffers that are used again.

    The samples lie end to end, and below them their steps. The second two features are to the
    steps what the first two are to the samples. Terms that span two rows get no weight.
    """

    def __init__(self, count: int, size: int, least_step: float) -> None:
        series, terms = np.zeros((2, count * size + 1)), np.empty((4, count * size))
        self.rows = series[0, :-1].reshape(count, size)
        self._samples, self._following, self._steps = series[0, :-1], series[0, 1:], series[1, :-1]
        self._both, self._both_following = series[:, :-1], series[:, 1:]
        self._sizes, self._changes, self._terms = terms[:2], terms[2:], terms.reshape(4, count, size)
        self._negative = np.empty(self._changes.shape, bool)
        self._weights, self._least_step = _weights(size), least_step

    def __call__(self) -> Array:
        """Shape (4, rows), for what is in `rows`."""
        np.subtract(self._following, self._samples, self._steps)
        np.absolute(self._both, self._sizes)
        np.multiply(self._both, self._both_following, self._changes)
        np.less(self._changes, 0.0, self._negative)
        if self._least_step:
            large = self._sizes[1] >= self._least_step
            self._negative &= [large, large | np.roll(large, -1)]
        self._changes[:] = self._negative
        return np.matmul(self._terms, self._weights)[:, :, 0]


@lru_cache
def _weights(size: int) -> Array:
    used = np.arange(size) < size - np.array([[0], [1], [1], [2]])
    return (used / np.array([[size], [1], [1], [1]]))[:, :, None]


class _Rows:
    """Windows of single channels."""

    def __init__(self, rows: Array, extractor: Extractor) -> None:
        self.x, self.of, self.size = rows, extractor, rows.shape[1]
        self.all = np.ones(self.size)
        self._known: dict[Any, Any] = {}

    def once(self, make: Callable[[_Rows], Any]) -> Any:
        if make not in self._known:
            self._known[make] = make(self)
        return self._known[make]


def _ssi(r: _Rows) -> Array:
    return np.einsum("ij,ij->i", r.x, r.x)


def _skw(r: _Rows) -> Array:
    centred = r.x - (r.x.dot(r.all) / r.size)[:, None]
    squares = centred * centred
    second = squares.dot(r.all)
    # A constant window has no skew, whatever rounding leaves of it.
    varies = second > 1e-24 * r.once(_ssi) + 1e-150
    return np.einsum("ij,ij->i", squares, centred) * r.size**0.5 * varies / (second * np.sqrt(second) + _TINY)


def _ar(r: _Rows) -> Array:
    """Burg's method. A sample is predicted as the sum of these times the samples before it, nearest first."""
    # Whichever of time and rows is the longer runs along memory.
    forward = backward = np.ascontiguousarray(r.x.T) if len(r.x) > r.size else r.x.T
    coefficients, energy = np.zeros((AR_ORDER, len(r.x))), 2 * r.once(_ssi)
    floor = 1e-12 * energy + _TINY
    for order in range(min(AR_ORDER, r.size - 1)):
        energy = energy - forward[0] ** 2 - backward[-1] ** 2
        forward, backward = forward[1:], backward[:-1]
        reflection = 2 * np.einsum("ij,ij->j", forward, backward) / np.maximum(energy, floor)
        if order:
            coefficients[:order] -= reflection * coefficients[order - 1 :: -1]
        coefficients[order] = reflection
        if order < AR_ORDER - 1:
            energy *= 1 - reflection**2
            ahead, behind = backward * reflection, forward * reflection
            forward, backward = np.subtract(forward, ahead, ahead), np.subtract(backward, behind, behind)
    return coefficients.T


def _power(r: _Rows) -> Array:
    """The squared magnitudes of the transform over the window's length, from 0 Hz to half the rate."""
    spectrum = np.fft.rfft(r.x) / r.size
    return spectrum.real**2 + spectrum.imag**2


def _frequencies(r: _Rows) -> Array:
    return np.arange(r.size // 2 + 1) * (r.of.rate_hz / r.size)


def _ttp(r: _Rows) -> Array:
    return r.once(_power).sum(axis=1)


def _sm1(r: _Rows) -> Array:
    return r.once(_power).dot(r.once(_frequencies))


def _mdf(r: _Rows) -> Array:
    return r.once(_frequencies)[(np.cumsum(r.once(_power), axis=1) >= r.once(_ttp)[:, None] / 2).argmax(axis=1)]


_HUDGINS = {"mav": 0, "iemg": 0, "wl": 1, "zc": 2, "ssc": 3}
_OTHERS: dict[str, Callable[[_Rows], Array]] = {
    "rms": lambda r: np.sqrt(r.once(_ssi) / r.size),
    "skw": _skw,
    "ar6": _ar,
    "wamp": lambda r: (np.abs(np.diff(r.x)) >= r.of.willison_step).sum(axis=1),
    "var": lambda r: r.once(_ssi) / (r.size - 1),
    "ssi": lambda r: r.once(_ssi),
    "mnf": lambda r: r.once(_sm1) / (r.once(_ttp) + _TINY),
    "mdf": _mdf,
    "pkf": lambda r: r.once(_frequencies)[r.once(_power).argmax(axis=1)],
    "mnp": lambda r: r.once(_ttp) / (r.size // 2 + 1),
    "ttp": lambda r: r.once(_ttp),
    "sm1": lambda r: r.once(_sm1),
    "sm2": lambda r: r.once(_power).dot(r.once(_frequencies) ** 2),
}
FEATURES = (*_HUDGINS, *_OTHERS)
SETS = {
    "htd": ("mav", "zc", "ssc", "wl"),
    "td7": ("mav", "rms", "iemg", "wl", "zc", "ssc", "skw"),
    "tdar6": ("mav", "rms", "iemg", "wl", "zc", "ssc", "skw", "ar6"),
    "frequency": ("mnf", "mdf", "pkf", "mnp", "ttp", "sm1", "sm2"),
    "all": FEATURES,
}


@lru_cache
def feature_names(text: str) -> tuple[str, ...]:
    """From names of features and sets joined by +, without repeats."""
    names: list[str] = []
    for word in (word.strip() for word in text.split("+")):
        if word.lower() not in (*FEATURES, *SETS):
            raise no_such("feature", word, [*FEATURES, *SETS], list_all=True)
        names += SETS.get(word.lower(), [word.lower()])
    return tuple(dict.fromkeys(names))


class Extractor:
    """Replaces the windows' last axis by one of features, in the order named. ar6 is six of them."""

    def __init__(self, names: str, rate_hz: float, rest_level: float, threshold: float = 0.0) -> None:
        """zc and ssc count steps from `threshold` rest levels; wamp too, but from one rest level at least."""
        self.rate_hz, self.least_step = rate_hz, threshold * rest_level
        self.willison_step: float = max(self.least_step, rest_level)
        self._columns = [name for name in feature_names(names) for _ in range(AR_ORDER if name == "ar6" else 1)]
        self._others = [
            (np.s_[n : n + AR_ORDER] if name == "ar6" else n, feature)
            for name, feature in _OTHERS.items()
            if name in self._columns
            for n in [self._columns.index(name)]
        ]
        self._plans: dict[tuple[int, int], tuple[_Hudgins, Array]] = {}

    def _plan(self, count: int, size: int) -> tuple[_Hudgins, Array]:
        """With the matrix that puts each of Hudgins's four into its columns."""
        placing = np.zeros((4, len(self._columns)))
        for column, name in enumerate(self._columns):
            if name in _HUDGINS:
                placing[_HUDGINS[name], column] = size if name == "iemg" else 1
        return self._plans.setdefault((count, size), (_Hudgins(count, size, self.least_step), placing))

    def _block(self, rows: Any) -> Array:
        hudgins, placing = self._plans.get(rows.shape) or self._plan(*rows.shape)
        hudgins.rows[:] = rows
        return hudgins().T.dot(placing)

    def __call__(self, windows: Any) -> Array:
        """The windows must be finite. One extractor serves one thread."""
        shape = windows.shape
        rows, count = windows.reshape(-1, shape[-1]), _BLOCK_VALUES // shape[-1] + 1
        if len(rows) <= count:
            result = self._block(rows)
        else:
            result = np.concatenate([self._block(rows[n : n + count]) for n in range(0, len(rows), count)])
        if self._others:
            count *= _OTHERS_BLOCKS
            for first in range(0, len(rows), count):
                block = _Rows(np.ascontiguousarray(rows[first : first + count], float), self)
                for column, feature in self._others:
                    result[first : first + count, column] = feature(block)
        return result.reshape((*shape[:-1], -1))
