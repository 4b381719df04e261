"""What `ros2 bag` writes and expects, imitated without it. tests/graph/test_ros2_bag.py has the real one."""

import os

import numpy as np
import pytest
import yaml
import zstandard
from mcap.reader import make_reader
from mcap.writer import Writer as McapWriter
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from emg_acquisition.files.bag_storage import OUR_EMG, BagStorage, known_types
from emg_acquisition.files.bag_writer import BagWriter
from emg_acquisition.files.reader import is_bag
from teleop_common.errors import InputError

TYPES = known_types()
SUFFIXES = {StoragePlugin.MCAP: ".mcap", StoragePlugin.SQLITE3: ".db3"}


def emg(index: int) -> bytes:
    header = TYPES.types["std_msgs/msg/Header"](TYPES.types["builtin_interfaces/msg/Time"](0, 0), "")
    message = TYPES.types[OUR_EMG](header, index, 200.0, 8, 0, np.full(8, index, np.float32))
    return bytes(TYPES.serialize_cdr(message, OUR_EMG))


def indices_in(path):
    assert is_bag(path)
    return [message.first_index for _, message in BagStorage(path).messages("/emg")]


def part(folder, number, storage, compressed_messages=False):
    """One file of a split bag, with ten messages."""
    writer = Writer(scratch := folder.with_name(f"scratch{number}"), version=9, storage_plugin=storage)
    if compressed_messages:
        writer.set_compression(CompressionMode.MESSAGE, CompressionFormat.ZSTD)
    with writer:
        connection = writer.add_connection("/emg", OUR_EMG, typestore=TYPES)
        for index in range(10 * number, 10 * number + 10):
            writer.write(connection, index, emg(index))
    folder.mkdir(exist_ok=True)
    return next(scratch.glob(f"*{SUFFIXES[storage]}")).rename(folder / f"{folder.name}_{number}{SUFFIXES[storage]}")


def compressed(file, keep=False):
    (packed := file.with_name(f"{file.name}.zstd")).write_bytes(zstandard.compress(file.read_bytes()))
    if not keep:
        file.unlink()
    return packed


def our_bag(folder):
    folder.mkdir()
    with open(path := folder / "b_0.mcap", "wb") as file:
        writer = BagWriter(file, TYPES)
        label = TYPES.types["std_msgs/msg/String"]("snap")
        writer.write("/label", label.__msgtype__, 0, TYPES.serialize_cdr(label, label.__msgtype__))
        for index in range(10):
            writer.write("/emg", OUR_EMG, index, emg(index))
        writer.finish()
    writer.describe(path)
    return path


def test_the_file_and_its_metadata_offer_the_same_complete_qos_and_latch_only_the_label(tmp_path):
    with open(our_bag(tmp_path / "b"), "rb") as file:
        channels = make_reader(file).get_summary().channels.values()
    in_file = {channel.topic: channel.metadata["offered_qos_profiles"] for channel in channels}
    information = yaml.safe_load((tmp_path / "b/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    topics = [entry["topic_metadata"] for entry in information["topics_with_message_count"]]
    assert in_file == {topic["name"]: topic["offered_qos_profiles"] for topic in topics}
    [label], [samples] = yaml.safe_load(in_file["/label"]), yaml.safe_load(in_file["/emg"])
    # The player needs every key, and in this version of the metadata takes policies by their numbers.
    assert set(label) == {
        *("history", "depth", "reliability", "durability", "deadline", "lifespan"),
        *("liveliness", "liveliness_lease_duration", "avoid_ros_namespace_conventions"),
    }
    assert [(qos["reliability"], qos["durability"]) for qos in (label, samples)] == [(1, 1), (1, 2)]


@pytest.mark.parametrize("in_file", [True, False], ids=["qos taken from the metadata", "a bag of an earlier release"])
def test_a_bag_whose_metadata_offers_no_qos_is_read_whole(tmp_path, monkeypatch, caplog, in_file):
    if not in_file:
        monkeypatch.setattr("emg_acquisition.files.bag_writer._offer", lambda _: "")
    metadata = our_bag(tmp_path / "b").with_name("metadata.yaml")
    content = yaml.safe_load(metadata.read_text())
    for entry in content["rosbag2_bagfile_information"]["topics_with_message_count"]:
        entry["topic_metadata"]["offered_qos_profiles"] = ""
    metadata.write_text(yaml.safe_dump(content))
    assert (indices_in(tmp_path / "b"), caplog.text) == (list(range(10)), "")


@pytest.mark.parametrize("storage", SUFFIXES)
def test_a_killed_recorder_leaves_compressed_parts_one_half_compressed_and_one_empty(tmp_path, caplog, storage):
    *done, last = (part(tmp_path / "b", number, storage) for number in range(12))
    for file in done:
        compressed(file)
    os.truncate(compressed(last, keep=True), 20)
    (tmp_path / f"b/b_12{last.suffix}").touch()
    assert indices_in(tmp_path / "b") == list(range(120))
    assert "cut short" in caplog.text


@pytest.mark.parametrize("storage", SUFFIXES)
def test_a_compressed_file_is_read_without_its_folder(tmp_path, caplog, storage):
    assert (indices_in(compressed(part(tmp_path / "b", 0, storage))), caplog.text) == (list(range(10)), "")


def test_compressed_messages_are_read_without_the_metadata_that_announces_them(tmp_path):
    file = part(tmp_path / "b", 0, StoragePlugin.SQLITE3, compressed_messages=True)
    assert indices_in(file) == indices_in(file.parent) == list(range(10))


def test_a_recorder_killed_before_its_first_chunk_is_named_as_the_cause(tmp_path):
    (tmp_path / "b_0.mcap").touch()
    with pytest.raises(InputError, match="its recorder ended before it saved a message"):
        BagStorage(tmp_path)


def test_a_topic_without_a_definition_does_not_make_a_whole_bag_look_damaged(tmp_path, caplog):
    with open(path := our_bag(tmp_path / "b"), "wb") as file:
        writer = McapWriter(file)
        writer.start(profile="ros2")
        unknown = writer.register_schema("control_msgs/action/GripperCommand_FeedbackMessage", "unknown", b"")
        ours = writer.register_schema(OUR_EMG, "ros2msg", TYPES.generate_msgdef(OUR_EMG, ros_version=2)[0].encode())
        for topic, schema in (("/gripper/_action/feedback", unknown), ("/bare", 0), ("/emg", ours)):
            writer.add_message(writer.register_channel(topic, "cdr", schema), 0, emg(7), 0)
        writer.finish()
    assert (indices_in(path), indices_in(path.parent), caplog.text) == ([7], [7], "")


def test_a_missing_part_is_reported(tmp_path, caplog):
    metadata = our_bag(tmp_path / "b").with_name("metadata.yaml")
    metadata.write_text(metadata.read_text().replace("- b_0.mcap", "- b_0.mcap\n  - b_1.mcap"))
    assert indices_in(tmp_path / "b") == list(range(10))
    assert "cut short or is damaged" in caplog.text
