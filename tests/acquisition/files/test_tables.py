import random

import numpy as np
import pytest

from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.files.takes import read_takes
from helpers import performance, write_table
from teleop_common.errors import InputError

VALUES = np.random.default_rng(0).integers(-99, 99, (300, 8)) / 2
HEADER = ",".join(f"EMG {n}" for n in range(1, 9))
ROWS = [",".join(f"{v:g}" for v in row) for row in VALUES]
PLAIN = "\n".join(ROWS) + "\n"


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    recording = open_recording(path, ReadOptions(**options))
    return recording, list(recording.blocks())


def timed(step, heading="", start=0):
    return heading + "\n".join(f"{start + n * step:.15g},{row}" for n, row in enumerate(ROWS))


SAVED = {
    "plain": PLAIN,
    "bom": PLAIN.encode("utf-8-sig"),
    "utf16": PLAIN.encode("utf-16"),
    "utf16 unmarked": PLAIN.encode("utf-16-le"),
    "code page and title": f"Mesure réalisée, bras gauche\n\n{HEADER}\n{PLAIN}".encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "  "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "blank rows": PLAIN.replace("\n", "\n\n,,,,,,,\n", 5),
    "trailing delimiter": PLAIN.replace("\n", ",\n"),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in row.split(",")) for row in ROWS),
    "seconds": timed(0.005),
    "microseconds": timed(5000, start=1_460_008_024_000_000),
    "named milliseconds": timed(5, f"Time (ms),{HEADER}\n"),
    "units row": timed(0.005, f"time,{HEADER}\ns{',mV' * 8}\n"),
    "columns reversed": "\n".join(",".join(row.split(",")[::-1]) for row in [HEADER, *ROWS]),
    "pandas": timed(1, ",0,1,2,3,4,5,6,7\n"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, how):
    recording, blocks = read(tmp_path, SAVED[how])
    assert recording.rate_hz == 200
    assert np.array_equal(np.vstack([block.samples for block in blocks]), VALUES)


@pytest.mark.parametrize(
    "row", ["1,2,3", "1,2,3,4,5,6,7,x", "1,2,3,4,5,6,7,nan", "1,2,,4,5,6,7,8", "1,2,3,4,5,6,7,1e99"]
)
@pytest.mark.parametrize("line", [1, 101])
def test_a_damaged_row_is_reported_with_its_line_or_left_as_a_gap(tmp_path, row, line):
    content = "\n".join([*ROWS[: line - 1], row, *ROWS[line:]])
    with pytest.raises(InputError, match=f"line {line}:"):
        read(tmp_path, content)
    blocks = read(tmp_path, content, skip_damaged=True)[1]
    assert (blocks[-1].first_index, blocks[-1].end_index) == (line, 300)


def test_a_gap_in_time_is_never_bridged(tmp_path):
    content = "\n".join(f"{n * 0.005 + 2 * (n >= 100):.3f},{row}" for n, row in enumerate(ROWS))
    with pytest.raises(InputError, match="line 101: time jumps"):
        read(tmp_path, content)
    assert [block.first_index for block in read(tmp_path, content, skip_damaged=True)[1]] == [0, 500]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows of numbers"),
        ("\n".join(row.rpartition(",")[0] for row in ROWS), "has 7 channels"),
        ("1," * 20000, "line of over"),
    ],
    ids=["empty", "headings", "seven", "one line"],
)
def test_what_is_no_table_of_emg_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_dead_last_electrode_is_not_a_label_column(tmp_path):
    recording, _ = read(tmp_path, "\n".join(row.rpartition(",")[0] + ",0" for row in ROWS))
    assert (recording.channels, recording.labelled) == (8, False)


def test_mangled_tables_give_finite_samples_or_an_input_error(tmp_path):
    chance, outcomes = random.Random(1), set()
    for _ in range(400):
        data = bytearray(chance.choice([PLAIN, SAVED["seconds"], SAVED["quoted"]]).encode()[: chance.randrange(3000)])
        for _ in range(chance.randrange(5) if data else 0):
            data[chance.randrange(len(data))] = chance.choice(b'\x00\xff",;\n e-.')
        try:
            blocks = read(tmp_path, bytes(data), skip_damaged=chance.random() < 0.5)[1]
            outcomes.add(all(np.isfinite(block.samples).all() for block in blocks))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_a_labelled_recording_becomes_one_take_a_run(tmp_path):
    samples = performance(["snap", "flexion"])
    labels = ["Rest"] * 200 + [" Finger  Snap"] * 200 + ["rest"] * 300 + ["flexion"] * 200 + ["0"] * 300
    lines = [",".join([*map(str, row), label]) for row, label in zip(samples, labels, strict=True)]
    (path := tmp_path / "labelled.csv").write_text("\n".join(lines))
    takes = read_takes(path, ReadOptions())
    assert [take.label for take in takes] == ["rest", "finger_snap", "rest", "flexion", "rest"]
    assert np.array_equal(takes[1].samples, samples[150:550])


def test_stray_files_in_a_folder_of_takes_are_passed_over(tmp_path):
    write_table(tmp_path / "Rest" / "1.csv", VALUES)
    for name in ("Rest/.DS_Store", "Rest/._1.csv", "Rest/photo.jpg", "notes.txt"):
        (tmp_path / name).write_bytes(b"\xff\x00")
    assert [take.label for take in read_takes(tmp_path, ReadOptions())] == ["rest"]


@pytest.mark.parametrize(
    ("name", "count", "labelled"),
    [
        ("myo_data_capture/emg-1460008045.csv", 1054, False),
        ("myo_readings/1.txt", 12048, True),
        ("with_orientation/p1-A-1-emg.csv", 696, False),
    ],
)
def test_other_tools_tables(shared, name, count, labelled):
    recording = open_recording(shared / "data" / "formats" / name, ReadOptions())
    assert (recording.rate_hz, recording.channels, recording.labelled) == (200, 8, labelled)
    assert sum(len(block.samples) for block in recording.blocks()) == count


def test_real_damage_is_found(shared):
    with pytest.raises(InputError, match="line 1032"):
        list(open_recording(shared / "data/formats/myo_readings/2.txt", ReadOptions()).blocks())
