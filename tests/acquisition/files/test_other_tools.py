"""Tables as other programs save them. All are made here, with other sizes and values than the shared cases."""

import json
import os
import subprocess

import numpy as np
import pytest
from scipy.io import savemat

import myoteleop
from helpers import write_takes
from teleop_common.errors import InputError

EMG = np.random.default_rng(5).integers(-60, 60, (700, 8))
NAMES = [f"emg{n}" for n in range(1, 9)]


def table(row, *preamble, delimiter=","):
    return "\n".join([*preamble, *(delimiter.join(map(str, row(n, e))) for n, e in enumerate(EMG.tolist()))]) + "\n"


def of_day(seconds):
    return f"23:{int(seconds // 60):02}:{seconds % 60:06.3f}"


def delsys(n, e):
    slow = [n / 200, 0.9] if n < 70 else ["", ""]
    return [n / 2000, e[0], *slow, n / 2000, e[1], *slow]


DEVICE = {"sampling rate": 400, "column": ["nSeq", "I1", "A1", "A2", "A3"], "sensor": ["ECG", "EMG", "EMGBITREV"]}
# The text, the rate, and how many of the channels it has.
SAVED = {
    "wrapping counter": (table(lambda n, e: [n % 64, *e]), 200, 8),
    "counter and clock": (table(lambda n, e: [n + 1, n * 2, *e]), 500, 8),
    "target and clock last": (table(lambda n, e: [*e, n // 12 * 7 % 40, 10**9 + n * 4 * 10**6]), 250, 8),
    "stated rate": (table(lambda n, e: e[:3], "# Fs = 1.5 kHz", "# a remark"), 1500, 3),
    "comments among rows": (table(lambda n, e: ["# go\n" * (n % 90 == 5) + str(e[0]), *e[1:]]), 200, 8),
    "named muscles and notes": (
        table(lambda n, e: [n / 400, *e[:2], n // 300, "sore" * (n == 9)], "t,biceps,triceps,marker,remark"),
        400,
        2,
    ),
    "empty last column": (table(lambda n, e: [n / 250, *e, 5, ""], f"time,{','.join(NAMES)},battery,label"), 250, 8),
    "digits as headings": (table(lambda n, e: [n * 10, *e[:4]], "time_ms,1,2,3,4"), 100, 4),
    "rostopic": (
        table(lambda n, e: [10**18 + n * 10**7, n, *e[:2]], "%time,field.header.seq,field.data0,field.data1"),
        100,
        2,
    ),
    "times of day": (table(lambda n, e: [of_day(58 + n / 250), *e], delimiter=";"), 250, 8),
    "dates and lists": (table(lambda n, e: [f"2024-02-29T{of_day(n / 100)}Z", f'"{e}"'], "when,emg"), 100, 8),
    "tuples": (table(lambda n, e: [(n * 4000 + 10**15, tuple(e))]), 250, 8),
    "numpy's lists": (table(lambda n, e: [n / 500, np.array(e)], delimiter="\t"), 500, 8),
    "openbci": (
        table(
            lambda n, e: [n % 201, *e[:4], 0.1, n % 3, 0.9, of_day(n / 200)],
            "%OpenBCI Raw EEG Data",
            "%Number of channels = 4",
            "%Sample Rate = 200.0 Hz",
            delimiter=", ",
        ),
        200,
        4,
    ),
    "a slow signal on some rows": (table(lambda n, e: [n % 256, *e, *[0.1, 0.2, 0.9] * (n % 10 == 0)]), 200, 8),
    "brainflow": (table(lambda n, e: [n % 201, *e[:4], *e, 1.7e9 + n / 200, 0], delimiter="\t"), 200, 4),
    "opensignals": (
        table(
            lambda n, e: [n % 16, 0, e[7], *e[:2], ""],
            "# OpenSignals Text File Format. Version 1",
            f"# {json.dumps({'20:16': DEVICE})}",
            "# EndOfHeader",
            delimiter="\t",
        ),
        400,
        2,
    ),
    "delsys": (
        table(
            delsys,
            "Label: Biceps: EMG 1 Sampling frequency: 2.0e+03",
            "Label: Biceps: ACC.X 1 Sampling frequency: 2.0e+02",
            "X[s],Biceps: EMG 1,X[s],Biceps: ACC.X 1,X[s],Triceps: EMG 2,X[s],Triceps: ACC.X 2",
        ),
        2000,
        2,
    ),
    "buffered start": (table(lambda n, e: [max(n - 300, n / 50) * 10, *e[:2]], "time,ch1,ch2"), 100, 2),
}


def read(tmp_path, content, name="t.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    recording = myoteleop.read(tmp_path / name, **options)
    return recording, np.vstack([block.samples for block in recording.blocks()])


@pytest.mark.parametrize("how", SAVED)
def test_only_the_emg_is_read_and_at_its_own_rate(tmp_path, how):
    text, rate_hz, channels = SAVED[how]
    recording, samples = read(tmp_path, text)
    assert (recording.rate_hz, recording.labelled) == (rate_hz, False)
    assert np.array_equal(samples, EMG[:, :channels])


def test_the_shared_cases_are_read_rightly_or_refused_by_name(shared):
    folder, refused = shared / "data/cases", {}
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        options = {"samples_per_row": 8 if "eight" in name else 1, "skip_damaged": "joined" in name}
        try:
            if "first_row" in case:
                recording = myoteleop.read(
                    folder / name, rate_hz=0 if case["rate_hz"] else case["true_rate_hz"], **options
                )
                samples = np.vstack([block.samples for block in recording.blocks()])
                assert (recording.rate_hz, recording.labelled) == (case["true_rate_hz"], bool(case["labels"])), name
                assert samples.shape == (case["samples"], case["channels"]), name
                assert np.allclose(samples[[0, -1]], [case["first_row"], case["last_row"]], atol=0), name
        except InputError as refusal:
            refused[name] = str(refusal)
    causes = {"int16.dat": "binary", "one_line.json": "is JSON", "257_channels.csv": "at most 256"}
    assert set(refused) == set(causes) and all(cause in refused[name] for name, cause in causes.items())


def test_the_rate_that_is_given_wins_with_a_warning_and_each_guess_is_told(tmp_path, caplog):
    assert read(tmp_path, SAVED["times of day"][0], rate_hz=200)[0].rate_hz == 200
    read(tmp_path, SAVED["wrapping counter"][0])
    read(tmp_path, table(lambda n, e: 4 * np.abs(e)))
    read(tmp_path, table(lambda n, e: e))
    words = ["250 Hz by its timestamps", "columns 2 to 9 for EMG at 200 Hz", "no raw Myo's"]
    assert [word in line for word, line in zip(words, caplog.messages, strict=True)] == [True] * 3


def test_columns_are_chosen_by_name_or_number_and_a_row_may_hold_several_samples(tmp_path):
    text = table(lambda n, e: [n / 100, *e, "fist"], f"time,{','.join(NAMES)},label")
    assert np.array_equal(read(tmp_path, text, columns="EMG 8, 2-3")[1], EMG[:, [7, 0, 1]])
    recording, samples = read(tmp_path, text, samples_per_row=4)
    assert (recording.rate_hz, next(recording.chunks()).labels) == (400, ["fist"] * 2800)
    assert np.array_equal(samples, EMG.reshape(-1, 2))
    bad = {"emg9": "no column 'emg9'", "2-11": "from 1 to 10", "2,emg1": "twice"}
    for columns, cause in bad.items():
        with pytest.raises(InputError, match=cause):
            read(tmp_path, text, columns=columns)
    with pytest.raises(InputError, match="do not make 3 samples"):
        read(tmp_path, text, samples_per_row=3)


@pytest.mark.parametrize("cell", ["#N/A", "(39)"])
def test_a_spreadsheets_error_or_bracketed_negative_is_damage(tmp_path, cell):
    with pytest.raises(InputError, match="line 4"):
        read(tmp_path, table(lambda n, e: [cell if n == 3 else e[0], *e[1:]]))


def test_a_motion_file_that_cannot_be_read_does_not_block_its_emg(tmp_path, caplog):
    (tmp_path / "a-orientation.csv").write_text("nothing useful")
    recording, samples = read(tmp_path, SAVED["times of day"][0], "a-emg.csv")
    assert (len(samples), recording.imu) == (700, None) and "without motion" in caplog.text


@pytest.mark.parametrize(("scale", "rate_hz"), [(1, 200), (1e-6, None)])
def test_sixteen_channels_of_ninapro_are_two_myos_only_if_they_look_it(tmp_path, scale, rate_hz):
    savemat(tmp_path / "n.mat", {"emg": scale * np.hstack([EMG, EMG])})
    if rate_hz:
        assert myoteleop.read(tmp_path / "n.mat").rate_hz == rate_hz
    else:
        with pytest.raises(InputError, match="pass --rate"):
            myoteleop.read(tmp_path / "n.mat")


def test_one_stray_byte_leaves_the_other_accents_alone(tmp_path):
    recording, _ = read(tmp_path, b"r\xe9glage\n" + table(lambda n, e: [*e, "fermé"]).encode())
    assert set(next(recording.chunks()).labels) == {"fermé"}


def test_accents_and_formulas_in_labels_survive_an_ascii_locale(tmp_path, takes):
    folder = write_takes(tmp_path / "takes", takes)
    (folder / "snap").rename(folder / "=fermé")
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for words in (["train", folder, "-o"], ["recognize", next(folder.glob("=*/*")), "--profile"]):
        done = subprocess.run(["myoteleop", *words, tmp_path / "p"], env=plain, capture_output=True)
        assert done.returncode == 0, done.stderr
    assert b"\t'=ferm" in done.stdout and "=fermé" in myoteleop.load_profile(tmp_path / "p").gestures


def test_inspect_tells_what_was_taken_for_what_and_what_is_wrong(tmp_path, cli):
    def row(n, e):
        hum = round(80 * np.sin(2 * np.pi * 60 * n / 250))
        return [n / 250 + (n > 600), e[0] + hum, np.clip(e[1], -40, 99), 0, "rest" if n < 300 else "Fist"]

    (tmp_path / "t.csv").write_text(table(row, "time,ch1,ch2,ch3,label"))
    status, output, _ = cli("inspect", tmp_path / "t.csv", "--picture", tmp_path / "t.png")
    said = {line[:11].strip(): line[11:] for line in output.splitlines()}
    assert (status, said["EMG"], said["rate from"]) == (0, "columns 'ch1', 'ch2', 'ch3'", "the timestamps")
    assert (said["labels"], said["gaps"], said["flat"]) == ("'rest', 'fist'", "1, of 1.00 s in all", "channel 3")
    assert said["hum"].startswith("60 Hz") and "50 Hz" not in said["hum"] and said["clipping"] == "channel 2"
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")
