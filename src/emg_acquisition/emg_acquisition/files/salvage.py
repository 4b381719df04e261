"""Reading a bag from its start for as far as it goes, when a crash has left it without its index."""

import bz2
import io
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from teleop_common.files import as_counted

MAX_RECORD_BYTES = 256 << 20


@dataclass(frozen=True)
class Topic:
    name: str
    kind: str
    # Empty where the bag has none.
    definition: str
    ros1: bool = False


# The topic, the time in nanoseconds, and the serialised message.
Record = tuple[Topic, int, bytes]


def records(path: Path) -> Iterator[Record]:
    """Ends quietly at the first damage."""
    files = [file for file in path.iterdir() if file.suffix in (".mcap", ".db3")] if path.is_dir() else [path]
    for file in sorted(files, key=lambda file: as_counted(file.name)):
        with suppress(Exception):
            yield from {".mcap": _mcap, ".db3": _sqlite}.get(file.suffix.lower(), _ros1)(file)


def _mcap(path: Path) -> Iterator[Record]:
    from mcap import records as kinds
    from mcap.stream_reader import StreamReader

    schemas, topics = {}, {}
    with open(path, "rb") as file:
        for record in StreamReader(file, validate_crcs=True, record_size_limit=MAX_RECORD_BYTES).records:
            if isinstance(record, kinds.Schema):
                schemas[record.id] = record.name, record.data.decode() if record.encoding == "ros2msg" else ""
            elif isinstance(record, kinds.Channel):
                topics[record.id] = Topic(record.topic, *schemas[record.schema_id])
            elif isinstance(record, kinds.Message):
                yield topics[record.channel_id], record.log_time, record.data


def _sqlite(path: Path) -> Iterator[Record]:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        database.execute("PRAGMA writable_schema = ON")  # Or a file shorter than its header says is refused outright.
        definitions = {}
        with suppress(sqlite3.Error):
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = 'ros2msg'"
            definitions = dict(database.execute(query))
        rows = database.execute("SELECT id, name, type FROM topics")
        topics = {key: Topic(name, kind, definitions.get(kind, "")) for key, name, kind in rows}
        for key, time_ns, data in database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
            yield topics[key], time_ns, data


def _piece(file: BinaryIO) -> bytes:
    """ROS 1 puts a length before everything."""
    [size] = struct.unpack("<I", file.read(4))
    if size > MAX_RECORD_BYTES or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _fields(data: bytes) -> dict[bytes, bytes]:
    file, fields = io.BytesIO(data), {}
    while file.tell() < len(data):
        name, _, fields[name] = _piece(file).partition(b"=")
    return fields


def _ros1(path: Path) -> Iterator[Record]:
    with open(path, "rb") as file:
        if file.readline(20) == b"#ROSBAG V2.0\n":
            yield from _ros1_records(file, path.stat().st_size, {})


def _ros1_records(file: BinaryIO, end: int, topics: dict[bytes, Topic]) -> Iterator[Record]:
    while file.tell() < end:
        header = _fields(_piece(file))
        if header[b"op"] == b"\x05" and header[b"compression"] == b"none":
            file.read(4)  # A chunk's records simply follow; the length of the last one was never filled in.
        elif header[b"op"] == b"\x05":
            from lz4.frame import LZ4FrameDecompressor

            unpacker = bz2.BZ2Decompressor() if header[b"compression"] == b"bz2" else LZ4FrameDecompressor()
            chunk = unpacker.decompress(_piece(file), MAX_RECORD_BYTES)
            yield from _ros1_records(io.BytesIO(chunk), len(chunk), topics)
        elif header[b"op"] == b"\x07":
            details = _fields(_piece(file))
            kind = details[b"type"].decode().replace("/", "/msg/")
            topics[header[b"conn"]] = Topic(
                header[b"topic"].decode(), kind, details[b"message_definition"].decode(), True
            )
        elif header[b"op"] == b"\x02":
            seconds, nanoseconds = struct.unpack("<II", header[b"time"])
            yield topics[header[b"conn"]], seconds * 10**9 + nanoseconds, _piece(file)
        else:
            _piece(file)
