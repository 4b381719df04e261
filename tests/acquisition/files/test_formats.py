"""Other people's files, bags cut short, and convert."""

import os
import resource
import shutil
import sqlite3
import struct
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.io import savemat

import myoteleop
from emg_acquisition.files.bag_storage import BagStorage
from helpers import performance, write_table
from teleop_common.errors import InputError
from teleop_common.signals import GRAVITY

SAMPLES = performance(["snap", "flexion"] * 4)
KIND = "other_driver/msg/EmgArray"


def samples_of(path, **options):
    return np.vstack([block.samples for block in myoteleop.read(path, **options).blocks()])


def foreign_bag(path, definition="int16[] data", storage="mcap"):
    ros1 = storage == "ros1"
    types = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    types.register(get_types_from_msg(definition, KIND))
    header = types.types["std_msgs/msg/Header"](*[0] * ros1, types.types["builtin_interfaces/msg/Time"](7, 1), "myo")
    writer = (
        rosbag1.Writer(path)
        if ros1
        else rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
    )
    writer.chunk_threshold = 4096
    with writer:
        connection = writer.add_connection("/myo_raw/myo_emg", KIND, typestore=types)
        for n, row in enumerate(SAMPLES):
            fields = (
                row.astype(int).tolist() if "emg8" in definition else [row.astype(definition.split("[")[0].split()[-1])]
            )
            message = types.types[KIND](*[header] * ("Header" in definition), *fields)
            writer.write(
                connection,
                10**18 + n * 5_000_000,
                (types.serialize_ros1 if ros1 else types.serialize_cdr)(message, KIND),
            )
    return path


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
@pytest.mark.parametrize(
    "definition", ["std_msgs/Header header\nfloat32[8] emg", "\n".join(f"int8 emg{n}" for n in range(1, 9))]
)
def test_other_drivers_types_in_every_storage(tmp_path, storage, definition):
    path = foreign_bag(tmp_path / ("b.bag" if storage == "ros1" else "b"), definition, storage)
    assert myoteleop.read(path).rate_hz == 200
    assert np.array_equal(samples_of(path), SAMPLES)


@pytest.mark.parametrize(
    "definition", ["int16[] data", "std_msgs/Header header\nfloat32[] data", "int32[8] data", "float64[] data"]
)
def test_a_bag_from_before_definitions_were_stored(tmp_path, definition, caplog):
    path = foreign_bag(tmp_path / "b", definition, "sqlite3")
    with sqlite3.connect(path / "b.db3") as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3")
    database.close()
    assert np.array_equal(samples_of(path), SAMPLES)
    assert "lacks the definition" in caplog.text


@pytest.mark.parametrize("storage", ["sqlite3", "ros1", "ours"])
def test_a_bag_cut_short_gives_what_it_had_and_says_so(tmp_path, storage, caplog, cli):
    whole = np.tile(SAMPLES, (20, 1)) if storage == "ours" else SAMPLES
    if storage == "ours":
        assert cli("convert", write_table(tmp_path / "t.csv", whole), "-o", path := tmp_path / "b")[0] == 0
    else:
        path = foreign_bag(tmp_path / ("b.bag" if storage == "ros1" else "b"), storage=storage)
    if path.is_dir():
        (path / "metadata.yaml").unlink()
    file = (
        next(path.iterdir()).rename(path / f"b_0.{'mcap' if storage == 'ours' else 'db3'}") if path.is_dir() else path
    )
    os.truncate(file, int(0.7 * file.stat().st_size))
    found = samples_of(path)
    assert 0.3 * len(whole) < len(found) < len(whole) and np.array_equal(found, whole[: len(found)])
    assert "cut short" in caplog.text


def test_bag_files_in_a_labels_folder_are_takes(tmp_path, cli):
    (tmp_path / "takes/snap").mkdir(parents=True)
    for n in range(2):
        assert (
            cli(
                "convert", write_table(tmp_path / "t.csv", SAMPLES[:300]), "-o", tmp_path / f"takes/snap/snap_{n}.mcap"
            )[0]
            == 0
        )
    assert [(take.label, len(take.samples)) for take in myoteleop.read_takes(tmp_path / "takes")] == [("snap", 300)] * 2


