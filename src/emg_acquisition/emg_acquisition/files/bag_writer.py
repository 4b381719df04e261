"""Writing a standard ROS 2 bag in MCAP, so that little is lost if the writer is killed. Needs no ROS."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import yaml
from mcap.writer import CompressionType, Writer

from teleop_common.files import replacing

# A label holds until the next, so a late subscriber needs the last one.
_LATCHED_LABEL = {"/label": 1}
_STREAM_DEPTH = 200


def _offer(latched: int) -> str:
    """The QoS that `ros2 bag play` publishes with. Policies are given by number, since Humble knows no names."""
    keep_last = reliable = transient_local = automatic = 1
    volatile = 2
    unlimited = {"sec": 9223372036, "nsec": 854775807}
    profile = {
        "history": keep_last,
        "depth": latched or _STREAM_DEPTH,
        "reliability": reliable,
        "durability": transient_local if latched else volatile,
        **{name: dict(unlimited) for name in ("deadline", "lifespan", "liveliness_lease_duration")},
        "liveliness": automatic,
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)


class BagWriter:
    def __init__(self, file: BinaryIO, types: Any = None, latched: Mapping[str, int] = _LATCHED_LABEL) -> None:
        """`types` is a rosbags type store that knows the type of every topic that is not declared.

        `latched` has the transient-local topics, each with the number of messages that a late subscriber gets.
        """
        self._types, self._latched = types, dict(latched)
        self._writer = Writer(file, compression=CompressionType.ZSTD)
        self._writer.start(profile="ros2", library="myoteleop")
        self._channels: dict[str, tuple[int, str]] = {}
        self._counts: Counter[str] = Counter()
        self._span_ns: tuple[int, int] | None = None

    def declare(self, topic: str, kind: str, definition: str, latched: int) -> None:
        """Only the first declaration of a topic counts."""
        if topic not in self._channels:
            self._latched[topic] = latched
            schema = self._writer.register_schema(kind, "ros2msg", definition.encode())
            offered = {"offered_qos_profiles": _offer(latched)}
            self._channels[topic] = self._writer.register_channel(topic, "cdr", schema, offered), kind

    def write(self, topic: str, kind: str, time_ns: int, data: Any) -> None:
        if topic not in self._channels:
            # Without constants: they are not on the wire, and rosbags writes an empty one that nothing can parse.
            definition = re.sub(r"(?m)^\S+ \w+=.*\n", "", self._types.generate_msgdef(kind, ros_version=2)[0])
            self.declare(topic, kind, definition, self._latched.get(topic, 0))
        self._writer.add_message(self._channels[topic][0], time_ns, bytes(data), time_ns, self._counts[topic])
        self._counts[topic] += 1
        first_ns, last_ns = self._span_ns or (time_ns, time_ns)
        self._span_ns = min(first_ns, time_ns), max(last_ns, time_ns)

    def flush(self) -> None:
        """All written so far can then be read back, whatever happens to this process."""
        self._writer.flush()

    def finish(self) -> None:
        self._writer.finish()

    def describe(self, file: Path) -> None:
        """Write the metadata.yaml that makes the file's folder a bag, in the version that Humble reads too."""
        first_ns, last_ns = self._span_ns or (0, 0)
        extent = {
            "starting_time": {"nanoseconds_since_epoch": first_ns},
            "duration": {"nanoseconds": last_ns - first_ns},
            "message_count": self._counts.total(),
        }
        topics = [
            {
                "topic_metadata": {
                    "name": topic,
                    "type": kind,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": _offer(self._latched.get(topic, 0)),
                },
                "message_count": self._counts[topic],
            }
            for topic, (_, kind) in self._channels.items()
        ]
        information = {
            "version": 5,
            "storage_identifier": "mcap",
            **extent,
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [file.name],
            "files": [{"path": file.name, **{key: dict(v) if isinstance(v, dict) else v for key, v in extent.items()}}],
        }
        with replacing(file.with_name("metadata.yaml")) as metadata:
            yaml.safe_dump({"rosbag2_bagfile_information": information}, metadata, encoding="utf-8", sort_keys=False)
