"""Columns, rates, motion and folders, judged by their evidence. All signals are synthetic."""

import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import myoteleop
from emg_acquisition.files.judging.motion_channels import find_motion
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.sources.audition import Described, EmgAudition
from emg_acquisition.sources.mindrove import Copies
from helpers import write_table
from teleop_common.errors import InputError
from teleop_common.files import replacing

N = np.arange(600)
EXTRAS = [N % 64, 0 * N + 87, N // 250 % 2 * 5, np.round(0.9 + 0.1 * np.sin(N / 90), 5), 7000 + N]


@pytest.mark.parametrize("seed", range(120))
def test_a_random_layout_is_read_rightly_or_the_doubt_is_named(tmp_path, caplog, seed):
    chance = np.random.default_rng(seed)
    rate_hz, scale = chance.choice([200, 500, 1024, 2000]), chance.choice([1, 0.001])
    emg = np.round(chance.normal(0, 20, (len(N), chance.choice([2, 3, 4, 8, 12])))) * scale
    heading = chance.choice(["emg{}", "Dev_EMG_CH{}_CAL", "Channel {} (uV)", "muscle {}"])
    others = [
        (f"{chance.choice(['foo', 'Wert', 'aux'])}_{n}", e) for n, e in enumerate(EXTRAS) if chance.random() < 0.5
    ]
    others.append((chance.choice(["time", "device_time", "Zeit"]), N / rate_hz + chance.choice([0, 1.7e9])))
    columns = [others[n] for n in chance.permutation(len(others))]
    at = chance.integers(len(columns) + 1)
    columns[at:at] = [(heading.format(n + 1), channel) for n, channel in enumerate(emg.T)]
    delimiter, point = [",.", ";,", "\t."][chance.integers(3)]
    lines = [[name for name, _ in columns]] * (chance.random() < 0.7)
    lines += [[f"{values[n]:.6f}".replace(".", point) for _, values in columns] for n in N]
    (tmp_path / "t.csv").write_text("\n".join(map(delimiter.join, lines)))
    recording = myoteleop.read(tmp_path / "t.csv")
    samples = np.vstack([block.samples for block in recording.blocks()])
    assert recording.rate_hz == pytest.approx(rate_hz, rel=1e-4)
    assert samples.shape == emg.shape or "--columns" in caplog.text
    assert samples.shape != emg.shape or np.allclose(samples, emg)
    assert samples.shape == emg.shape or len(emg.T) < 8


def test_the_further_shared_cases(shared, caplog):
    folder = shared / "data/more_cases"
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        if case["first_row"] and not name.startswith("wfdb"):
            rate_hz = 0 if case["rate_hz"] else case["true_rate_hz"]
            recording = myoteleop.read(folder / name, rate_hz=rate_hz, samples_per_row=5 if "packed" in name else 1)
            samples = np.vstack([block.samples for block in recording.blocks()])
            assert (recording.rate_hz, recording.labelled) == (case["true_rate_hz"], bool(case["labels"])), name
            assert samples.shape == (case["samples"], case["channels"]), name
            assert np.allclose(samples[[0, -1]], [case["first_row"], case["last_row"]], atol=0), name


def test_a_time_or_a_channel_that_cannot_be_read_is_warned_of(tmp_path, caplog):
    rows = [f"1 000 {n:03},{n % 3},," for n in N]
    (tmp_path / "t.csv").write_text("\n".join(["device_time,ch1,ch2", *rows]))
    assert myoteleop.read(tmp_path / "t.csv", rate_hz=100).channels == 1
    assert "'device_time' has no times" in caplog.text and "'ch2', which has no numbers" in caplog.text


def test_a_wfdb_record_is_read_in_its_physical_units(tmp_path):
    pytest.importorskip("wfdb")
    counts = np.random.default_rng(0).integers(-999, 999, (300, 1)).astype("<i2")
    (tmp_path / "a.dat").write_bytes(counts.tobytes())
    (tmp_path / "a.hea").write_text("a 1 2048 300\na.dat 16 1000/mV 16 0 0 0 0 EMG\n")
    [block] = myoteleop.read(tmp_path / "a.dat").blocks()
    assert block.rate_hz == 2048 and np.allclose(block.samples, counts / 1000)


def test_a_bids_folder_has_its_events_for_labels(tmp_path):
    (folder := tmp_path / "sub-01/ses-a/emg").mkdir(parents=True)
    noise = np.random.default_rng(0).normal(size=(900, 2))
    np.savetxt(folder / "sub-01_ses-a_task-x_physio.tsv.gz", noise, delimiter="\t")
    (tmp_path / "task-x_physio.json").write_text('{"SamplingFrequency": 300, "Columns": ["emg", "cardiac"]}')
    (folder / "sub-01_ses-a_task-x_events.tsv").write_text("onset\tduration\ttrial_type\n1\t1\tFist\n")
    takes = myoteleop.read_takes(tmp_path)
    assert [(t.label, t.session, t.samples.shape[1]) for t in takes] == [(x, "a", 1) for x in ("rest", "fist", "rest")]


def test_the_pattern_that_is_suggested_reads_the_folder(tmp_path):
    for person, day, label, take in np.ndindex(2, 2, 2, 2):
        samples = np.random.default_rng(take).integers(-9, 9, (120, 8)) * (1 + 5 * label)
        write_table(tmp_path / f"S{person}/S{person}_{day}_C{label}_R{take}.csv", samples)
    (tmp_path / "S0/README.txt").write_text("Recorded in 2020")
    with pytest.raises(InputError, match="people or days") as refusal:
        myoteleop.read_takes(tmp_path)
    names = str(refusal.value).split('"')[1]
    assert names == "S{person}/S{person}_{session}_C{label}_R{take}.csv"
    takes = myoteleop.read_takes(tmp_path / "S1", names=names)
    assert [(t.session, t.label) for t in takes[::2]] == [("0", "rest"), ("0", "1"), ("1", "rest"), ("1", "1")]


@pytest.mark.parametrize("labels", [[""] * 10, ["qx", "qy", "qz", "qw", "ax", "ay", "az", "gx", "gy", "gz"]])
def test_a_quaternion_with_w_first_is_put_right_or_refused(labels):
    pose = Rotation.from_rotvec(0.6 * np.sin(N[:101, None] / [20, 13, 31] + 1))
    rates = np.degrees((pose[:-1].inv() * pose[1:]).as_rotvec() * 50)
    rows = np.hstack([np.roll(pose[1:].as_quat(), 1, axis=1), pose[1:].inv().apply([0, 0, 1]), rates])
    found = find_motion("m", labels, [""] * 10, rows, N[:100] / 50)
    assert (list(found.orientation), list(found.rate), found.rate_unit) == ([1, 2, 3, 0], [7, 8, 9], np.pi / 180)
    with pytest.raises(InputError, match="w first or last"):
        find_motion("m", [""] * 4, [""] * 4, rows[:, :4], N[:100] / 50)


def heard(stated_hz, sent_hz, samples):
    audition = EmgAudition(Described("band", stated_hz, *[("",) * samples.shape[1]] * 3), ReadOptions())
    return [audition.hear(samples[n : n + 5], np.arange(n, n + 5) / sent_hz) for n in range(0, len(samples), 5)][-1]


@pytest.mark.parametrize(("stated_hz", "doubted"), [(250, False), (125, True), (0, False)])
def test_a_live_stream_is_taken_at_the_rate_that_it_sends(stated_hz, doubted):
    found = heard(stated_hz, 250, np.column_stack([np.random.default_rng(0).normal(size=(1500, 4)), range(1500)]))
    assert (found.rate_hz, found.verdict.places, bool(found.doubts)) == (250, [0, 1, 2, 3], doubted)


def test_openbcis_envelope_is_refused_with_its_cure():
    with pytest.raises(InputError, match="TimeSeriesRaw"):
        heard(250, 30, np.random.default_rng(0).random((200, 8)))


def test_mindroves_copies_are_lost_samples():
    copies = Copies()
    found = [copies.without(np.array(rows, float)[:, None], np.zeros(3)) for rows in ([1, 2, 2], [2, 3, 4])]
    assert [(real.tolist(), missing.tolist()) for real, missing in found] == [([0, 1], [0, 0]), ([1, 2], [2, 0])]


def test_a_padded_matlab_file_is_refused(tmp_path):
    with open(tmp_path / "a.mat", "wb") as file:
        file.write(b"MATLAB 5".ljust(124) + b"\0\1IM")
        file.truncate(1 << 29)
    with pytest.raises(InputError, match="padded"):
        myoteleop.read(tmp_path / "a.mat")


@pytest.mark.parametrize("bad", [{"path": None}, {"path": "a\0"}, {"rate_hz": None}, {"names": 3}, {"names": "{x}"}])
def test_a_bad_argument_is_an_input_error(tmp_path, bad):
    with pytest.raises(InputError):
        myoteleop.read_takes(**{"path": tmp_path} | bad)


def test_a_save_removes_what_a_killed_one_left(tmp_path):
    ended = subprocess.Popen([sys.executable, "-c", ""])
    ended.wait()
    (tmp_path / f".old.{ended.pid}.partial").touch()
    with replacing(tmp_path / "new"):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["new"]