def test_ninapro_and_biopatrec_layouts(tmp_path):
    codes = np.repeat([0, 3, 0, 3, 0], 300)[:, None]
    savemat(tmp_path / "n.mat", {"emg": np.ones((1500, 12)), "restimulus": codes[:-1], "stimulus": 0 * codes})
    assert [(t.label, t.rate_hz) for t in myoteleop.read_takes(tmp_path / "n.mat")][:2] == [("rest", 2000), ("3", 2000)]
    data = np.arange(1200 * 2 * 2.0).reshape(1200, 2, 2)
    session = {"sF": 100, "cT": 3, "rT": 3, "mov": np.array(["Open Hand", "Pointer"], object), "tdata": data}
    savemat(tmp_path / "b.mat", {"recSession": session})
    takes = [take for take in myoteleop.read_takes(tmp_path / "b.mat") if take.label != "rest"]
    assert [take.label for take in takes] == ["open_hand"] * 2 + ["pointer"] * 2
    assert np.array_equal(takes[3].samples[slice(*takes[3].cue)], data[600:900, :, 1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"x": 1}, "neither NinaPro's"),
        ({"emg": np.ones((50, 7))}, "pass --rate"),
        ({"emg": np.ones((50, 10)), "stimulus": np.ones(9)}, "9 labels for 50 samples"),
        ({"emg": np.where(np.arange(50)[:, None] == 20, np.nan, np.ones(10))}, "sample 21: 1 samples are not finite"),
        ({"recSession": {"sF": 100}}, "'mov' is missing"),
    ],
)
def test_a_bad_matlab_file_is_refused(tmp_path, content, message):
    savemat(tmp_path / "m.mat", content)
    with pytest.raises(InputError, match=message):
        samples_of(tmp_path / "m.mat")


