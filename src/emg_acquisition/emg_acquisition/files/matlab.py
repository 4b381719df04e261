"""NinaPro's and BioPatRec's MATLAB files."""

import struct
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from emg_acquisition.files.columns import chosen
from emg_acquisition.files.held import Labels, held_recording, reading, require_small
from emg_acquisition.files.recording import ReadOptions, Recording, warn
from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.signals import MYO_RATE_HZ, REST, Array, label_from, like_a_myo

# A NinaPro file seldom has its rate, but its channels tell the database: DB1; DB2, 3, 4 and 7.
NINAPRO_RATES_HZ = {10: 100.0, 12: 2000.0}
_VARIABLES = ("recSession", "emg", "stimulus", "restimulus", "frequency", "fs")
_FIELDS = ("mov", "sF", "tdata", "cT", "rT")
_COMPRESSED = 15


def open_matlab(path: Path, options: ReadOptions) -> Recording:
    with reading(path, "MATLAB"):
        content = _load(path)
        if "recSession" not in content and "emg" not in content:
            raise InputError(f"{path} has neither NinaPro's variable emg nor BioPatRec's recSession")
        samples, rate_hz, labels = _biopatrec(content["recSession"]) if "recSession" in content else _ninapro(content)
        if not (rate_hz or options.rate_hz) and (rate_hz := _usual_rate(samples)):
            warn(f"taking NinaPro's {samples.shape[1]} channels for {rate_hz:g} Hz; --rate chooses otherwise")
        if options.columns:
            samples = samples[:, chosen(options.columns, (), samples.shape[1])]
    recording = held_recording(path, samples, rate_hz, options, labels)
    layout = "BioPatRec's MATLAB file" if "recSession" in content else "NinaPro's MATLAB file"
    return replace(recording, findings=(("layout", layout), *recording.findings))


def _load(path: Path) -> dict[str, Any]:
    with open(path, "rb") as file:
        hdf5 = file.read(516)[512:] == b"\x89HDF"
    if not hdf5:
        _check_size(path)
        return loadmat(path, simplify_cells=True, variable_names=_VARIABLES)
    with extra("h5py", "a file of MATLAB 7.3").File(path, "r") as file:
        return {name: _from_hdf5(file, name, path) for name in _VARIABLES if name in file}


def _from_hdf5(group: Any, name: Any, path: Path) -> Any:
    """As loadmat would give it. MATLAB stores arrays transposed, text as numbers, and a cell as references."""
    item = group[name]
    if item.file != group.file or getattr(item, "external", None) or getattr(item, "is_virtual", False):
        raise ValueError("it refers to other files")
    if not hasattr(item, "dtype"):
        return {field: _from_hdf5(item, field, path) for field in _FIELDS if field in item}
    require_small(path, 8 * item.size)
    values = item[()].T.squeeze()
    if values.dtype == object:
        return [_from_hdf5(group.file, reference, path) for reference in values.ravel()]
    return "".join(map(chr, values.ravel())) if item.attrs.get("MATLAB_class") in (b"char", "char") else values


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
    require_small(path, max(total, path.stat().st_size))


def _usual_rate(samples: Array) -> float:
    """Sixteen channels are two Myos in DB5, but another amplifier's in later ones."""
    if samples.ndim != 2 or not samples.size:
        return 0.0
    return MYO_RATE_HZ if like_a_myo(samples[:1000]) else NINAPRO_RATES_HZ.get(samples.shape[1], 0.0)


def _ninapro(content: dict[str, Any]) -> tuple[Array, float, Labels | None]:
    """The relabelled movements are used where there are any."""
    samples = np.asarray(content["emg"], dtype=float)
    rate_hz = float(content.get("frequency", content.get("fs", 0.0)))
    if (codes := content.get("restimulus", content.get("stimulus"))) is None:
        return samples, rate_hz, None
    codes = np.asarray(codes, dtype=int).ravel()
    if abs(len(codes) - len(samples)) > 1:  # Some of DB2's are one short.
        raise ValueError(f"it has {len(codes)} labels for {len(samples)} samples")
    codes = np.append(codes, 0)[: len(samples)]
    return samples, rate_hz, Labels(codes, {code: str(code) if code else REST for code in np.unique(codes).tolist()})


def _biopatrec(session: dict[str, Any]) -> tuple[Array, float, Labels | None]:
    """The movements one after another, each of them contraction and relaxation in turn."""
    names, rate_hz = np.atleast_1d(session["mov"]).tolist(), float(session["sF"])
    data = np.asarray(session["tdata"], dtype=float).reshape(-1, np.shape(session["tdata"])[1], len(names))
    contraction, relaxation = (round(float(session[key]) * rate_hz) for key in ("cT", "rT"))
    contracting = np.arange(len(data)) % (contraction + relaxation) < contraction
    codes = np.concatenate([contracting * (n + 1) for n in range(len(names))])
    labels = dict(enumerate([REST, *(label_from(str(name)) for name in names)]))
    return np.vstack([data[:, :, n] for n in range(len(names))]), rate_hz, Labels(codes, labels)
