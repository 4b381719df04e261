"""EMG and forearm motion in a ROS bag, ours or another driver's. Needs no ROS."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from os.path import commonpath
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files import imu_conventions
from emg_acquisition.files.bag_storage import OUR_EMG, BagStorage
from emg_acquisition.files.recording import GAP_S, MAX_CHANNELS, Chunk, ReadOptions, Recording, measured_rate
from teleop_common.errors import InputError
from teleop_common.run_info import RECORDED
from teleop_common.signals import Array, EmgBlock, ImuSample, label_from

IMU = "sensor_msgs/msg/Imu"
LABEL = "std_msgs/msg/String"
HEAD_MESSAGES = 1000
BATCH_SAMPLES = 1024


def open_bag(path: Path, options: ReadOptions) -> Recording:
    storage = BagStorage(path)
    # What a user had recorded beside a run is not the run's band, unless it is asked for.
    beside = options.topic.startswith(f"{RECORDED}/") or "/emg" not in storage.types
    types = {name: kind for name, kind in storage.types.items() if beside or not name.startswith(f"{RECORDED}/")}
    topic = _choose_emg(path, types, options.topic)
    head = list(islice(storage.messages(topic), HEAD_MESSAGES))
    if not head:
        raise InputError(f"{path} has no whole message on {topic}")
    start_s, first = head[0]
    if types[topic] == OUR_EMG:
        rate_hz, channels, first_index = first.rate_hz, first.channels, first.first_index
    else:
        rate_hz = options.rate_hz or measured_rate(np.array([time_s for time_s, _ in head]), path)
        channels, first_index = len(_foreign_sample(first, path, topic)), None
    if not (0 < channels <= MAX_CHANNELS and 0 < rate_hz < 1e6):
        raise InputError(f"{path}: {topic} claims {channels} channels at {rate_hz:g} Hz; up to {MAX_CHANNELS} are read")
    if first_index is not None:  # No one message can tell, since a recorder may begin with a backlog.
        lasts = np.array([m.first_index - first_index + len(m.samples) / channels - 1 for _, m in head])
        start_s = float(np.median([time_s for time_s, _ in head] - lasts / rate_hz))
    imu = _beside(topic, [name for name, kind in types.items() if kind == IMU])
    label = _beside(topic, [name for name, kind in types.items() if kind == LABEL and name.endswith("/label")])
    bag = _Bag(storage, options, topic, imu, label, start_s, rate_hz, channels, first_index)
    return Recording(path, rate_hz, channels, bag.chunks, bag.imu if imu else None, bool(label), start_s)


def _choose_emg(path: Path, types: dict[str, str], wanted: str) -> str:
    if wanted in types:
        return wanted
    topics = sorted(topic for topic, kind in types.items() if "emg" in f"{topic} {kind}".lower())
    if not topics:
        raise InputError(
            f"{path} has no EMG topic among {', '.join(sorted(types)) or 'its none'}; name one with --topic"
        )
    chosen = [topic for topic in topics if wanted in topic]
    if len(chosen) != 1:
        problem = "more than one armband" if chosen else f"no EMG topic like {wanted!r}"
        raise InputError(f"{path} has {problem}; choose with {' or '.join(f'--topic {topic}' for topic in topics)}")
    return chosen[0]


def _beside(emg_topic: str, topics: list[str]) -> str:
    """The topic whose name is most like the EMG's, if one is."""
    shared = {topic: len(commonpath([f"/{topic}", f"/{emg_topic}"])) for topic in topics}
    best = [topic for topic in shared if shared[topic] == max(shared.values())]
    return best[0] if len(best) == 1 else ""


def _foreign_sample(message: Any, path: Path, topic: str) -> Array:
    """Other drivers send one sample a message: as its only array, the array named for EMG, or numbered fields."""
    fields = vars(message)
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    found = [value for name, value in arrays.items() if len(arrays) == 1 or "emg" in name.lower()]
    if not arrays and (numbered := [v for n, v in fields.items() if n[-1].isdigit() and isinstance(v, int | float)]):
        return np.array(numbered, dtype=float)
    if len(found) != 1:
        raise InputError(f"{path}: the messages on {topic} have {len(arrays)} arrays of numbers, where EMG has one")
    return found[0].astype(float)


def _imu_row(message: Any) -> Array:
    q, w, a = message.orientation, message.angular_velocity, message.linear_acceleration
    return np.array([q.x, q.y, q.z, q.w, w.x, w.y, w.z, a.x, a.y, a.z])


@dataclass(frozen=True)
class _Bag:
    storage: BagStorage
    options: ReadOptions
    emg_topic: str
    imu_topic: str
    label_topic: str
    start_s: float
    rate_hz: float
    channels: int
    # None where the messages are not numbered.
    first_index: int | None

    def chunks(self) -> Iterator[Chunk]:
        """Messages are joined, since each has only a few samples. A label holds from its time until the next."""
        changes = self.storage.messages(self.label_topic) if self.label_topic else iter(())
        label, change = "", next(changes, None)
        for block in _joined(self._blocks()):
            labels = []
            for index in range(block.first_index, block.end_index) if self.label_topic else ():
                while change and change[0] - self.start_s < (index + 0.5) / self.rate_hz:
                    label, change = label_from(change[1].data), next(changes, None)
                labels.append(label)
            yield Chunk(block, labels or None)

    def _blocks(self) -> Iterator[EmgBlock]:
        index, last_s = 0, self.start_s
        for time_s, message in self.storage.messages(self.emg_topic):
            place = f"{self.storage.path}, {time_s - self.start_s:.2f} s in"
            if self.first_index is None:
                values, count = _foreign_sample(message, self.storage.path, self.emg_topic), 1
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
                yield EmgBlock(index, values.reshape(count, self.channels), self.rate_hz)
            else:
                self.options.damage(f"{place}: a message does not hold {self.channels} finite channels")
            index += count

    def imu(self) -> Iterator[tuple[float, ImuSample]]:
        messages = self.storage.messages(self.imu_topic)
        return imu_conventions.in_si((time_s - self.start_s, _imu_row(message)) for time_s, message in messages)


def _joined(blocks: Iterator[EmgBlock]) -> Iterator[EmgBlock]:
    run: list[EmgBlock] = []
    for block in chain(blocks, [None]):
        if run and (
            not block or block.first_index != run[-1].end_index or block.end_index - run[0].first_index > BATCH_SAMPLES
        ):
            yield EmgBlock(run[0].first_index, np.vstack([part.samples for part in run]), run[0].rate_hz)
            run = []
        run += [block] if block else []
