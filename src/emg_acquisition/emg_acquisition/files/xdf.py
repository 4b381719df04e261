"""XDF files, as Lab Streaming Layer's recorder writes them."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.columns import emg_channels
from emg_acquisition.files.held import Labels, held_recording, reading, require_small, spans_as_labels
from emg_acquisition.files.motion_channels import MotionChannels
from emg_acquisition.files.recording import GAP_S, ReadOptions, Recording, measured_rate, warn
from emg_acquisition.orientation import Orienter
from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.signals import Array, ImuSample
from teleop_common.timing import TICK_S

_MOTION_TYPES = ("imu", "motion", "orientation", "quaternion")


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
    times_s = emg["time_stamps"] - (start_s := float(emg["time_stamps"][0]))
    rate_hz = float(_field(emg, "nominal_srate")) or measured_rate(times_s, path)
    steps_s = np.diff(times_s, prepend=-1 / rate_hz)
    indices = np.cumsum(np.where(steps_s > GAP_S, np.round(steps_s * rate_hz), 1).astype(int)) - 1
    channels = emg_channels(_described(emg, "label"), _described(emg, "type"), options.columns)
    markers = [stream for stream in streams if _field(stream, "type").lower() in ("markers", "marker", "labels")][:1]
    labels = _labels(markers[0], emg["time_stamps"]) if markers else None
    recording = held_recording(path, emg["time_series"][:, channels], rate_hz, options, labels, indices)
    motions = [s for s in numeric if s is not emg and _field(s, "type").lower() in _MOTION_TYPES][:1]
    findings = (
        ("layout", "XDF"),
        ("EMG", f"channels {', '.join(str(n + 1) for n in channels)} of the stream {_field(emg, 'name')!r}"),
        *(("label", f"the stream {_field(stream, 'name')!r}") for stream in markers),
        *recording.findings,
    )
    return replace(recording, imu=_motion(motions[0], start_s) if motions else None, findings=findings)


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


def _emg_stream(path: Path, streams: Sequence[Any], wanted: str) -> Any:
    titles = [f"{_field(stream, 'name')} ({_field(stream, 'type')})" for stream in streams]
    word = wanted.lower() or "emg"
    exact = [n for n, s in enumerate(streams) if word in (_field(s, "name").lower(), _field(s, "type").lower())]
    found = exact or [n for n, title in enumerate(titles) if word in title.lower()]
    if len(found := found or [0] * (len(streams) == 1 and not wanted)) != 1:
        cause = "several streams" if found else "no stream"
        raise InputError(f"{path} has {cause} of EMG; choose with --topic: {', '.join(titles) or 'it has no samples'}")
    return streams[found[0]]


def _labels(markers: Any, times_s: Array) -> Labels | None:
    """Each marker holds until the next."""
    edges = [*np.searchsorted(times_s, markers["time_stamps"]).tolist(), len(times_s)]
    texts = [text if isinstance(text := row[0], str) else f"{text:g}" * bool(text) for row in markers["time_series"]]
    return spans_as_labels(len(times_s), list(zip(edges, edges[1:], texts, strict=False)))


def _motion(stream: Any, start_s: float) -> Callable[[], Iterator[tuple[float, ImuSample]]]:
    rate_hz, times_s = float(_field(stream, "nominal_srate")), stream["time_stamps"] - start_s
    size = max(1, round(TICK_S * rate_hz))

    def motion() -> Iterator[tuple[float, ImuSample]]:
        labels, units = _described(stream, "label"), _described(stream, "unit")
        try:
            channels = MotionChannels(_field(stream, "name"), labels, units, Orienter("x", rate_hz))
            for first in range(0, len(times_s), size):
                part = slice(first, first + size)
                if sample := channels.newest(stream["time_series"][part].astype(float), times_s[part]):
                    yield float(times_s[part][-1]), sample
        except InputError as error:
            warn(f"{error}; going on without motion")

    return motion
