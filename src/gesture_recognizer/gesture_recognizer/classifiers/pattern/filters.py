"""Causal notch and band-pass filters."""

from functools import lru_cache

import numpy as np

from teleop_common.errors import InputError
from teleop_common.signals import Array

ORDER = 4
# Wide enough to settle within the lead of a segment.
NOTCH_QUALITY = 10.0


def filtered(samples: Array, rate_hz: float, notch_hz: float, low_hz: float, high_hz: float) -> Array:
    """A frequency of 0 leaves that filter out."""
    if not (notch_hz or low_hz or high_hz):
        return samples
    from scipy import signal

    return signal.sosfilt(_sections(rate_hz, notch_hz, low_hz, high_hz), samples, axis=0)


@lru_cache
def _sections(rate_hz: float, notch_hz: float, low_hz: float, high_hz: float) -> Array:
    from scipy import signal

    for name, frequency in (("notch_hz", notch_hz), ("low_hz", low_hz), ("high_hz", high_hz)):
        if frequency >= rate_hz / 2:
            raise InputError(f"{name} ({frequency:g}) must be below half the signal's rate of {rate_hz:g} Hz")
    edges = ((low_hz, "highpass"), (high_hz, "lowpass"))
    sections = [signal.butter(ORDER, edge, kind, fs=rate_hz, output="sos") for edge, kind in edges if edge]
    if notch_hz:
        sections.append(signal.tf2sos(*signal.iirnotch(notch_hz, NOTCH_QUALITY, fs=rate_hz)))
    return np.vstack(sections)
