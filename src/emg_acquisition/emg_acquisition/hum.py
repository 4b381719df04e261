"""Finding mains hum in a signal."""

from collections.abc import Sequence

import numpy as np

from teleop_common.signals import Array

MAINS_HZ = (50.0, 60.0)
# How far the mains and a board's clock may together be off.
SLACK_HZ = 1.5
HARMONICS = 10
# Hum stands out if it has this many times the power of the frequencies round it.
HUM_RATIO = 4.0
WINDOW_S, STEP_HZ = 0.5, 0.1


def hum_in(signals: Sequence[Array], rate_hz: float) -> dict[float, float]:
    """By how many times the mains stands out, and then each harmonic that does, at the frequency where it shows."""
    from scipy.signal import welch

    size = round(WINDOW_S * rate_hz)
    steps = [np.diff(signal, axis=0) for signal in signals if len(signal) >= size]
    if not steps or rate_hz < 2.1 * MAINS_HZ[0]:
        return {}
    spectra = [welch(each, rate_hz, nperseg=size - 1, nfft=round(rate_hz / STEP_HZ), axis=0) for each in steps]
    frequencies, power = spectra[0][0], np.sum([powers.mean(axis=1) for _, powers in spectra], axis=0)

    def ratio(hz: float) -> float:
        off = np.abs(frequencies - hz)
        around = np.median(power[(off > 4) & (off < 9)])
        return float(power[off.argmin()] / around) if around else 0.0

    near = [np.abs(frequencies - hz) < SLACK_HZ for hz in MAINS_HZ if hz + SLACK_HZ < rate_hz / 2]
    mains = max((float(frequencies[band][power[band].argmax()]) for band in near), key=ratio)
    # One above half the rate folds back.
    shown = [round(abs((n * mains + rate_hz / 2) % rate_hz - rate_hz / 2), 1) for n in range(1, HARMONICS + 1)]
    found: dict[float, float] = {}
    for hz in shown if ratio(mains) > HUM_RATIO else []:
        if 20 < hz < rate_hz / 2 - 1 and ratio(hz) > HUM_RATIO and all(abs(hz - other) > 2 for other in found):
            found[hz] = ratio(hz)
    return found
