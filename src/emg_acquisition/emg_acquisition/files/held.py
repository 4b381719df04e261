"""A recording whose library reads it whole into memory."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.recording import MAX_CHANNELS, MAX_HELD_BYTES, Chunk, ReadOptions, Recording, warn
from emg_acquisition.files.rows import MAX_VALUE
from teleop_common.errors import InputError
from teleop_common.signals import REST, EmgBlock, label_from, same_rate

CHUNK_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Labels:
    # For each sample, its key in `names`.
    codes: Any
    names: dict[int, str]


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Round a library, since each raises many kinds of error on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error) or type(error).__name__
        raise InputError(f"cannot read the {kind} file {path}: {cause}") from None


def require_small(path: Path, size: int) -> None:
    if size > MAX_HELD_BYTES:
        raise InputError(f"{path} unpacks to more than the {MAX_HELD_BYTES >> 20} MiB that a file of its kind may")


def spans_as_labels(count: int, spans: Sequence[tuple[int, int, str]]) -> Labels | None:
    """From each one's first sample, the one past its last, and its text. What none covers is rest."""
    codes, keys = np.zeros(count, np.int32), {REST: 0}
    for first, end, text in spans:
        codes[max(first, 0) : max(end, 0)] = keys.setdefault(label_from(text) or REST, len(keys))
    return Labels(codes, {code: name for name, code in keys.items()}) if spans else None


def held_recording(
    path: Path, samples: Any, rate_hz: float, options: ReadOptions, labels: Labels | None, indices: Any = None
) -> Recording:
    """`rate_hz` is 0 if the file does not tell. `indices` has each sample's number, if some are missing."""
    if samples.ndim != 2 or not len(samples) or not 0 < samples.shape[1] <= MAX_CHANNELS:
        raise InputError(
            f"{path} has EMG of shape {samples.shape}; a column for each of up to {MAX_CHANNELS} channels is read"
        )
    if rate_hz and options.rate_hz and not same_rate(rate_hz, options.rate_hz):
        warn(f"{path} has {rate_hz:g} Hz by its own account; taking the {options.rate_hz:g} Hz of --rate")
    if not 0 < (rate_hz := options.rate_hz or rate_hz) < 1e6:
        raise InputError(f"{path} has {samples.shape[1]} channels and does not tell its rate; pass --rate")

    def chunks() -> Iterator[Chunk]:
        sound: Any = (np.abs(samples) <= MAX_VALUE).all(axis=1)
        gaps = set() if indices is None else set((np.flatnonzero(np.diff(indices) > 1) + 1).tolist())
        edges = np.flatnonzero(np.diff(sound, prepend=~sound[0], append=~sound[-1])).tolist()
        for start, end in pairwise(sorted({*edges, *gaps})):
            ahead = 0 if indices is None else int(indices[start]) - start
            if start in gaps:
                jump_s = (indices[start] - indices[start - 1]) / rate_hz
                options.damage(f"{path}, sample {start + 1}: time jumps by {jump_s:.3g} s")
            if not sound[start]:
                options.damage(f"{path}, sample {start + 1}: {end - start} samples are not finite")
                continue
            for first in range(start, end, CHUNK_SAMPLES):
                part = slice(first, min(first + CHUNK_SAMPLES, end))
                named = [labels.names[code] for code in labels.codes[part].tolist()] if labels else None
                yield Chunk(EmgBlock(first + ahead, samples[part].astype(float), rate_hz), named)

    findings = (("rate from", "--rate" if options.rate_hz else "the file"),)
    return Recording(path, rate_hz, samples.shape[1], chunks, labelled=labels is not None, findings=findings)
