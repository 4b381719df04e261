"""XDF files, as Lab Streaming Layer's recorder writes them."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.formats.held import Held, Labels, reading, require_small, spans_as_labels
from emg_acquisition.files.formats.judged import judged
from emg_acquisition.files.judging.columns import columns_of
from emg_acquisition.files.judging.headings import Said, said_by
from emg_acquisition.files.judging.imu_conventions import HEAD_ROWS
from emg_acquisition.files.judging.motion_channels import find_motion
from emg_acquisition.files.judging.rates import bears_out, envelope_cause, measured_rate
from emg_acquisition.files.recording import NoSignal, ReadOptions, Recording, warn
from emg_acquisition.orientation import Orienter
from teleop_common.errors import InputError, no_such
from teleop_common.extras import extra
from teleop_common.signals import Array, ImuSample
from teleop_common.timing import TICK_S

_MOTION_TYPES = ("imu", "motion", "orientation", "quaternion")
_MARKER_TYPES = ("markers", "marker", "labels", "events")
# A marker this long before the first sample may still be its cue.
LEAD_S = 10.0


def open_xdf(path: Path, options: ReadOptions) -> Recording:
    pyxdf = extra("pyxdf", "an XDF file")
    require_small(path, path.stat().st_size)
    complaints: list[logging.LogRecord] = []
    logger = logging.getLogger("pyxdf.pyxdf")

    def note(record: logging.LogRecord) -> bool:
        """And keep its tracebacks off the terminal."""
        complaints.append(record)
        return False

    logger.addFilter(note)
    try:
        with reading(path, "XDF"), open(path, "rb") as file:
            streams = [s for s in pyxdf.load_xdf(file, dejitter_timestamps=False)[0] if len(s["time_stamps"])]
    finally:
        logger.removeFilter(note)
    if any(record.levelno >= logging.ERROR for record in complaints):
        options.damage(f"{path} is damaged or cut short")
    with reading(path, "XDF"):
        return _recording(path, streams, options)


def _recording(path: Path, streams: Sequence[Any], options: ReadOptions) -> Recording:
    numeric = [stream for stream in streams if _field(stream, "channel_format") != "string"]
    emg = _emg_stream(path, numeric, options.topic)
    name, stated_hz, times_s = _field(emg, "name"), float(_field(emg, "nominal_srate")), emg["time_stamps"]
    verdict = judged(path, columns_of(emg["time_series"], _described(emg, "label"), _described(emg, "type")), options)
    if cause := envelope_cause(name, stated_hz, measured_rate(times_s), verdict.samples):
        warn(f"{path}: {cause}")
    others = [stream for stream in streams if stream is not emg]
    labels = _labels(path, others, times_s, options.labels)
    held = Held(
        f"the stream {name!r} of XDF", verdict, emg["time_series"][:, verdict.places], stated_hz, labels, times_s
    )
    motions = [s for s in numeric if s is not emg and _field(s, "type").lower() in _MOTION_TYPES]
    motion = _motion(motions[0], float(times_s[0]), options.motion_columns) if motions else None
    return replace(held.recording(path, options), imu=motion)


def _field(stream: Any, name: str) -> str:
    return (stream["info"].get(name) or [""])[0] or ""


def _described(stream: Any, field: str) -> list[str]:
    """For each channel; empty where it does not say."""
    try:
        told = [(each.get(field) or [""])[0] or "" for each in stream["info"]["desc"][0]["channels"][0]["channel"]]
    except (LookupError, TypeError, AttributeError):
        told = []
    width = stream["time_series"].shape[1]
    return (told + [""] * width)[:width]


def _title(stream: Any) -> str:
    return f"{_field(stream, 'name')} ({_field(stream, 'type')})"


def _like(word: str, streams: Sequence[Any]) -> list[Any]:
    """Those with this name or type, or else with the word in one of them."""
    exact = [s for s in streams if word.lower() in (_field(s, "name").lower(), _field(s, "type").lower())]
    return exact or [stream for stream in streams if word.lower() in _title(stream).lower()]


def _emg_stream(path: Path, streams: Sequence[Any], wanted: str) -> Any:
    found = _like(wanted or "emg", streams)
    if not (found or wanted) and len(streams) == 1 and said_by(_title(streams[0])) in (Said.NOTHING, Said.EMG):
        warn(f"{path} has no stream of EMG; taking its only one, {_title(streams[0])}, as --topic would")
        return streams[0]
    if len(found) != 1:
        choice = f"choose with --topic: {', '.join(map(_title, streams)) or 'it has no samples'}"
        if found:
            raise InputError(f"{path} has several streams of EMG; {choice}")
        raise NoSignal(f"{path} has no stream of EMG; {choice}")
    return found[0]


def _labels(path: Path, streams: Sequence[Any], times_s: Array, wanted: str) -> Labels | None:
    """From the stream with the most markers during the EMG. Each marker holds until the next."""
    found = _like(wanted, streams) if wanted else [s for s in streams if _field(s, "type").lower() in _MARKER_TYPES]
    if wanted and not found:
        raise no_such(f"stream in {path} called", wanted, [_field(stream, "name") for stream in streams])

    def during(stream: Any) -> int:
        stamps = stream["time_stamps"]
        return int(np.count_nonzero((stamps >= times_s[0] - LEAD_S) & (stamps <= times_s[-1])))

    for stream in (stream for stream in found if not during(stream)):
        away = f"the first is {stream['time_stamps'][0] - times_s[0]:.0f} s from its start"
        warn(f"{path}: no marker of {_title(stream)} lies within the EMG, and {away}; passing over them")
    if not (found := sorted(filter(during, found), key=during, reverse=True)):
        return None
    markers, name = found[0], _field(found[0], "name")
    if found[1:]:
        others = " or ".join(f"--labels {_field(stream, 'name')!r}" for stream in found[1:])
        warn(f"{path} has several streams of markers; taking {name!r}, which has the most, and {others} another")
    edges = [*np.searchsorted(times_s, markers["time_stamps"]).tolist(), len(times_s)]
    texts = [text if isinstance(text := row[0], str) else f"{text:g}" * bool(text) for row in markers["time_series"]]
    return spans_as_labels(len(times_s), list(zip(edges, edges[1:], texts, strict=False)), f"the stream {name!r}")


def _motion(stream: Any, start_s: float, given: str) -> Callable[[], Iterator[tuple[float, ImuSample]]]:
    stated_hz, times_s = float(_field(stream, "nominal_srate")), stream["time_stamps"] - start_s
    rate_hz = stated_hz if bears_out(measured_hz := measured_rate(times_s), stated_hz) else measured_hz
    size = max(1, round(TICK_S * rate_hz))

    def motion() -> Iterator[tuple[float, ImuSample]]:
        described = (_field(stream, "name"), _described(stream, "label"), _described(stream, "unit"))
        rows, orienter = stream["time_series"].astype(float), Orienter("x", rate_hz)
        try:
            channels = find_motion(*described, rows[: 10 * HEAD_ROWS], times_s[: 10 * HEAD_ROWS], given)
            for first in range(0, len(times_s), size):
                part = slice(first, first + size)
                if sample := channels.newest(orienter, rows[part], times_s[part]):
                    yield float(times_s[part][-1]), sample
        except InputError as error:
            warn(f"{error}; going on without motion")

    return motion
