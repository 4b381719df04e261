"""`export`: what the episodes hold, that they repeat the task, and that LeRobot reads them."""

import io
import json
import os
import subprocess

import numpy as np
import pytest
from gesture_msgs.msg import SentMotion
from PIL import Image as Picture
from sensor_msgs.msg import CompressedImage, Image

from evaluation.scripted import TASK, add_trial, damage, lift, run_info, without
from helpers import slow
from offline_evaluation.runs.export.episode import mean_rates
from offline_evaluation.runs.export.lerobot import DataSet
from offline_evaluation.runs.export.tally import Tally
from teleop_bench.demonstration import demonstrate, marked, play_back, record, write_bag
from teleop_bench.tasks import seeded_arm
from teleop_common.messages import header
from teleop_simulation.arm.settings import SimulatorSettings

parquet = pytest.importorskip("pyarrow.parquet", reason="needs the extra `export`")
av = pytest.importorskip("av", reason="needs the extra `export`")


@pytest.fixture
def export(cli, tmp_path):
    """Into the folder `set`."""

    def call(*words):
        status, output, errors = cli("export", *words, "-o", tmp_path / "set", "--json")
        assert status == 0, errors
        return json.loads(output)

    return call


def episode(folder, number=0):
    table = parquet.read_table(folder / f"set/data/chunk-000/file-{number:03d}.parquet")
    return {name: np.array(values) for name, values in table.to_pydict().items()}


def filmed(records, form="bgr8", topic="wrist/image_raw", side=33):
    """At 10 Hz. Red counts the time at 40 a second, green is dark, and blue bright."""
    pictures = []
    for time_s in np.arange(records[0][0], records[-1][0], 0.1):
        pixels = np.full((24, side, 3), [round(40 * (time_s % 10)), 20, 220], dtype=np.uint8)
        if form == "bgr8":
            rows = np.pad(pixels[..., ::-1].reshape(24, -1), ((0, 0), (0, 5)))
            message = Image(height=24, width=side, encoding=form, step=rows.shape[1], data=rows.tobytes())
        elif form == "16UC1":
            message = Image(height=1, width=1, encoding=form, step=2, data=bytes(2))
        else:
            Picture.fromarray(pixels).save(file := io.BytesIO(), form)
            message = CompressedImage(format=form, data=file.getvalue())
        pictures.append(record(time_s, topic, message))
    return sorted([*records, *pictures], key=lambda each: each[0])


