"""NinaPro's and BioPatRec's MATLAB files. These alone are read whole."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from emg_acquisition.files.recording import MAX_CHANNELS, MAX_HELD_BYTES, Chunk, ReadOptions, Recording, like_a_myo
from teleop_common.errors import InputError
from teleop_common.signals import MYO_RATE_HZ, REST, Array, EmgBlock, label_from

# A NinaPro file seldom has its rate, but its channels tell the database: DB1; DB2, 3, 4 and 7.
NINAPRO_RATES_HZ = {10: 100.0, 12: 2000.0}
CHUNK_SAMPLES = 4096
_COMPRESSED = 15


def open_matlab(path: Path, options: ReadOptions) -> Recording:
    try:
        _check_size(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = ["recSession", "emg", "stimulus", "restimulus", "frequency"]
            content = loadmat(path, simplify_cells=True, variable_names=names)
        if "recSession" not in content and "emg" not in content:
            raise InputError(f"{path} has neither NinaPro's variable emg nor BioPatRec's recSession")
        samples, rate_hz, codes, labels = (
            _biopatrec(content["recSession"]) if "recSession" in content else _ninapro(content)
        )
    except (InputError, MemoryError):
        raise
    except NotImplementedError:
        raise InputError(f"{path} is in MATLAB's HDF5 format; save it again with -v7") from None
    except Exception as error:  # scipy raises many kinds on a damaged file.
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error) or type(error).__name__
        raise InputError(f"cannot read the MATLAB file {path}: {cause}") from None
    if samples.ndim != 2 or not len(samples) or not 0 < samples.shape[1] <= MAX_CHANNELS:
        raise InputError(
            f"{path} has EMG of shape {samples.shape}; a column for each of up to {MAX_CHANNELS} channels is read"
        )
    if not 0 < (rate_hz := options.rate_hz or rate_hz) < 1e6:
        raise InputError(f"{path} has {samples.shape[1]} channels and does not tell its rate; pass --rate")

    def chunks() -> Iterator[Chunk]:
        sound: Any = np.isfinite(samples).all(axis=1)
        edges = np.flatnonzero(np.diff(sound, prepend=~sound[0], append=~sound[-1])).tolist()
        for start, end in pairwise(edges):
            if not sound[start]:
                options.damage(f"{path}, sample {start + 1}: {end - start} samples are not finite")
                continue
            for first in range(start, end, CHUNK_SAMPLES):
                part = slice(first, min(first + CHUNK_SAMPLES, end))
                named = None if codes is None else [labels[code] for code in codes[part].tolist()]
                yield Chunk(EmgBlock(first, samples[part].astype(float), rate_hz), named)

    return Recording(path, rate_hz, samples.shape[1], chunks, labelled=codes is not None)


def _check_size(path: Path) -> None:
    """Each variable states its unpacked size in its first bytes."""
    total = 0
    with open(path, "rb") as file:
        head = file.read(128)
        order = "<II" if head[126:] == b"IM" else ">II"
        while head.startswith(b"MATLAB 5") and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(order, tag)
            end = file.tell() + size
            total += (
                struct.unpack(order, zlib.decompressobj().decompress(file.read(512), 8))[1]
                if kind == _COMPRESSED
                else size
            )
            file.seek(end)
    if max(total, path.stat().st_size) > MAX_HELD_BYTES:
        raise InputError(f"{path} unpacks to more than the {MAX_HELD_BYTES >> 20} MiB that a MATLAB file may")


def _ninapro(content: dict[str, Any]) -> tuple[Array, float, Any, dict[int, str]]:
    """The relabelled movements are used where there are any."""
    samples = np.asarray(content["emg"], dtype=float)
    # Sixteen channels are two Myos in DB5, but another amplifier's in later ones.
    usual_hz = MYO_RATE_HZ if like_a_myo(samples[:1000]) else NINAPRO_RATES_HZ.get(samples.shape[-1], 0.0)
    rate_hz = float(content.get("frequency", usual_hz))
    if (codes := content.get("restimulus", content.get("stimulus"))) is None:
        return samples, rate_hz, None, {}
    codes = np.asarray(codes, dtype=int).ravel()
    if abs(len(codes) - len(samples)) > 1:  # Some of DB2's are one short.
        raise ValueError(f"it has {len(codes)} labels for {len(samples)} samples")
    codes = np.append(codes, 0)[: len(samples)]
    return samples, rate_hz, codes, {code: str(code) if code else REST for code in np.unique(codes).tolist()}


def _biopatrec(session: dict[str, Any]) -> tuple[Array, float, Any, dict[int, str]]:
    """The movements one after another, each of them contraction and relaxation in turn."""
    names, rate_hz = np.atleast_1d(session["mov"]).tolist(), float(session["sF"])
    data = np.asarray(session["tdata"], dtype=float).reshape(-1, np.shape(session["tdata"])[1], len(names))
    contraction, relaxation = (round(float(session[key]) * rate_hz) for key in ("cT", "rT"))
    contracting = np.arange(len(data)) % (contraction + relaxation) < contraction
    codes = np.concatenate([contracting * (n + 1) for n in range(len(names))])
    labels = dict(enumerate([REST, *(label_from(str(name)) for name in names)]))
    return np.vstack([data[:, :, n] for n in range(len(names))]), rate_hz, codes, labels
