"""MATLAB files: a matrix of EMG with vectors beside it, as NinaPro's are, or BioPatRec's recSession."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.formats.held import Held, Labels, reading
from emg_acquisition.files.formats.judged import judged
from emg_acquisition.files.formats.matlab_file import variables_of
from emg_acquisition.files.judging.columns import Column, Verdict, chosen, columns_of, excerpt, named
from emg_acquisition.files.judging.headings import Said, is_plain_label, plain, said_by
from emg_acquisition.files.judging.rates import unit_of
from emg_acquisition.files.judging.values import RISING_ROWS, Shape
from emg_acquisition.files.recording import MAX_CHANNELS, NoSignal, ReadOptions, Recording, warn
from teleop_common.errors import InputError
from teleop_common.signals import MYO_RATE_HZ, REST, Array, label_from, like_a_myo

# A NinaPro file seldom has its rate, but its channels tell the database: DB1; DB2, 3, 4 and 7.
NINAPRO_RATES_HZ = {10: 100.0, 12: 2000.0}
_RATE = re.compile("(emg)?(fs|sf|srate|freq|frequency|fsamp|sampl(e|ing)(rate|freq|frequency))(emg|hz)?")


def open_matlab(path: Path, options: ReadOptions) -> Recording:
    with reading(path, "MATLAB"):
        content = variables_of(path, options.topic or "emg")
        session = {name.partition(".")[2]: value for name, value in content.items() if name.startswith("recSession.")}
        held = _biopatrec(session, options) if session else _matrix_and_vectors(path, content, options)
    return held.recording(path, options)


def _matrix_and_vectors(path: Path, content: Mapping[str, Any], options: ReadOptions) -> Held:
    """The vectors that are as long as the matrix are judged as further columns of it."""
    arrays = {name: np.asarray(value) for name, value in content.items() if _is_numeric(value)}
    name = _signal_in(path, arrays, options.topic)
    matrix = arrays[name].reshape(len(arrays[name]), -1)
    matrix = matrix.T if matrix.shape[1] > max(len(matrix), MAX_CHANNELS) else matrix
    if matrix.shape[1] > 2 * MAX_CHANNELS:
        raise InputError(f"{path} has {name} of shape {matrix.shape}; up to {MAX_CHANNELS} channels are read")
    vectors = _vectors({other: array for other, array in arrays.items() if other != name}, len(matrix))
    ninapro = name == "emg" and bool({"stimulus", "restimulus"} & set(arrays))
    headings = [name] * (matrix.shape[1] == 1)
    columns = columns_of(matrix, headings, ["EMG"] * matrix.shape[1] * ninapro)
    for other, vector in vectors.items():
        # Beside a matrix, a vector is no channel.
        kind = "other" * (not headings and said_by(other) not in (Said.TIME, Said.LABEL))
        columns.append(Column(len(columns), excerpt(vector), other.rpartition(".")[2], kind))
    series = [*matrix.T, *vectors.values()]
    verdict = judged(path, columns, options, labelled=True)
    if not verdict.label and (steps := [c for c in columns[matrix.shape[1] :] if c.shape is Shape.STEPS]):
        warn(f"{path}: passing over the variables {named(steps)}; --labels takes one of them for the labels")
    samples = np.column_stack([series[place] for place in verdict.places])
    times_s = series[verdict.clock.place].astype(float) * unit_of(verdict.clock)[0] if verdict.clock else None
    stated = (array for other, array in arrays.items() if _RATE.fullmatch(plain(other.rpartition(".")[2])))
    rate_hz = next((float(array.item()) for array in stated if array.size == 1), 0.0)
    if not (rate_hz or options.rate_hz or verdict.clock) and name == "emg" and (rate_hz := _usual_rate(matrix)):
        warn(f"taking NinaPro's {matrix.shape[1]} channels for {rate_hz:g} Hz; --rate chooses otherwise")
    labels = _labels(series[verdict.label.place], verdict.label) if verdict.label else None
    layout = "NinaPro's MATLAB file" if ninapro else f"the variable {name} of a MATLAB file"
    return Held(layout, verdict, samples, rate_hz, labels, times_s)


def _is_numeric(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.ndarray) and np.asarray(value).dtype.kind in "biuf"


def _signal_in(path: Path, arrays: Mapping[str, Any], wanted: str) -> str:
    """The variable that --topic names, or the one named for EMG, or else with a warning the only one that may be."""
    long = [name for name, array in arrays.items() if array.ndim in (1, 2) and max(array.shape) >= RISING_ROWS]
    if (exact := wanted or "emg") in arrays and arrays[exact].ndim in (1, 2) and arrays[exact].size:
        return exact
    found = [name for name in long if (wanted.lower() in name.lower() if wanted else said_by(name) is Said.EMG)]
    unnamed = [name for name in long if said_by(name) is Said.NOTHING and not (wanted or found)]
    found = found or [name for name in unnamed if arrays[name].ndim == 2] or unnamed
    if len(found) > 1 and {arrays[name].shape for name in found} != {arrays[found[0]].shape[:1]}:
        raise InputError(f"{path} has several variables that may be the EMG; choose with --topic: {', '.join(found)}")
    if not found:
        others = f"; --topic chooses among {', '.join(long)}" * bool(long)
        raise NoSignal(
            f"{path} has neither NinaPro's variable emg, BioPatRec's recSession nor a matrix like it{others}"
        )
    if unnamed:
        warn(f"taking the variable {found[0]} for EMG; --topic chooses another")
    return found[0]


def _vectors(arrays: Mapping[str, Any], count: int) -> dict[str, Any]:
    found = {}
    for name, array in arrays.items():
        labels = array.ndim == 1 and is_plain_label(name)
        if labels and abs(len(array) - count) == 1:  # Some of NinaPro DB2's are one short.
            array = np.append(array, 0)[:count]
        if array.shape == (count,):
            found[name] = array
        elif labels and name.endswith("stimulus"):
            raise ValueError(f"it has {len(array)} labels for {count} samples")
        elif labels:
            warn(f"passing over the variable {name}, which has {len(array)} labels for {count} samples")
    return found


def _labels(values: Any, column: Column) -> Labels:
    found, codes = np.unique(values, return_inverse=True)
    names = {code: f"{value:g}" if value else REST for code, value in enumerate(found.tolist())}
    return Labels(codes, names, f"the variable {column.name}" if column.heading else f"column {column.name}")


def _usual_rate(samples: Array) -> float:
    """Sixteen channels are two Myos in DB5, but another amplifier's in later ones."""
    return MYO_RATE_HZ if like_a_myo(samples[:1000]) else NINAPRO_RATES_HZ.get(samples.shape[1], 0.0)


def _biopatrec(session: Mapping[str, Any], options: ReadOptions) -> Held:
    """The movements one after another, each of them contraction and relaxation in turn. It holds nothing but EMG."""
    names, rate_hz = np.atleast_1d(session["mov"]).tolist(), float(session["sF"])
    data = np.asarray(session["tdata"], dtype=float).reshape(-1, np.shape(session["tdata"])[1], len(names))
    if not 0 < data.shape[1] <= MAX_CHANNELS or not len(data):
        raise ValueError(f"its tdata has the shape {data.shape}; up to {MAX_CHANNELS} channels are read")
    contraction, relaxation = (round(float(session[key]) * rate_hz) for key in ("cT", "rT"))
    contracting = np.arange(len(data)) % (contraction + relaxation) < contraction
    codes = np.concatenate([contracting * (n + 1) for n in range(len(names))])
    labels = Labels(codes, dict(enumerate([REST, *(label_from(str(name)) for name in names)])), "its movements")
    columns = columns_of(data[:, :, 0])
    verdict = Verdict(chosen(options.columns, columns, "--columns") or columns)
    samples = np.vstack([data[:, verdict.places, n] for n in range(len(names))])
    return Held("BioPatRec's MATLAB file", verdict, samples, rate_hz, labels)
