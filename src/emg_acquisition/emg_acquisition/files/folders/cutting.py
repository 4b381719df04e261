"""Cutting a recording into takes, by its labels."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from emg_acquisition.files.recording import MAX_HELD_BYTES, ReadOptions, Recording
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, REST, Array, Take, label_from

# Labels follow the cue, and people start and stop a little after it.
LEAD_S = 0.25
TRAIL_S = 0.75
MIN_REST_S = 0.5
# Each run of one label, with its length.
Runs = list[tuple[str, int]]


def check_size(size: int, path: Path) -> None:
    if size > MAX_HELD_BYTES:
        raise InputError(f"{path} has more than the {MAX_HELD_BYTES >> 20} MiB of takes that are learnt from at once")


def whole(recording: Recording) -> tuple[Array, Runs]:
    check_size(recording.path.stat().st_size, recording.path)
    parts, size = [], 0
    runs: Runs = []
    for chunk in recording.chunks():
        parts.append(np.array(chunk.block.samples))
        check_size(size := size + parts[-1].nbytes, recording.path)
        for label, run in groupby(chunk.labels or ()):
            runs.append((label, len(list(run)) + (runs.pop()[1] if runs and runs[-1][0] == label else 0)))
    if not parts:
        raise InputError(f"{recording.path} has no sound samples")
    return np.vstack(parts), runs


def takes_in(recording: Recording, label: str, options: ReadOptions) -> list[Take]:
    """`label` is what the path says, or empty. With one, the recording is one take, unless --names gave the label
    and the recording's own labels mark when that one gesture was made.
    """
    samples, runs = whole(recording)
    own = {its for its, _ in runs}
    if label and not (
        options.names and len(own) == 2 and REST in own and label not in (REST, label_from(options.rest))
    ):
        return [Take(label, str(recording.path), samples, recording.rate_hz)]
    runs = [(label if label and its != REST else its, length) for its, length in runs]
    return list(_split_by_label(recording, samples, runs, options))


def _split_by_label(recording: Recording, samples: Array, runs: Runs, options: ReadOptions) -> Iterator[Take]:
    """A gesture takes its margins from the quiet round it, and a rest keeps what they leave."""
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
