"""Splitting windows into bands that add up to them again. Time is the last axis."""

import warnings
from functools import lru_cache

import numpy as np

from teleop_common.signals import Array

# Shin's: fifth-order symlets, and four levels or modes with what is left.
WAVELET = "sym5"
LEVELS = 4
PACKET_LEVELS = 2
STFT_BANDS = 4


def decomposed(windows: Array, kind: str) -> Array:
    """With a new axis of bands before the last."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The libraries warn of windows that are short for their depth.
        return {"stft": _stft, "dwt": _dwt, "wpt": _wpt, "emd": _emd}[kind](np.array(windows))


def relative_energy(bands: Array) -> Array:
    """Shin's equation 1."""
    energy = (bands**2).sum(axis=-1)
    return energy / (energy.sum(axis=-1, keepdims=True) + 1e-300)


def _stft(windows: Array) -> Array:
    """Equal bands from the lowest up, on frames of a quarter of the window."""
    from scipy import signal

    length = windows.shape[-1]
    frame = max(2, min(length, max(2 * STFT_BANDS, length // 4)) // 2 * 2)
    spectra = signal.stft(windows, nperseg=frame)[2]
    band_of = np.arange(spectra.shape[-2]) * STFT_BANDS // spectra.shape[-2]
    masked = [spectra * (band_of == band)[:, None] for band in range(STFT_BANDS)]
    return signal.istft(np.stack(masked, axis=-3), nperseg=frame)[1][..., :length]


def _dwt(windows: Array) -> Array:
    """The approximation, then the details from the coarsest."""
    import pywt

    levels = pywt.wavedec(windows, WAVELET, level=LEVELS)
    alone = ([level * (n == kept) for n, level in enumerate(levels)] for kept in range(len(levels)))
    return np.stack([pywt.waverec(one, WAVELET)[..., : windows.shape[-1]] for one in alone], axis=-2)


def _wpt(windows: Array) -> Array:
    """The packets of one level, from the lowest frequency up."""
    import pywt

    bands = []
    for node in pywt.WaveletPacket(windows, WAVELET, maxlevel=PACKET_LEVELS).get_level(PACKET_LEVELS, "freq"):
        band = node.data
        for step in reversed(node.path):
            node = node.parent
            band = pywt.idwt(*((band, None) if step == "a" else (None, band)), WAVELET)[..., : node.data.shape[-1]]
        bands.append(band)
    return np.stack(bands, axis=-2)


def _emd(windows: Array) -> Array:
    rows = windows.reshape(-1, windows.shape[-1])
    return np.array([_modes(row.tobytes()) for row in rows]).reshape(*windows.shape[:-1], LEVELS + 1, -1)


@lru_cache(maxsize=8192)  # Sifting takes milliseconds, and cross-validation meets each window many times.
def _modes(row: bytes) -> Array:
    """The first intrinsic mode functions, zeros where there are fewer, and the residue."""
    from PyEMD import EMD

    samples = np.frombuffer(row)
    bands = np.zeros((LEVELS + 1, len(samples)))
    if scale := samples.std():  # The library's thresholds are absolute.
        sifter = EMD(MAX_ITERATION=100)
        sifter.emd(samples / scale, max_imf=LEVELS)
        modes = sifter.get_imfs_and_residue()[0][:LEVELS]
        bands[: len(modes)] = scale * modes
    bands[-1] = samples - bands.sum(axis=0)
    return bands
