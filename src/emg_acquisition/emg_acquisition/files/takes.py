"""Labelled takes, from a folder `<label>/<take>` or from a recording with a label column."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from emg_acquisition.files.reader import BAG_SUFFIXES, is_bag, open_recording
from emg_acquisition.files.recording import ReadOptions, Recording
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, REST, Take, label_from

TAKE_SUFFIXES = (".csv", ".tsv", ".txt", *BAG_SUFFIXES)
# Labels follow the cue, and people start and stop a little after it.
LEAD_S = 0.25
TRAIL_S = 0.75


def read_takes(path: Path, options: ReadOptions) -> list[Take]:
    if not path.is_dir() or is_bag(path):
        return list(_split_by_label(open_recording(path, options)))
    takes = [
        read_take(file, label_from(folder.name), options)
        for folder in _listing(path)
        if folder.is_dir()
        for file in _listing(folder)
        if file.suffix.lower() in TAKE_SUFFIXES or is_bag(file)
    ]
    if not takes:
        raise InputError(f"{path} has no takes; they go in a folder for each label, as in {path / REST / '1.csv'}")
    return takes


def read_take(path: Path, label: str, options: ReadOptions) -> Take:
    recording = open_recording(path, options)
    return Take(label, str(path), np.vstack([block.samples for block in recording.blocks()]), recording.rate_hz)


def _listing(folder: Path) -> list[Path]:
    """In the order a person would count them, without hidden files."""
    try:
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "__", "~$"))]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return sorted(entries, key=lambda entry: re.sub(r"\d+", lambda digits: digits[0].zfill(12), entry.name))


def _split_by_label(recording: Recording) -> Iterator[Take]:
    if not recording.labelled:
        raise InputError(f"{recording.path} has no label column; put takes in folders named for their labels instead")
    chunks = list(recording.chunks())
    samples = np.vstack([chunk.block.samples for chunk in chunks])
    runs = [(label, len(list(run))) for label, run in groupby(x for chunk in chunks for x in chunk.labels or [])]
    quiet = [0, *(length if label in (REST, "") else 0 for label, length in runs), 0]
    lead, trail = (round(seconds * recording.rate_hz) for seconds in (LEAD_S, TRAIL_S))
    start = 0
    for n, (label, length) in enumerate(runs):
        first, last = start, start + length
        if label not in (REST, EVERYDAY):
            first, last = first - min(lead, quiet[n]), last + min(trail, quiet[n + 2])
        if label:
            yield Take(
                label, f"{recording.path} at {start / recording.rate_hz:.1f} s", samples[first:last], recording.rate_hz
            )
        start += length
