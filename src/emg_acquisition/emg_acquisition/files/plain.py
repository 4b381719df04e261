"""Many rows of a text table at once, where every cell is a plain number."""

import warnings
from contextlib import suppress
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from teleop_common.signals import Array

# A character's code is its digit, or one of these.
_MINUS, _DELIMITER, _NEWLINE, _OTHER = 10, 11, 12, 13
# As many characters as -128 has, and as many digits as always fit in 64 bits.
_SHORT, _LONG = 4, 18


def plain_rows(text: str, delimiter: str, width: int) -> Array | None:
    """Of whole lines; None unless each has `width` cells that are finite numbers."""
    first = text[: text.index("\n")]
    if not first.strip():
        return None
    short = "." not in first and all(len(cell) <= _SHORT for cell in first.split(delimiter)[1:])
    if short and (table := _short_whole_numbers(text, delimiter, width)) is not None:
        return table
    lines = text.split("\n")[:-1]
    for kind in (float,) if "." in first + lines[-1] else (np.int64, float):  # Whole numbers take half the time.
        with suppress(ValueError, DeprecationWarning), warnings.catch_warnings():
            warnings.simplefilter("error")  # Old numpy would cut a fraction off, and only warn.
            table = np.loadtxt(lines, kind, None, delimiter.strip(" ") or None, ndmin=2).astype(float, copy=False)
            return table if table.shape == (len(lines), width) and np.isfinite(table).all() else None
    return None


def _short_whole_numbers(text: str, delimiter: str, width: int) -> Array | None:
    """A Myo's, perhaps after a long stamp. Several times as fast as `np.loadtxt`, by looking whole cells up."""
    codes = np.frombuffer((b"\n" * _SHORT + text.encode("ascii", "replace")).translate(_codes(delimiter)), np.uint8)
    ends, count = np.flatnonzero((body := codes[_SHORT:]) >= _DELIMITER), np.count_nonzero(body == _NEWLINE)
    if len(ends) != count * width or codes.max() == _OTHER or (body[ends[width - 1 :: width]] != _NEWLINE).any():
        return None
    pairs, lengths = (16 * codes[:-1] + codes[1:]).astype(np.uint16), ends.astype(np.int32)
    lengths[1:] -= lengths[:-1] + 1
    table = _values().take((256 * pairs[:-2] + pairs[2:]).take(ends)).reshape(count, width)
    if _SHORT < (stamp := lengths[0]) <= _LONG and (lengths[::width] == stamp).all():
        digits = sliding_window_view(body, stamp)[ends[::width] - stamp]
        if digits.max() < _MINUS:
            table[:, 0], lengths[::width] = np.einsum("ij,j->i", digits, 10 ** np.arange(stamp)[::-1]), 0
    return table if lengths.max() <= _SHORT and not np.isnan(table.sum()) else None


@cache
def _codes(delimiter: str) -> bytes:
    known = {str(digit): digit for digit in range(10)} | {"-": _MINUS, delimiter: _DELIMITER, "\n": _NEWLINE}
    return bytes(known.get(chr(byte), _OTHER) for byte in range(256))


@cache
def _values() -> Array:
    """For any four codes, as one hexadecimal number: the whole number after the last delimiter, or NaN."""
    values = np.full((16,) * _SHORT, np.nan)
    for length in range(1, _SHORT + 1):
        before = (slice(None),) * (_SHORT - length - 1) + (slice(_DELIMITER, _OTHER),) * (length < _SHORT)
        numbers = np.arange(10**length).reshape((10,) * length)
        values[before + (slice(10),) * length] = numbers
        if length > 1:
            values[(*before, _MINUS) + (slice(10),) * (length - 1)] = -numbers[0]
    return values.ravel()
