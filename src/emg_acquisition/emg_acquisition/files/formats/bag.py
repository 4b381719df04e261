"""EMG and forearm motion in a ROS bag, ours or another driver's. Needs no ROS."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from os.path import commonpath
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.bag_storage import OUR_EMG, BagStorage
from emg_acquisition.files.formats.judged import channels_in_a_row, judged, rate_taken
from emg_acquisition.files.judging import imu_conventions
from emg_acquisition.files.judging.columns import Verdict, chosen, columns_of, named
from emg_acquisition.files.judging.rates import measured_rate, settle
from emg_acquisition.files.judging.values import signed
from emg_acquisition.files.recording import GAP_S, MAX_CHANNELS, Chunk, Damage, ReadOptions, Recording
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
    emg = _ours(path, head, options) if types[topic] == OUR_EMG else _foreign(storage, topic, head, options)
    imu = _beside(topic, [name for name, kind in types.items() if kind == IMU])
    texts = [name for name, kind in types.items() if kind == LABEL]
    label = _beside(topic, [name for name in texts if name.endswith(options.labels or "/label")])
    if options.labels and not label:
        raise InputError(
            f"{path} has no one topic of text like {options.labels!r}; it has {', '.join(texts) or 'none'}"
        )
    bag = _Bag(storage, options, topic, imu, label, emg)
    findings = (("EMG", f"values {named(emg.verdict.emg)} of {topic}"), ("rate from", emg.rate_source))
    motion = bag.imu if imu else None
    return Recording(path, emg.rate_hz, emg.channels, bag.chunks, motion, bool(label), emg.start_s, findings)


@dataclass(frozen=True)
class _Emg:
    """How the messages of EMG are read."""

    # The values in one of our samples, or in the whole of another driver's message; and which of them are EMG.
    width: int
    verdict: Verdict
    channels: int
    rate_hz: float
    rate_source: str
    start_s: float
    # None where the messages are not numbered.
    first_index: int | None = None


def _ours(path: Path, head: list[tuple[float, Any]], options: ReadOptions) -> _Emg:
    """These messages were judged when they were made."""
    first = head[0][1]
    if options.samples_per_row > 1:
        raise InputError(f"--samples-per-row is not for {path}, whose messages say how many samples they have")
    if not (0 < first.channels <= MAX_CHANNELS and 0 < first.rate_hz < 1e6):
        claim = f"{first.channels} channels at {first.rate_hz:g} Hz"
        raise InputError(f"{path}: its EMG claims {claim}; up to {MAX_CHANNELS} are read")
    columns = columns_of(np.empty((0, first.channels)))
    verdict = Verdict(chosen(options.columns, columns, "--columns") or columns)
    # No one message can tell the start, since a recorder may begin with a backlog.
    lasts = np.array([m.first_index - first.first_index + len(m.samples) / first.channels - 1 for _, m in head])
    start_s = float(np.median([time_s for time_s, _ in head] - lasts / first.rate_hz))
    return _Emg(first.channels, verdict, len(verdict.emg), first.rate_hz, "its messages", start_s, first.first_index)


def _foreign(storage: BagStorage, topic: str, head: list[tuple[float, Any]], options: ReadOptions) -> _Emg:
    path = storage.path
    rows = [_foreign_values(message, path, topic) for _, message in head]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if not 0 < width <= MAX_CHANNELS * max(2, options.samples_per_row):
        several = "; --samples-per-row says if a message has several samples" * bool(width)
        raise InputError(f"{path}: {topic} claims {width} channels; up to {MAX_CHANNELS} are read{several}")
    verdict = judged(path, columns_of(np.array([row for row in rows if len(row) == width])), options)
    channels = channels_in_a_row(path, verdict, options)
    measured_hz = measured_rate(storage.times_s(topic)) * options.samples_per_row
    rate = rate_taken(path, settle(options.rate_hz, 0.0, measured_hz))
    return _Emg(width, verdict, channels, rate.hz, rate.source, head[0][0])


def _choose_emg(path: Path, types: dict[str, str], wanted: str) -> str:
    if wanted in types:
        return wanted
    topics = sorted(topic for topic, kind in types.items() if "emg" in f"{topic} {kind}".lower())
    if not topics:
        raise InputError(
            f"{path} has no EMG topic among {', '.join(sorted(types)) or 'its none'}; name one with --topic"
        )
    found = [topic for topic in topics if wanted in topic]
    if len(found) != 1:
        problem = "more than one armband" if found else f"no EMG topic like {wanted!r}"
        raise InputError(f"{path} has {problem}; choose with {' or '.join(f'--topic {topic}' for topic in topics)}")
    return found[0]


def _beside(emg_topic: str, topics: list[str]) -> str:
    """The topic whose name is most like the EMG's, if one is."""
    shared = {topic: len(commonpath([f"/{topic}", f"/{emg_topic}"])) for topic in topics}
    best = [topic for topic in shared if shared[topic] == max(shared.values())]
    return best[0] if len(best) == 1 else ""