@pytest.mark.parametrize("fps", [1, 7, 30, 200])
def test_resampling_keeps_the_integral_of_rates_that_come_unevenly(fps):
    chance = np.random.default_rng(fps)
    table = np.column_stack([np.sort(chance.uniform(0.5, 9.5, 300)), chance.normal(size=(300, 2))])
    fine_s = np.arange(0, 10, 1e-5)
    row = np.searchsorted(table[:, 0], fine_s) - 1
    fine = table[row, 1:] * ((row >= 0) & (fine_s - table[row, 0] < 0.1))[:, None]
    means = mean_rates(table, np.arange(10 * fps + 1) / fps, 0.1)
    assert means.cumsum(axis=0) / fps == pytest.approx(
        fine.reshape(-1, 2).cumsum(axis=0)[np.arange(1, 10 * fps + 1) * 10**5 // fps - 1] * 1e-5, abs=1e-3
    )


def test_an_episode_has_the_state_the_executed_action_the_task_and_the_emg(tmp_path, export):
    result = export(write_bag(tmp_path / "bag", [run_info(), *lift()]), "--fps", 7, "--emg")
    own = episode(tmp_path)
    state, action = own["observation.state"], own["action"]
    assert result["frames"] == len(state) == pytest.approx(7 * (0.5 + 2.75 + 0.5), abs=1)
    assert own["timestamp"] == pytest.approx(np.arange(len(state)) / 7)
    assert action[:, :6].sum(axis=0) / 7 == pytest.approx([0.2, 0, 0.2, 0, 0, 0], abs=1e-6)
    assert np.diff(state[:, :3], axis=0) == pytest.approx(action[:-1, :3] / 7, abs=1e-6)
    assert (action[0, 6], action[-1, 6], state[-1, 7]) == pytest.approx((0, 0.6, 0.5))
    assert own["observation.joints"] == pytest.approx(state[:, [2, 0]])
    assert own["observation.emg"] == pytest.approx(np.tile([3, 4], (len(state), 1)))
    assert state[own["next.success"].argmax() + 1, 2] == pytest.approx(0.165, abs=0.025)
    assert parquet.read_table(tmp_path / "set/meta/tasks.parquet")["task"].to_pylist() == [TASK]
    assert json.loads((tmp_path / "set/meta/info.json").read_text())["robot_type"] == "gen3_7dof"


def test_a_recorder_that_writes_in_bursts_does_not_bend_the_action(tmp_path, export):
    export(write_bag(tmp_path / "bag", [(np.ceil(time_s * 3) / 3, *rest) for time_s, *rest in lift()]))
    assert episode(tmp_path)["action"][:, :3].sum(axis=0) / 30 == pytest.approx([0.2, 0, 0.2], abs=1e-6)


def test_a_lost_standstill_and_the_last_trials_grip_do_not_go_on_into_the_actions(tmp_path, export, caplog):
    stale = SentMotion(header=header(50.0, ""), gripper_goal=0.9)
    moving = SentMotion(header=header(101.0, ""), gripper_goal=0.9)
    moving.twist.linear.x = 0.2
    sent = [record(99.0, "sent_motion", stale), record(101.0, "sent_motion", moving)]
    sent += [each for each in lift() if each[1] == "/sent_motion" and each[0] > 102.4]
    export(write_bag(tmp_path / "bag", sorted([*sent, *without(lift(), "sent_motion")], key=lambda each: each[0])))
    action = episode(tmp_path)["action"]
    assert action[:, 0].sum() / 30 == pytest.approx(0.2 * 0.15) and "sent_motion is missing" in caplog.text
    assert np.unique(action[:, 6]) == pytest.approx([0, 0.6])


def test_discarded_interrupted_damaged_and_older_trials_are_left_out_and_it_says_why(tmp_path, export):
    study = tmp_path / "study"
    for name, outcome in {
        "good": "success",
        "bad": "failure",
        "slip": "discarded",
        "crash": "",
        "cut": "success",
    }.items():
        add_trial(study, name, lift(), outcome)
    damage(study / "trials/cut", 2)
    older = write_bag(tmp_path / "older", without(lift(), "sent_motion"))
    result = export(study, older)
    why = {each["trial"]: each["why"] for each in result["left_out"]}
    assert (result["episodes"], why["slip"], why["crash"]) == (2, "discarded", "interrupted")
    assert "cut short" in why["cut"] and "no sent_motion" in why["older"]
    assert [episode(tmp_path, n)["next.success"].any() for n in (0, 1)] == [True, False]
    assert export(study, "--successes")["episodes"] == 1
    assert [each["trial"] for each in json.loads((tmp_path / "set/meta/myoteleop.json").read_text())["episodes"]] == [
        "good"
    ]
    assert sorted(path.name for path in tmp_path.rglob("*.parquet") if "data" in path.parts) == ["file-000.parquet"]


@pytest.mark.parametrize("form", ["bgr8", "jpeg", "png"])
def test_each_frame_of_the_video_shows_its_own_moment_in_its_own_colours(tmp_path, export, caplog, form):
    records = [*marked(lift(100.0), "", trial="a"), *marked(lift(110.0), "", trial="b")]
    records = filmed(
        filmed(records[: len(records) // 2], form) + filmed(records[len(records) // 2 :], form), "16UC1", "depth"
    )
    export(write_bag(tmp_path / "bag", records))
    for number in (0, 1):
        with av.open(tmp_path / f"set/videos/observation.images.wrist/chunk-000/file-00{number}.mp4") as video:
            frames = np.array([frame.to_ndarray(format="rgb24") for frame in video.decode()])
        expected = [[40 * (0.45 + time_s), 20, 220] for time_s in episode(tmp_path, number)["timestamp"]]
        assert frames.shape[1:] == (24, 32, 3) and frames.mean(axis=(1, 2)) == pytest.approx(np.array(expected), abs=8)
    assert "/depth is left out" in caplog.text


def test_a_trial_whose_camera_differs_or_is_damaged_costs_only_itself(tmp_path, export):
    broken = record(102.05, "wrist/image_raw", Image(height=24, width=33, encoding="bgr8", step=99, data=b"short"))
    bags = [filmed(lift()), lift(), filmed(lift(), side=64), sorted([*filmed(lift()), broken]), filmed(lift())]
    for number, records in enumerate(bags):
        write_bag(tmp_path / f"runs/{number}", records)
    assert [each["trial"] for each in export(tmp_path / "runs")["left_out"]] == ["1", "2", "3"]
    assert len(list(tmp_path.rglob("*.mp4"))) == 2
    assert export(tmp_path / "runs", "--cameras", "none")["episodes"] == 5


def test_a_good_data_set_is_never_replaced_by_half_of_one(tmp_path, export, cli, monkeypatch):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    export(bag := write_bag(tmp_path / "bag", lift()))
    real = write_bag(tmp_path / "real", lift(simulated=False))
    before = contents()
    for words, said in [([real], "--task"), ([bag, tmp_path / "none"], "does not exist"), ([bag, "--fps=0"], "--fps")]:
        status, _, errors = cli("export", *words, "-o", tmp_path / "set")
        assert status == 2 and said in errors and contents() == before
    for folder in (bag, tmp_path, bag / "metadata.yaml"):
        assert cli("export", bag, "-o", folder)[0] == 2 and contents() == before
    for error, status in ((OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)):

        def fail(*_, error=error):
            raise error

        with monkeypatch.context() as patch:
            patch.setattr(DataSet, "finish", fail)
            assert cli("export", bag, "--fps=5", "-o", tmp_path / "set")[0] == status and contents() == before
    assert export(bag, real, "--task", "Lift it.")["episodes"] == 2


def test_the_statistics_of_many_episodes_are_those_of_all_their_frames():
    parts = [np.random.default_rng(n).normal(n / 10, 1, (size, 2)) for n, size in enumerate([500, 60000, *[3000] * 20])]
    whole, rows = Tally(), np.vstack(parts)
    for part in parts:
        (own := Tally()).add(part)
        whole.join(own)
    figures = whole.figures()
    assert [*figures["mean"], *figures["std"], *figures["max"]] == pytest.approx(
        [*rows.mean(0), *rows.std(0), *rows.max(0)]
    )
    assert [*figures["q10"], *figures["q50"]] == pytest.approx(np.quantile(rows, [0.1, 0.5], axis=0).ravel(), abs=0.04)


@pytest.mark.parametrize(("scene", "fps"), [slow("go_and_pickup", 30), slow("pick_and_place", 10)])
def test_the_exported_actions_played_back_in_the_simulator_do_the_task_again(tmp_path, export, scene, fps):
    export(write_bag(tmp_path / "bag", demonstrate(scene, "assisted", 1)), "--fps", fps)
    own, settings = episode(tmp_path), SimulatorSettings(scene=scene)
    places = play_back(own["action"], fps, settings, arm := seeded_arm(settings, 1))
    assert own["next.success"][-1] and (arm.task.success, arm.task.drops, arm.task.collisions) == (True, 0, 0)
    assert np.linalg.norm(places - own["observation.state"][:, :3], axis=1).max() < 0.015


LOAD = """
import json, sys
import torch
from lerobot.datasets.lerobot_dataset import LeRobotDataset

data = LeRobotDataset("local/set", root=sys.argv[1], delta_timestamps={"action": [0, 0.1]}, video_backend="pyav")
[camera], stats = data.meta.camera_keys, data.meta.stats
frames = [
    [each["task"][0], int(each["episode_index"]), each["action"][0, 0].tolist(), each[camera][0].mean((1, 2)).tolist()]
    for each in torch.utils.data.DataLoader(data)
]
last = LeRobotDataset("local/set", root=sys.argv[1], episodes=[data.num_episodes - 1], video_backend="pyav")
print(json.dumps([frames, len(last), stats["action"]["mean"].tolist(), stats[camera]["mean"].shape]))
"""


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("MYOTELEOP_LEROBOT_PYTHON"), reason="MYOTELEOP_LEROBOT_PYTHON names no Python with LeRobot"
)
def test_lerobot_itself_loads_the_data_set_with_its_video(tmp_path, export, monkeypatch):
    monkeypatch.setattr("offline_evaluation.runs.export.lerobot.INDEX_ROWS", 2)
    tasks = ["Lift it.", "Hebe den Würfel.", "Lift it."]
    for n, task in enumerate(tasks):
        write_bag(tmp_path / f"runs/{n}", marked(filmed(lift(pause_s=0.5 + n / 2)), "", trial=str(n), task=task))
    export(tmp_path / "runs", "--fps", 10, "--emg")
    own_environment = {"HF_HUB_OFFLINE": "1", "HOME": str(tmp_path), "PATH": os.defpath}
    command = [os.environ["MYOTELEOP_LEROBOT_PYTHON"], "-c", LOAD, tmp_path / "set"]
    done = subprocess.run(command, env=own_environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    frames, last_length, mean, shape = json.loads(done.stdout.splitlines()[-1])
    written = [episode(tmp_path, n) for n in range(3)]
    actions, times_s = (np.concatenate([own[key] for own in written]) for key in ("action", "timestamp"))
    assert [each[:2] for each in frames] == [[tasks[n], n] for n, own in enumerate(written) for _ in own["index"]]
    assert np.array([each[2] for each in frames]) == pytest.approx(actions)
    colours = np.array([[40 * (0.45 + time_s), 20, 220] for time_s in times_s])
    assert 255 * np.array([each[3] for each in frames]) == pytest.approx(colours, abs=8)
    assert (last_length, mean, shape) == (len(written[2]["index"]), pytest.approx(actions.mean(axis=0)), [3, 1, 1])
