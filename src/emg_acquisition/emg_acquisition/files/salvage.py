"""Reading a bag from its start for as far as it goes, without the index and the metadata that a crash loses."""

import bz2
import io
import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import yaml
import zstandard

from teleop_common.files import as_counted

MAX_RECORD_BYTES = 256 << 20
_PIECE_BYTES = 1 << 16
_ZSTD_MARK = b"\x28\xb5\x2f\xfd"


@dataclass(frozen=True)
class Topic:
    name: str
    kind: str
    # Empty where the bag has none.
    definition: str
    ros1: bool = False


# The topic, the time in nanoseconds, and the serialised message.
Record = tuple[Topic, int, bytes]


def records(path: Path, on_damage: Callable[[Path], None] = lambda _: None) -> Iterator[Record]:
    """Each file is read up to its first damage. `on_damage` is given those that are not whole."""
    files = _parts(path) if path.is_dir() else [path]
    if path.is_dir() and not _all_listed(path, files):
        on_damage(path)
    for file in files:
        try:
            yield from _read(file)
        except Exception:  # Each storage and decompressor raises its own kinds.
            on_damage(file)


def unpacked(data: bytes) -> bytes:
    """A message in CDR. Only a folder's metadata says that messages are compressed, but CDR never begins so."""
    if data[:4] != _ZSTD_MARK:
        return data
    with zstandard.ZstdDecompressor().stream_reader(data) as reader:
        pieces = iter(partial(reader.read, _PIECE_BYTES), b"")
        return b"".join(islice(pieces, MAX_RECORD_BYTES // _PIECE_BYTES))


def _parts(folder: Path) -> list[Path]:
    """A part is removed once it has been compressed. If both are there, the compressed one may be unfinished."""
    names = {file.name.removesuffix(".zstd") for file in folder.iterdir()}
    plain = [folder / name for name in sorted(names, key=as_counted) if name.endswith((".mcap", ".db3"))]
    return [file if file.exists() else file.with_name(f"{file.name}.zstd") for file in plain]


def _all_listed(folder: Path, files: list[Path]) -> bool:
    """Whether these are the files that the metadata names, which a recorder writes last."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError, yaml.YAMLError):
        information = yaml.safe_load((folder / "metadata.yaml").read_bytes())["rosbag2_bagfile_information"]
        return {Path(name).name for name in information["relative_file_paths"]} == {file.name for file in files}
    return False


def _read(path: Path) -> Iterator[Record]:
    if path.suffix.lower() != ".zstd":
        yield from {".mcap": _mcap, ".db3": _sqlite}.get(path.suffix.lower(), _ros1)(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        with zstandard.open(path) as packed, open(plain := Path(folder, path.stem), "wb") as file:
            shutil.copyfileobj(packed, file)
        yield from _read(plain)


def _mcap(path: Path) -> Iterator[Record]:
    from mcap import records as kinds
    from mcap.stream_reader import StreamReader

    schemas, topics = {0: ("", "")}, {}  # A channel may have no schema.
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
    raise EOFError  # It has no mark at its end, and one that is whole is read by its index instead.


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