def _foreign_values(message: Any, path: Path, topic: str) -> Array:
    """Other drivers' EMG is a message's only array, the array named for EMG, or numbered fields."""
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
    emg: _Emg

    def chunks(self) -> Iterator[Chunk]:
        """Messages are joined, since each has only a few samples. A label holds from its time until the next."""
        changes = self.storage.messages(self.label_topic) if self.label_topic else iter(())
        label, change = "", next(changes, None)
        for block in map(self._samples, _joined(self._blocks())):
            labels = []
            for index in range(block.first_index, block.end_index) if self.label_topic else ():
                while change and change[0] - self.emg.start_s < (index + 0.5) / self.emg.rate_hz:
                    label, change = label_from(change[1].data), next(changes, None)
                labels.append(label)
            yield Chunk(block, labels or None)

    def _blocks(self) -> Iterator[EmgBlock]:
        """Of all the messages' values, a row for each of our samples or another driver's messages."""
        emg, damage, per_row = self.emg, Damage(self.storage.path, self.options), self.options.samples_per_row
        index, last_s, row_hz = 0, emg.start_s, emg.rate_hz / per_row
        for time_s, message in self.storage.messages(self.emg_topic):
            place = f"{time_s - emg.start_s:.2f} s in"
            if emg.first_index is None:
                values, count = _foreign_values(message, self.storage.path, self.emg_topic), 1
                missing = round((time_s - last_s) * row_hz) if time_s - last_s > GAP_S else 0
            else:
                values, count = message.samples.astype(float), max(1, len(message.samples) // emg.width)
                missing = message.first_index - emg.first_index - index
            last_s = time_s
            if missing < 0:
                cause = "the sample numbers start over, so two streams were recorded as one"
                raise InputError(f"{self.storage.path}, {place}: {cause}")
            if missing > GAP_S * row_hz:
                damage.report(place, f"{missing / row_hz:.2f} s of EMG is missing")
            index += missing
            if len(values) == count * emg.width and np.isfinite(values).all():
                yield EmgBlock(index, values.reshape(count, emg.width), row_hz)
            else:
                damage.report(place, f"a message does not hold {emg.width} finite channels")
            index += count
        damage.sum_up()

    def _samples(self, rows: EmgBlock) -> EmgBlock:
        samples = signed(rows.samples.take(self.emg.verdict.places, axis=1), self.emg.verdict.unsigned)
        first_index = rows.first_index * self.options.samples_per_row
        return EmgBlock(first_index, samples.reshape(-1, self.emg.channels), self.emg.rate_hz)

    def imu(self) -> Iterator[tuple[float, ImuSample]]:
        messages = self.storage.messages(self.imu_topic)
        return imu_conventions.in_si((time_s - self.emg.start_s, _imu_row(message)) for time_s, message in messages)


def _joined(blocks: Iterator[EmgBlock]) -> Iterator[EmgBlock]:
    run: list[EmgBlock] = []
    for block in chain(blocks, [None]):
        if run and (
            not block or block.first_index != run[-1].end_index or block.end_index - run[0].first_index > BATCH_SAMPLES
        ):
            yield EmgBlock(run[0].first_index, np.vstack([part.samples for part in run]), run[0].rate_hz)
            run = []
        run += [block] if block else []
