"""EDF, XDF, xlsx and MATLAB 7.3. The EDF and XDF files are packed here from their specifications."""

import io
import struct
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest

import myoteleop
from teleop_common.errors import InputError

EMG = np.random.default_rng(8).integers(-900, 900, (1500, 3))


def read(path, **options):
    recording = myoteleop.read(path, **options)
    chunks = list(recording.chunks())
    labels = [label for chunk in chunks for label in chunk.labels or ()]
    return recording, np.vstack([chunk.block.samples for chunk in chunks]), labels


def edf(path):
    """Three seconds: three muscles at 500 Hz, a slower pulse, and annotations."""
    signals = [("Biceps", 500), ("Pulse", 10), ("Tríceps", 500), ("Deltoid", 500), ("EDF Annotations", 30)]
    head = f"{'0':8}{'X X X X':80}{'Startdate X X X X':80}01.02.0304.05.06{256 * 6:<8}{'EDF+C':44}{3:<8}{1:<8}{5:<4}"
    columns = [(16, [name for name, _ in signals]), (80, ""), (8, "uV"), (8, -32768), (8, 32767), (8, -32768)]
    columns += [(8, 32767), (80, ""), (8, [count for _, count in signals]), (32, "")]
    for width, values in columns:
        head += "".join(f"{value:<{width}}" for value in (values if isinstance(values, list) else [values] * 5))
    body = b""
    for second, (a, b, c) in enumerate(EMG.astype("<i2").reshape(3, 500, 3).transpose(0, 2, 1)):
        notes = f"+{second}\x14\x14\0" + "+1\x150.5\x14Finger Gun\x14\0" * (second == 1)
        body += a.tobytes() + bytes(20) + b.tobytes() + c.tobytes() + notes.encode().ljust(60, b"\0")
    path.write_bytes(head.encode("latin-1") + body)
    return path


def xdf(path, second_name="Eye", gap_s=0, more_markers=()):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, name, kind, rate_hz, labels, times_s, rows):
        text = isinstance(rows[0], str)
        described = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        info = f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(labels)}</channel_count>"
        info += f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{'string' if text else 'float32'}"
        info += f"</channel_format><desc><channels>{described}</channels></desc></info>"
        values = [bytes([1, len(row)]) + row.encode() if text else np.array(row, "<f4").tobytes() for row in rows]
        samples = b"".join(struct.pack("<Bd", 8, 900 + at) + value for at, value in zip(times_s, values, strict=True))
        identity = struct.pack("<I", number)
        return chunk(2, identity + info.encode()) + chunk(3, identity + struct.pack("<BI", 4, len(rows)) + samples)

    n = np.arange(1500)
    times_s = n // 10 / 50 + n % 10 * 1e-5 + gap_s * (n >= 1000)  # Stamped as they were sent, ten at a time.
    parts = [
        stream(1, second_name, "Gaze", 30, ["x"], n[:90] / 30, np.ones((90, 1))),
        stream(2, "Amp", "EMG", 500, ["a", "b", "Trigger", "c"], times_s, np.insert(EMG, 2, 5, axis=1)),
        stream(3, "Cues", "Markers", 0, ["cue"], [0.999, 1.499], ["Finger Gun", "rest"]),
        stream(4, "Wrist", "IMU", 50, ["qw", "qx", "qy", "qz"], n[:150] / 50, [[1, 0, 0, 0]] * 150),
    ]
    if more_markers:
        name, marked_s, texts = more_markers
        parts.append(stream(5, name, "Markers", 0, ["cue"], marked_s, texts))
    path.write_bytes(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + b"".join(parts))
    return path


def xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["Subject", "Ann"])
    sheet = book.create_sheet("Trial 1")
    sheet.append(["Time (ms)", "EMG 1", "EMG 2", "EMG 3", "Label"])
    for n, row in enumerate(EMG.tolist()):
        sheet.append([2 * n, *row, "Finger Gun" if 500 <= n < 750 else "rest"])
    book.save(path)
    return path


