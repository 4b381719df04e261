"""Labelled takes: from a labelled recording, a folder, or an archive of arrays. docs/formats.md has the layouts."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from emg_acquisition.files.motion import is_motion_file
from emg_acquisition.files.reader import is_bag, open_recording
from emg_acquisition.files.recording import MAX_HELD_BYTES, Chunk, ReadOptions, Recording, warn
from teleop_common.errors import InputError, no_such
from teleop_common.files import as_counted
from teleop_common.signals import EVERYDAY, REST, Array, EmgBlock, Take, label_from

TAKE_SUFFIXES = (".csv", ".tsv", ".txt", ".mat", ".xlsx", ".edf", ".bdf", ".xdf")
# Labels follow the cue, and people start and stop a little after it.
LEAD_S = 0.25
TRAIL_S = 0.75
MIN_REST_S = 0.5
_LIBEMG = re.compile(r"R_(\d+)_C_(\d+)|C_(\d+)_R_(\d+)")


def read_takes(path: Path, options: ReadOptions) -> list[Take]:
    if path.suffix.lower() == ".npz" and path.is_file():
        from emg_acquisition.files.archive import archived_takes

        found: Iterable[Take] = archived_takes(path, options)
    elif path.is_dir() and not is_bag(path):
        found = _folder(path, options)
    else:
        found = _split_by_label(open_recording(path, options), options)
    takes, size = [], 0
    for take in found:
        takes.append(take)
        _check_size(size := size + take.samples.nbytes, path)
    if not takes:
        raise InputError(f"{path} has no takes; they go in a folder for each label, as in {path / REST / '1.csv'}")
    return _with_rest(takes, label_from(options.rest), path)


def read_take(path: Path, label: str, options: ReadOptions) -> Take:
    recording = open_recording(path, options)
    return Take(label, str(path), _whole(recording)[0], recording.rate_hz)


def recordings_in(folder: Path) -> list[Path]:
    """In the order a person would count them, without hidden files."""
    entries = _listing(folder)
    return [p for p in entries if (p.suffix.lower() in TAKE_SUFFIXES and not is_motion_file(p)) or is_bag(p)]


def as_recording(path: Path, takes: Sequence[Take]) -> Recording:
    """The takes end to end. A last sample goes unlabelled, where that is all that parts two takes."""
    rate_hz, channels = takes[0].rate_hz, takes[0].samples.shape[1]
    if odd := [take for take in takes if (take.rate_hz, take.samples.shape[1]) != (rate_hz, channels)]:
        raise InputError(f"{odd[0].name} differs in rate or channels from {takes[0].name}")

    def chunks() -> Iterator[Chunk]:
        index = 0
        for take, following in zip(takes, [*takes[1:], None], strict=True):
            last = "" if following and following.label == take.label else take.label
            yield Chunk(EmgBlock(index, take.samples, rate_hz), [take.label] * (len(take.samples) - 1) + [last])
            index += len(take.samples)

    return Recording(path, rate_hz, channels, chunks, labelled=True)


def _listing(folder: Path) -> list[Path]:
    try:
        entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "__", "~$"))]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    return sorted(entries, key=lambda entry: as_counted(entry.name))


def _subfolders(folder: Path) -> list[Path]:
    """A label's folder of numbered bag files must not pass for one bag that lost its metadata."""
    return [entry for entry in _listing(folder) if entry.is_dir() and not (entry / "metadata.yaml").is_file()]


def _folder(folder: Path, options: ReadOptions) -> Iterator[Take]:
    nested = False
    for inner in _subfolders(folder):
        places = [(inner, "")] if recordings_in(inner) else [(each, inner.name) for each in _subfolders(inner)]
        for place, session in places:
            for file in recordings_in(place):
                nested = True
                yield replace(read_take(file, label_from(place.name), options), session=session)
    for file in [] if nested else recordings_in(folder):
        if match := _LIBEMG.match(file.name):
            yield read_take(file, f"class_{int(match[2] or match[3])}", options)
        else:
            yield from _split_by_label(open_recording(file, options), options)


def _with_rest(takes: list[Take], rest: str, path: Path) -> list[Take]:
    """LibEMG only numbers its classes, but rest is far the quietest of them."""
    labels = {take.label for take in takes}
    if not rest and len(labels) > 1 and all(label.startswith("class_") for label in labels):
        levels = {
            label: np.median([t.samples.std(axis=0).mean() for t in takes if t.label == label]) for label in labels
        }
        quietest, second = sorted(levels, key=levels.__getitem__)[:2]
        if levels[quietest] > 0.6 * levels[second]:
            raise InputError(
                f"{path} does not say which class is rest; choose with --rest: {', '.join(sorted(labels))}"
            )
        warn(f"{path}: taking {(rest := quietest)}, the quietest, for rest; --rest chooses another")
    if rest and not labels & {rest, f"class_{rest}", REST}:
        raise no_such(f"label in {path} called", rest, sorted(labels), list_all=True)
    return [replace(take, label=REST) if take.label in (rest, f"class_{rest}") else take for take in takes]


def _check_size(size: int, path: Path) -> None:
    if size > MAX_HELD_BYTES:
        raise InputError(f"{path} has more than the {MAX_HELD_BYTES >> 20} MiB of takes that are learnt from at once")


def _whole(recording: Recording) -> tuple[Array, list[tuple[str, int]]]:
    """The samples, and each run of one label with its length."""
    _check_size(recording.path.stat().st_size, recording.path)
    parts, size = [], 0
    runs: list[tuple[str, int]] = []
    for chunk in recording.chunks():
        parts.append(np.array(chunk.block.samples))
        _check_size(size := size + parts[-1].nbytes, recording.path)
        for label, run in groupby(chunk.labels or ()):
            runs.append((label, len(list(run)) + (runs.pop()[1] if runs and runs[-1][0] == label else 0)))
    if not parts:
        raise InputError(f"{recording.path} has no sound samples")
    return np.vstack(parts), runs


def _split_by_label(recording: Recording, options: ReadOptions) -> Iterator[Take]:
    """A gesture takes its margins from the quiet round it, and a rest keeps what they leave."""
    if not recording.labelled:
        raise InputError(f"{recording.path} has no label column; put takes in folders named for their labels instead")
    samples, runs = _whole(recording)
    if (rest := label_from(options.rest)) != REST and any(label == rest != "" for label, _ in runs):
        runs = [({rest: REST, REST: ""}.get(label, label), length) for label, length in runs]
    labels = [REST, *(label or REST for label, _ in runs), REST]
    lengths = [0, *(length for _, length in runs), 0]
    lead, trail, least = (round(seconds * recording.rate_hz) for seconds in (LEAD_S, TRAIL_S, MIN_REST_S))
    start = 0
    for n, (label, length) in enumerate(runs, 1):
        before = after = 0
        if label == REST and length >= lead + trail + least:
            before, after = -trail * (labels[n - 1] != REST), -lead * (labels[n + 1] != REST)
        elif label not in (REST, EVERYDAY):
            before, after = (min(most, lengths[m]) * (labels[m] == REST) for most, m in ((lead, n - 1), (trail, n + 1)))
        if label:
            part, name = (
                samples[start - before : start + length + after],
                f"{recording.path} at {start / recording.rate_hz:.1f} s",
            )
            yield Take(label, name, part, recording.rate_hz, (max(before, 0), len(part) - max(after, 0)))
        start += length