@pytest.mark.slow
def test_what_unpacks_hugely_is_refused_under_a_memory_cap(tmp_path, profile_path):
    packed = zlib.compress(struct.pack("<II", 14, 3 << 30) + bytes(1 << 20))
    (tmp_path / "m.mat").write_bytes(b"MATLAB 5".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed)
    shutil.copy(profile_path, tmp_path / "p")
    with (
        zipfile.ZipFile(tmp_path / "p", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a/1.npy", "w") as member,
    ):
        for _ in range(520):
            member.write(bytes(1 << 20))
    shutil.copy(tmp_path / "p", tmp_path / "a.npz")
    for words in (
        ["recognize", "m.mat", "--profile", profile_path],
        ["recognize", "m.mat", "--profile", "p"],
        ["evaluate", "a.npz"],
    ):
        done = subprocess.run(
            ["myoteleop", *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (400 << 20,) * 2),
        )
        assert (done.returncode, "unpacks to more than" in done.stderr) == (2, True), done.stderr


def test_rows_missing_from_an_exact_clock_leave_a_gap_and_are_reported(tmp_path, caplog):
    rows = np.delete(np.column_stack([np.arange(400) / 200, SAMPLES[:400]]), [100, 101, 102], axis=0)
    blocks = list(myoteleop.read(write_table(tmp_path / "t.csv", rows)).blocks())
    assert [(block.first_index, block.end_index) for block in blocks] == [(0, 100), (103, 400)]
    assert "line 101: 0.015 s is missing" in caplog.text


def test_columns_of_notes_are_passed_over(tmp_path):
    rows = [f"ann,{','.join(map(str, row))},snap,first try" for row in SAMPLES[:50]]
    (tmp_path / "t.csv").write_text("\n".join(["who,ch1,ch2,ch3,ch4,ch5,ch6,ch7,ch8,label,note", *rows]))
    [take] = myoteleop.read_takes(tmp_path / "t.csv")
    assert take.label == "snap" and np.array_equal(take.samples, SAMPLES[:50])


def test_orientation_is_found_in_a_tables_own_columns(tmp_path):
    head = "Time (ms),A,B,Q_w,Q_x,Q_y,Q_z,Acc X,Acc Y,Acc Z\n"
    rows = [f"{5 * n},{n % 7},{-n % 5},1,0,0,{n // 4 * 1e-4},0,0,1" for n in range(200)]
    (tmp_path / "t.csv").write_text(head + "\n".join(rows))
    recording = myoteleop.read(tmp_path / "t.csv")
    time_s, sample = list(recording.imu())[2]
    assert (recording.channels, time_s, sample.orientation, sample.acceleration) == (
        2,
        0.04,
        (0, 0, 2e-4, 1),
        (0, 0, GRAVITY),
    )


LABELS = ["=cmd|'/c calc'!a1", "+1", "@x", "a,b", 'say_"hi"', "<b>é</b>", "007", "0", "3"]


@pytest.mark.parametrize("name", ["out.csv", "out.mcap", "out"])
def test_convert_keeps_samples_and_labels_and_labels_stay_text(tmp_path, cli, name):
    np.savez(
        tmp_path / "a.npz",
        **{f"{label.replace('/', '')}/{n}": SAMPLES[n : 203 + n] for label in LABELS for n in (0, 1)},
    )
    before = myoteleop.read_takes(tmp_path / "a.npz")
    assert cli("convert", tmp_path / "a.npz", "-o", tmp_path / name)[0] == 0
    after = myoteleop.read_takes(tmp_path / name)
    assert [take.label for take in after] == [take.label for take in before]
    assert np.array_equal(samples_of(tmp_path / name), np.vstack([take.samples for take in before]))
    if name.endswith("csv"):
        cells = {line.split(",", 9)[9].strip('"') for line in (tmp_path / name).read_text().splitlines()}
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


@pytest.mark.parametrize("name", ["out.csv", "out.mcap", "out"])
def test_a_failed_convert_leaves_nothing_and_spoils_nothing(tmp_path, cli, name):
    path = write_table(tmp_path / "t.csv", np.tile(SAMPLES, (2, 1)))
    path.write_text(path.read_text() + "1,2,x\n")
    assert cli("convert", path, "-o", tmp_path / name)[0] == cli("convert", path, "-o", path)[0] == 2
    assert list(tmp_path.iterdir()) == [path]


REAL = {
    "formats/bag_mcap": (200, 8, False, True),
    "formats/bag_sqlite3": (200, 8, False, True),
    "formats/myo_data_capture/emg-1460008023.csv": (200, 8, False, False),
    "formats/myo_readings/7.txt": (200, 8, True, False),
    "formats/libemg/R_0_C_1.csv": (200, 8, False, False),
    "formats/with_orientation/p1-R-1-emg.csv": (200, 8, False, True),
    "formats/uci/1_raw_data_09-49_12.04.16.txt": (pytest.approx(970, abs=30), 8, True, False),
    "ninapro/S1_A1_E1.mat": (100, 10, True, False),
}


@pytest.mark.parametrize("name", REAL)
@pytest.mark.slow
def test_every_real_file_opens_and_comes_through_a_bag_and_a_table_whole(shared, tmp_path, cli, name):
    topic = "RL" * ("bag" in name)
    assert cli("convert", shared / "data" / name, "-o", tmp_path / "b", "--topic", topic)[0] == 0
    assert cli("convert", tmp_path / "b", "-o", tmp_path / "t.csv")[0] == 0
    before, after = myoteleop.read(shared / "data" / name, topic=topic), myoteleop.read(tmp_path / "t.csv")
    for recording in (before, after):
        assert (recording.rate_hz, recording.channels, recording.labelled, bool(recording.imu)) == REAL[name]
    assert np.allclose(samples_of(tmp_path / "t.csv"), samples_of(before.path, topic=topic), rtol=1e-6, atol=0)
    assert [x for c in before.chunks() for x in c.labels or []] == [x for c in after.chunks() for x in c.labels or []]
    if before.imu:
        motion = [[[t, *s.orientation, *s.acceleration] for t, s in recording.imu()] for recording in (before, after)]
        assert np.allclose(*motion, atol=1e-5)
        assert np.median(np.linalg.norm(np.array(motion[0])[:, 5:], axis=1)) == pytest.approx(GRAVITY, rel=0.1)


def test_a_real_bag_cut_short(shared, tmp_path):
    [file] = (shared / "data/formats/bag_mcap").glob("*.mcap")
    (tmp_path / "cut.mcap").write_bytes(file.read_bytes()[:1_700_000])
    found = samples_of(tmp_path / "cut.mcap", topic="RL")
    assert len(found) > 1000 and np.array_equal(found, samples_of(file, topic="RL")[: len(found)])
    assert BagStorage(tmp_path / "cut.mcap").types == BagStorage(file).types


def test_libemgs_folder_finds_its_rest(shared):
    takes = myoteleop.read_takes(shared / "data/formats/libemg")
    assert [take.label for take in takes] == ["class_0", "class_1", "rest", "class_3", "class_4"] * 2
    assert myoteleop.read_takes(shared / "data/formats/libemg", rest="4")[4].label == "rest"
