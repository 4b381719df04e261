"""Writing a recording as a table or a bag: a piece at a time, and whole or not at all."""

import heapq
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from emg_acquisition.files.formats.table.cells import number
from emg_acquisition.files.formats.table.motion import SIDECAR_SUFFIX
from emg_acquisition.files.recording import Recording
from teleop_common.errors import InputError
from teleop_common.files import FORMULA_MARKS, partial_for, replacing
from teleop_common.folders import require_new_bag
from teleop_common.signals import Origin

MESSAGE_S = 0.02


def write_recording(recording: Recording, path: Path) -> None:
    """A table for .csv, one file for .mcap, and a bag's folder for a name without a suffix."""
    if path.suffix.lower() == ".csv":
        _write_table(recording, path)
    elif path.suffix.lower() == ".mcap":
        with replacing(path) as file:
            _write_bag(recording, file)
    elif path.suffix:
        raise InputError(f"cannot write {path}: name a .csv, an .mcap, or a new folder without a suffix for a bag")
    else:
        _write_bag_folder(recording, path)


def as_cell(label: str) -> str:
    """Marked as text wherever a spreadsheet would run it or read it as another number."""
    value = number(label)
    if label[:1] in (*FORMULA_MARKS, "'") or (value is not None and (not value or f"{value:g}" != label)):
        label = f"'{label}"
    return '"{}"'.format(label.replace('"', '""')) if any(mark in label for mark in ',";|') else label


def _write_table(recording: Recording, path: Path) -> None:
    headings = ["time_s", *(f"emg{n + 1}" for n in range(recording.channels)), *["label"] * recording.labelled]
    row, sidecar = "%.7f" + ",%.10g" * recording.channels, path.with_suffix(SIDECAR_SUFFIX)
    if sidecar.exists() and not recording.imu:
        raise InputError(f"{sidecar} would be taken for this recording's motion; remove it, or choose another name")
    with ExitStack() as stack:
        file = stack.enter_context(replacing(path))
        file.write(f"{','.join(headings)}\n".encode())
        for chunk in recording.chunks():
            block, cells = chunk.block, {label: f",{as_cell(label)}\n" for label in set(chunk.labels or ())}
            values = np.column_stack([np.arange(block.first_index, block.end_index) / block.rate_hz, block.samples])
            ends = [cells[label] for label in chunk.labels] if chunk.labels else ["\n"] * len(values)
            file.write("".join(row % tuple(v) + end for v, end in zip(values.tolist(), ends, strict=True)).encode())
        if recording.imu:
            file = stack.enter_context(replacing(sidecar))
            file.write(b"time_s,qx,qy,qz,qw,gx,gy,gz,ax,ay,az\n")
            for time_s, sample in recording.imu():
                numbers = (*sample.orientation, *sample.angular_velocity, *sample.acceleration)
                file.write(f"{time_s:.7f},{','.join(f'{value:.10g}' for value in numbers)}\n".encode())


def _write_bag_folder(recording: Recording, path: Path) -> None:
    require_new_bag(path)
    partial = partial_for(path)
    try:
        partial.mkdir()
        with replacing(name := partial / f"{path.name}_0.mcap") as file:
            _write_bag(recording, file).describe(name)
        partial.rename(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _write_bag(recording: Recording, file: BinaryIO) -> Any:
    from emg_acquisition.files.bag_storage import OUR_EMG, known_types
    from emg_acquisition.files.bag_writer import BagWriter
    from emg_acquisition.files.formats.bag import IMU, LABEL  # rosbags is slow to import.

    store = known_types()
    kinds, writer = store.types, BagWriter(file, store)
    # Stamps cannot be negative, and motion may begin before the EMG.
    start_ns = round(recording.start_s * 1e9) if 60 <= recording.start_s < 2**31 else 60 * 10**9

    def timed(time_s: float) -> tuple[int, Any]:
        time_ns = max(0, start_ns + round(time_s * 1e9))
        return time_ns, kinds["std_msgs/msg/Header"](
            kinds["builtin_interfaces/msg/Time"](*divmod(time_ns, 10**9)), "armband"
        )

    def emg() -> Iterator[tuple[int, str, str, Any]]:
        rate_hz, last = recording.rate_hz, None
        size = max(1, round(MESSAGE_S * rate_hz))
        for chunk in recording.chunks():
            index = chunk.block.first_index
            for label, run in groupby(chunk.labels or [""] * len(chunk.block.samples)):
                if recording.labelled and label != last:
                    yield timed(index / rate_hz)[0], "/label", LABEL, kinds[LABEL](last := label)
                end = index + len(list(run))
                for first in range(index, end, size):
                    part = chunk.block.samples[first - chunk.block.first_index :][: min(size, end - first)]
                    time_ns, header = timed((first + len(part) - 1) / rate_hz)
                    values = part.astype(np.float32).ravel()
                    yield (
                        time_ns,
                        "/emg",
                        OUR_EMG,
                        kinds[OUR_EMG](header, first, rate_hz, part.shape[1], int(Origin.REPLAY), values),
                    )
                index = end

    def imu() -> Iterator[tuple[int, str, str, Any]]:
        vector, unknown = kinds["geometry_msgs/msg/Vector3"], np.zeros(9)
        for time_s, sample in recording.imu() if recording.imu else ():
            time_ns, header = timed(time_s)
            turn = kinds["geometry_msgs/msg/Quaternion"](*sample.orientation)
            fields = (turn, unknown, vector(*sample.angular_velocity), unknown, vector(*sample.acceleration), unknown)
            yield time_ns, "/imu", IMU, kinds[IMU](header, *fields)

    for time_ns, topic, kind, message in heapq.merge(emg(), imu(), key=lambda entry: entry[0]):
        writer.write(topic, kind, time_ns, store.serialize_cdr(message, kind))
    writer.finish()
    return writer
