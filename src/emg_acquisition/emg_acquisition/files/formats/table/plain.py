"""Many rows of a text table at once, where every cell is a plain number."""

import warnings
from contextlib import suppress

import numpy as np

from teleop_common.signals import Array


def plain_rows(text: str, delimiter: str, width: int) -> Array | None:
    """Of whole lines; None unless each has `width` cells that are finite numbers."""
    first = text[: text.index("\n")]
    if not first.strip():
        return None
    lines = text.split("\n")[:-1]
    for kind in (float,) if "." in first + lines[-1] else (np.int64, float):  # Whole numbers take half the time.
        with suppress(ValueError, DeprecationWarning), warnings.catch_warnings():
            warnings.simplefilter("error")  # Old numpy would cut a fraction off, and only warn.
            table = np.loadtxt(lines, kind, None, delimiter.strip(" ") or None, ndmin=2).astype(float, copy=False)
            return table if table.shape == (len(lines), width) and np.isfinite(table).all() else None
    return None
