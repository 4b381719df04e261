"""What the files beside a recording say in a BIDS data set, and BIDS's own tables of physiological signals."""

import csv
import gzip
import io
import json
import math
import re
from pathlib import Path

import numpy as np

from emg_acquisition.files.formats.held import Held, Labels, reading, require_small, spans_as_labels
from emg_acquisition.files.formats.judged import judged
from emg_acquisition.files.formats.table.cells import number
from emg_acquisition.files.judging.columns import columns_of
from emg_acquisition.files.recording import MAX_HELD_BYTES, ReadOptions, Recording, warn
from teleop_common.errors import InputError, no_such
from teleop_common.files import open_text

PHYSIO = "_physio.tsv.gz"
_ABSENT = ("", "n/a")


def entities(path: Path) -> dict[str, str]:
    """The pairs in a name such as sub-01_task-fist_emg.edf."""
    return dict(re.findall(r"([a-zA-Z]+)-([^_.]+)", path.name))


def side_file(path: Path, ending: str) -> Path | None:
    """The nearest that applies. One higher up, with fewer pairs in its name, serves several recordings."""
    own = entities(path).items()
    for folder in path.absolute().parents[:4] if path.name.startswith("sub-") else ():
        if found := [file for file in sorted(folder.glob(f"*{ending}")) if entities(file).items() <= own]:
            return max(found, key=lambda file: len(entities(file)))
        if (folder / "dataset_description.json").exists():
            break
    return None


def _rows(path: Path | None) -> list[dict[str, str]]:
    if not path:
        return []
    with reading(path, "BIDS"), open_text(path) as file:
        return list(csv.DictReader(file, delimiter="\t", restval=""))


def channel_types(path: Path) -> dict[str, str]:
    """By each channel's name; none outside BIDS."""
    rows = _rows(side_file(path, "channels.tsv"))
    if bad := [row.get("name", "") for row in rows if row.get("status") == "bad" and row.get("type") == "EMG"]:
        warn(f"{path} has channels that are marked as bad, {', '.join(bad)}; --columns can leave them out")
    return {row.get("name", ""): row.get("type", "") for row in rows}


def events(path: Path, count: int, rate_hz: float, options: ReadOptions, start_s: float = 0.0) -> Labels | None:
    """For so many samples. Each lasts for its duration; or until the next, if none has one."""
    if not (rows := _rows(file := side_file(path, "events.tsv"))):
        return None
    assert file
    if options.labels and options.labels not in rows[0]:
        raise no_such(f"column in {file} called", options.labels, rows[0])
    column = options.labels or next((name for name in ("trial_type", "value") if name in rows[0]), "")
    if not column:
        warn(f"{file} has no trial_type; --labels chooses among {', '.join(map(str, rows[0]))}")
        return None
    timed = []
    for row in (row for row in rows if row[column] not in _ABSENT and row.get("onset") not in _ABSENT):
        onset_s, duration_s = number(row.get("onset", "")), number(row.get("duration", "")) or 0.0
        if onset_s is None or not math.isfinite(onset_s + duration_s):
            raise InputError(f"{file}: the event {row[column]!r} has no usable onset and duration")
        text = row[column] * (row[column] != "0")
        timed.append((round((onset_s - start_s) * rate_hz), round(duration_s * rate_hz), text))
    spans = [(first, first + length, text) for first, length, text in timed if length]
    ends = [first for first, _, _ in sorted(timed)[1:]] + [count]
    until_next = [(first, end, text) for (first, _, text), end in zip(sorted(timed), ends, strict=False)]
    return spans_as_labels(count, spans or until_next, f"{column} in {file.name}")


def open_physio(path: Path, options: ReadOptions) -> Recording:
    if not (described := side_file(path, "physio.json")):
        raise InputError(f"{path} lacks the _physio.json that names its columns and its rate")
    with reading(path, "BIDS"), open_text(described) as text, gzip.open(path) as file:
        told = json.load(text)
        require_small(path, len(content := file.read(MAX_HELD_BYTES // 4 + 1)), growth=4)
        table = np.loadtxt(io.BytesIO(content.replace(b"n/a", b"nan")), delimiter="\t", ndmin=2)
        if len(told["Columns"]) != table.shape[1]:
            raise ValueError(f"it has {table.shape[1]} columns, but {described.name} names {len(told['Columns'])}")
        verdict = judged(path, columns_of(table, list(map(str, told["Columns"]))), options)
        rate_hz = float(told["SamplingFrequency"])
        labels = events(path, len(table), rate_hz, options, float(told.get("StartTime", 0)))
    return Held("BIDS", verdict, table[:, verdict.places], rate_hz, labels).recording(path, options)
