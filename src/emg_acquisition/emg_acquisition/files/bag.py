"""EMG and forearm motion in a ROS bag, ours or another driver's. Needs no ROS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from os.path import commonpath
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from emg_acquisition.files import imu_conventions
from emg_acquisition.files.recording import GAP_S, MAX_CHANNELS, Chunk, ReadOptions, Recording, measured_rate
from teleop_common.errors import InputError
from teleop_common.signals import Array, EmgBlock, ImuSample

OUR_EMG = "gesture_msgs/msg/Emg"
IMU = "sensor_msgs/msg/Imu"
HEAD_MESSAGES = 1000
# Bags from Humble and before hold no message definitions.
_OUR_DEFINITION = (
    "std_msgs/Header header\nuint64 first_index\nfloat64 rate_hz\nuint16 channels\nuint8 origin\nfloat32[] samples"
)


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    types = get_typestore(Stores.ROS2_JAZZY)
    types.register(get_types_from_msg(_OUR_DEFINITION, OUR_EMG))
    try:
        with AnyReader([path], default_typestore=types) as reader:
            yield reader
    except InputError:
        raise
    except Exception as error:  # Each storage and decompressor raises its own kinds on a damaged file.
        raise InputError(f"cannot read the bag {path}: {str(error) or type(error).__name__}") from None


def _messages(path: Path, topic: str) -> Iterator[tuple[float, Any]]:
    with _reading(path) as reader:
        connections = [connection for connection in reader.connections if connection.topic == topic]
        if connections[0].msgtype not in reader.typestore.fielddefs:
            raise InputError(f"{path} does not hold the definition of {connections[0].msgtype}, the type of {topic}")
        for connection, time_ns, data in reader.messages(connections):
            yield time_ns * 1e-9, reader.deserialize(data, connection.msgtype)


def open_bag(path: Path, options: ReadOptions) -> Recording:
    with _reading(path) as reader:
        types = {connection.topic: connection.msgtype for connection in reader.connections if connection.msgcount}
    topic = _choose_emg(path, types, options.topic)
    head = list(islice(_messages(path, topic), HEAD_MESSAGES))
    start_s, first = head[0]
    if types[topic] == OUR_EMG:
        rate_hz, channels, first_index = first.rate_hz, first.channels, first.first_index
    else:
        rate_hz = options.rate_hz or measured_rate(np.array([time_s for time_s, _ in head]), path)
        channels, first_index = len(_foreign_sample(first, path, topic)), None
    if not (0 < channels <= MAX_CHANNELS and 0 < rate_hz < 1e6):
        raise InputError(f"{path}: {topic} claims {channels} channels at {rate_hz:g} Hz")
    bag = _Bag(path, options, topic, _choose_imu(topic, types), start_s, rate_hz, channels, first_index)
    return Recording(path, rate_hz, channels, bag.chunks, bag.imu if bag.imu_topic else None)


def _choose_emg(path: Path, types: dict[str, str], wanted: str) -> str:
    topics = sorted(topic for topic, kind in types.items() if "emg" in f"{topic} {kind}".lower())
    if not topics:
        raise InputError(f"{path} has no EMG topic among {', '.join(sorted(types)) or 'its none'}")
    chosen = [wanted] if wanted in topics else [topic for topic in topics if wanted in topic]
    if len(chosen) != 1:
        problem = "more than one armband" if chosen else f"no EMG topic like {wanted!r}"
        raise InputError(f"{path} has {problem}; choose with {' or '.join(f'--topic {topic}' for topic in topics)}")
    return chosen[0]


def _choose_imu(emg_topic: str, types: dict[str, str]) -> str:
    """The IMU topic whose name is most like the EMG's, if one is."""
    shared = {topic: len(commonpath([topic, emg_topic])) for topic, kind in types.items() if kind == IMU}
    best = [topic for topic in shared if shared[topic] == max(shared.values())]
    return best[0] if len(best) == 1 else ""


def _foreign_sample(message: Any, path: Path, topic: str) -> Array:
    """Other drivers send one sample a message, as its only array."""
    arrays = [value for value in vars(message).values() if isinstance(value, np.ndarray)]
    if len(arrays) != 1:
        raise InputError(f"{path}: the messages on {topic} have {len(arrays)} arrays of numbers, where EMG has one")
    return arrays[0].astype(float)


def _imu_row(message: Any) -> Array:
    q, w, a = message.orientation, message.angular_velocity, message.linear_acceleration
    return np.array([q.x, q.y, q.z, q.w, w.x, w.y, w.z, a.x, a.y, a.z])


@dataclass(frozen=True)
class _Bag:
    path: Path
    options: ReadOptions
    emg_topic: str
    imu_topic: str
    start_s: float
    rate_hz: float
    channels: int
    # None where the messages are not numbered.
    first_index: int | None

    def chunks(self) -> Iterator[Chunk]:
        index, last_s = 0, self.start_s
        for time_s, message in _messages(self.path, self.emg_topic):
            place = f"{self.path}, {time_s - self.start_s:.2f} s in"
            if self.first_index is None:
                values, count = _foreign_sample(message, self.path, self.emg_topic), 1
                missing = round((time_s - last_s) * self.rate_hz) if time_s - last_s > GAP_S else 0
            else:
                values, count = message.samples.astype(float), max(1, len(message.samples) // self.channels)
                missing = message.first_index - self.first_index - index
            last_s = time_s
            if missing < 0:
                raise InputError(f"{place}: the sample numbers start over, so two streams were recorded as one")
            if missing > GAP_S * self.rate_hz:
                self.options.damage(f"{place}: {missing / self.rate_hz:.2f} s of EMG is missing")
            index += missing
            if len(values) == count * self.channels and np.isfinite(values).all():
                yield Chunk(EmgBlock(index, values.reshape(count, self.channels), self.rate_hz))
            else:
                self.options.damage(f"{place}: a message does not hold {self.channels} finite channels")
            index += count

    def imu(self) -> Iterator[tuple[float, ImuSample]]:
        head = list(islice(_messages(self.path, self.imu_topic), HEAD_MESSAGES))
        convention = imu_conventions.infer(np.array([t for t, _ in head]), np.array([_imu_row(m) for _, m in head]))
        for time_s, message in _messages(self.path, self.imu_topic):
            yield time_s - self.start_s, convention.to_si(_imu_row(message))
