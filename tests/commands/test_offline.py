import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from helpers import SCRIPT, performance, write_table, write_takes
from teleop_simulation.person.forearm import record_takes


@pytest.fixture
def stream(tmp_path):
    return write_table(tmp_path / "stream.csv", performance())


def refused(result, *causes):
    status, out, err = result
    return (status, out, len(err.splitlines())) == (2, "", 1) and all(cause in err for cause in causes)


def labels(result):
    return [event["label"] for event in map(json.loads, result[1].splitlines()) if event["label"] != "unknown"]


def test_train_then_recognize(cli, folder, stream, tmp_path):
    status, out, err = cli("train", folder, "-o", tmp_path / "p")
    assert (status, err) == (0, "")
    assert "estimated accuracy 100%" in out
    result = cli("recognize", stream, stream, "--profile", tmp_path / "p", "--json")
    assert labels(result) == SCRIPT * 2
    assert list(json.loads(result[1].splitlines()[0])) == ["file", "start", "end", "decided", "label", "confidence"]
    assert [
        line.split("\t")[4] for line in cli("recognize", stream, "--profile", tmp_path / "p")[1].splitlines()
    ] == SCRIPT


def test_refit_in_place(cli, profile_path, tmp_path):
    path = shutil.copy(profile_path, tmp_path / "p")
    for take in record_takes(1, seed=3):
        write_table(tmp_path / "again" / take.label / "1.csv", np.roll(take.samples, 2, axis=1))
    assert "the same way round, turned by +2.00 electrodes" in cli("refit", path, tmp_path / "again", "-o", path)[1]
    turned = write_table(tmp_path / "turned.csv", np.roll(performance(), 2, axis=1))
    assert labels(cli("recognize", turned, "--profile", path, "--json")) == SCRIPT


def test_adding_a_gesture_and_everyday_activity(cli, folder, stream, tmp_path):
    (tmp_path / "more").mkdir()
    (folder / "snap").rename(tmp_path / "more" / "snap")
    path, chore = tmp_path / "p", write_table(tmp_path / "chore.csv", np.roll(performance(seed=8), 3, axis=1))
    assert cli("train", folder, "-o", path)[0] == 0
    assert cli("train", tmp_path / "more", "--add-to", path, "-o", path)[0] == 0
    assert cli("train", "--everyday", chore, "--add-to", path, "-o", path)[0] == 0
    assert labels(cli("recognize", stream, "--profile", path, "--json")) == SCRIPT


SPOILT = {
    "too few takes of 'snap': 2": lambda folder: [path.unlink() for path in sorted(folder.glob("snap/*"))[2:]],
    "no take labelled 'rest'": lambda folder: shutil.rmtree(folder / "rest"),
    "no takes of any gesture": lambda folder: [shutil.rmtree(folder / label) for label in {*SCRIPT, "squeeze"}],
    "99.csv is empty": lambda folder: (folder / "snap" / "99.csv").touch(),
    "99.csv has 6 channels": lambda folder: write_table(folder / "snap" / "99.csv", performance()[:, :6]),
    "rest takes are flat": lambda folder: [write_table(path, np.zeros((400, 8))) for path in folder.glob("rest/*")],
    "cannot be a gesture's name": lambda folder: (folder / "snap").rename(folder / "unknown"),
    "does not exist": shutil.rmtree,
}


@pytest.mark.parametrize("cause", SPOILT)
def test_a_failed_train_names_the_cause_and_leaves_the_profile_intact(cli, folder, profile_path, tmp_path, cause):
    path = shutil.copy(profile_path, tmp_path / "p")
    SPOILT[cause](folder)
    assert refused(cli("train", folder, "-o", path), cause)
    assert path.read_bytes() == profile_path.read_bytes()


def test_bad_arguments(cli, folder, stream, profile_path, tmp_path):
    (empty := tmp_path / "empty").touch()
    fast = write_table(tmp_path / "fast.csv", np.column_stack([np.arange(3200) / 1000, performance()]))
    narrow = write_table(tmp_path / "narrow.csv", performance()[:, :4])
    for verb in ("recognize", "replay"):
        assert refused(cli(verb, tmp_path / "none.csv", "--profile", profile_path), "none.csv does not exist")
        assert refused(cli(verb, empty, "--profile", profile_path), "is empty")
        assert refused(cli(verb, fast, "--profile", profile_path), "1000 Hz", "made for 200 Hz")
        assert refused(cli(verb, narrow, "--profile", profile_path), "4 channels")
        assert refused(cli(verb, narrow, "--profile", profile_path, "--rate", 200), "4 channels", "made for 8")
        assert refused(cli(verb, stream, "--profile", profile_path, "--rate", "nan"), "--rate must be")
        assert refused(cli(verb, stream, "--profile", tmp_path / "none"), "No such file")
        assert refused(cli(verb, stream, "--profile", empty), "is empty")
        assert refused(cli(verb, stream, "--profile", stream), "not a profile")
        assert refused(cli(verb, stream), "--profile")
    assert refused(cli("replay", stream, "--profile", profile_path, "--speed", "0"), "speed must be from")
    assert refused(cli("train", folder, "-o", tmp_path / "p", "--method", "magic"), "choose from default")
    assert refused(cli("train", folder, "-o", tmp_path / "no" / "p"), "cannot write")
    assert refused(cli("train", folder, "-o", tmp_path), "not a regular file")
    assert refused(cli("train", stream, "-o", stream), "would destroy it")
    assert refused(cli("train", stream, "-o", tmp_path / "p"), "no label column")
    assert refused(cli("teleop", "--no-console"), "no profile was given")
    assert refused(cli("fly"), "invalid choice")


def test_recorded_takes_are_added_to_the_folder_and_can_be_trained_on(cli, takes, tmp_path):
    folder = write_takes(
        tmp_path / "takes", [take for take in takes if take.name[-1] in "12" and take.label != "flexion"]
    )
    shutil.rmtree(folder / "finger_gun")
    before = {path: path.read_bytes() for path in folder.glob("*/*")}
    status, out, _ = cli("record", folder, "--source=synthetic", "--gestures=Snap", "--takes=1", "--seconds=2")
    assert (status, len(out.splitlines()), len(list(folder.glob("*/*")))) == (0, 4, 10)
    assert all(path.read_bytes() == content for path, content in before.items())
    assert "3 right" in cli("train", folder, "-o", tmp_path / "p")[1]


def test_the_logic_and_the_offline_commands_import_without_ros():
    modules = "myoteleop.commands.train, myoteleop.commands.recognize, command_mapper.mapper, arm_control.bridge"
    code = f"import sys, {modules}, teleop_simulation.arm.driver; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in loaded if name.startswith("rclpy") or "_msgs" in name]