def matlab(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def ninapro(path):
    def fill(file):
        file["emg"], file["frequency"] = EMG.T.astype(float), [[500.0]]
        file["restimulus"] = [[0] * 500 + [4] * 250 + [0] * 750]

    return matlab(path, fill)


MAKERS = {"a.edf": edf, "a.xdf": xdf, "a.xlsx": xlsx, "a.mat": ninapro}


@pytest.mark.parametrize("name", MAKERS)
def test_the_emg_its_rate_and_its_labels_are_found(tmp_path, name):
    recording, samples, labels = read(MAKERS[name](tmp_path / name))
    assert recording.rate_hz == 500 and np.allclose(samples, EMG)
    assert labels == ["rest"] * 500 + ["4" if name == "a.mat" else "finger_gun"] * 250 + ["rest"] * 750


@pytest.mark.parametrize("name", MAKERS)
def test_columns_and_the_rate_can_be_given(tmp_path, name, caplog):
    columns = {"a.edf": "deltoid,1", "a.xdf": "c,a", "a.xlsx": "4,2", "a.mat": "3,1"}[name]
    recording, samples, _ = read(MAKERS[name](tmp_path / name), columns=columns, rate_hz=1000)
    assert recording.rate_hz == 1000 and np.allclose(samples, EMG[:, [2, 0]]) and "500 Hz" in caplog.text


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("kept", [0.02, 0.5])
def test_a_file_cut_short_is_never_passed_in_silence(tmp_path, name, kept, cli, caplog):
    whole = MAKERS[name](path := tmp_path / name).read_bytes()
    path.write_bytes(whole[: int(kept * len(whole))])
    status, _, errors = cli("convert", path, "-o", tmp_path / "out.csv")
    assert (status == 2 and name in errors and "Traceback" not in errors) or "cut short" in errors + caplog.text


def test_an_xdf_has_motion_gaps_and_a_choice_of_streams(tmp_path):
    motion = list(myoteleop.read(xdf(tmp_path / "a.xdf")).motion())
    assert (len(motion), motion[50][0], motion[0][1].orientation) == (150, pytest.approx(1), (0, 0, 0, 1))
    with pytest.raises(InputError, match="sample 1001: time jumps"):
        read(xdf(tmp_path / "a.xdf", gap_s=2))
    blocks = myoteleop.read(tmp_path / "a.xdf", skip_damaged=True).blocks()
    assert [block.first_index for block in blocks] == [0, pytest.approx(2000, abs=10)]
    with pytest.raises(InputError, match=r"several streams.*Amp"):
        read(xdf(tmp_path / "a.xdf", "emg"))
    assert read(tmp_path / "a.xdf", topic="amp")[0].channels == 3


def test_biopatrecs_struct_is_read_from_hdf5(tmp_path):
    def fill(file):
        names = [file.create_dataset(f"#refs#/{n}", data=[[ord(c)] for c in n], dtype="u2") for n in ("Open", "Shut")]
        for name in names:
            name.attrs["MATLAB_class"] = np.bytes_("char")
        session = file.create_group("recSession")
        session.create_dataset("mov", data=[[name.ref for name in names]], dtype=h5py.ref_dtype)
        session["tdata"] = np.stack([EMG, -EMG], axis=2).T.astype(float)
        session["sF"], session["cT"], session["rT"] = [[500.0]], [[2.0]], [[1.0]]

    _, samples, labels = read(matlab(tmp_path / "b.mat", fill))
    assert np.array_equal(samples, np.vstack([EMG, -EMG])) and labels[::1000] == ["open", "rest", "shut"]


def test_an_archive_whose_array_header_is_damaged_is_refused(tmp_path):
    np.save(array := io.BytesIO(), EMG)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("rest/1.npy", array.getvalue().replace(b"), }", b"(, }"))
    with pytest.raises(InputError, match="cannot read the archive"):
        myoteleop.read_takes(tmp_path / "a.npz", rate_hz=500)
